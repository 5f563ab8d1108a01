import { mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { SqlError, SqlState } from "../../engine/errors.ts";
import type { Listing, ObjectInfo, ObjectStore } from "../../engine/storage/object-store.ts";
import type { MemoryBudget } from "../../wasm/index.ts";
import { DiskStore, failure } from "./disk-store.ts";
import { isOwnFolder } from "./spill-folder.ts";

/** One thread's spill files. They need not outlast the process, so nothing is synced or written under a draft name. */
export class SpillStore implements ObjectStore {
  private readonly folder: string;
  private readonly files: DiskStore;
  private readonly room: MemoryBudget;
  private readonly sizes = new Map<string, number>();

  /** `folder` lies in the process's spill folder. `room` counts the bytes on disk. */
  constructor(folder: string, room: MemoryBudget) {
    this.folder = folder;
    this.files = new DiskStore(folder);
    this.room = room;
  }

  read(object: ObjectInfo, offset: number, into: Uint8Array): Promise<void> {
    return this.files.read(object, offset, into);
  }

  list(prefix: string, wanted?: (name: string) => boolean, start?: string): Promise<Listing> {
    return this.files.list(prefix, wanted, start);
  }

  async create(key: string, contents: Uint8Array): Promise<boolean> {
    if (this.sizes.has(key)) return false;
    if (!this.room.tryReserve(contents.length)) {
      throw new SqlError(SqlState.diskFull, "could not write to spill file: the spill limit is reached", {
        hint: "Raise --spill-limit or --memory, or make the query keep fewer rows.",
      });
    }
    this.sizes.set(key, contents.length);
    try {
      await this.makeFolder();
      await writeFile(join(this.folder, key), contents, { flag: "wx", mode: 0o600 });
      return true;
    } catch (error) {
      await this.delete(key).catch(() => {});
      const { code, message } = failure("write to spill file", key, error).fields;
      throw new SqlError(code, message, { hint: "Spill files go in the folder that --spill-dir names." });
    }
  }

  async delete(key: string): Promise<void> {
    const size = this.sizes.get(key);
    if (size === undefined) return;
    this.sizes.delete(key);
    await rm(join(this.folder, key), { force: true }).finally(() => this.room.release(size));
  }

  /** Each time, since a cleaner of the temporary folder may have taken it. */
  private async makeFolder(): Promise<void> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    if (isOwnFolder(dirname(this.folder))) return;
    throw new SqlError(SqlState.insufficientPrivilege, "the spill folder belongs to another user");
  }
}
