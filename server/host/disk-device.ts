// A store's folder on disk: its log files, and the claim to be its only writer.
import fs from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { INLINE_WRITE_BYTES_MAX } from "../../engine/limits.ts";
import type { LogFile, StoreDevice } from "../../engine/storage/log/device.ts";
import { lengthOf } from "../../engine/storage/log/groups.ts";
import type { ObjectStore } from "../../engine/storage/object-store.ts";
import { concatBytes } from "../../engine/types/bytes.ts";
import { failure, isDraftName, makeFolder, SECRET_MODES, syncFolder } from "./disk-store.ts";
import { announce, othersIn, otherWriter } from "./presence.ts";

const writeAt = promisify(fs.writev);
const truncate = promisify(fs.ftruncate);
const flush = promisify(fs.fdatasync);

const FOLDERS = ["log", "manifests", "tables"];

/** Whether a store's folder may have an entry of this name. */
export function isStoreEntry(name: string): boolean {
  return FOLDERS.includes(name) || name.endsWith(".lock") || name === "lost+found";
}

function after(pieces: readonly Uint8Array[], bytes: number): Uint8Array[] {
  let skipped = bytes;
  return pieces.flatMap((piece) => {
    skipped -= piece.length;
    return skipped >= 0 ? [] : [piece.subarray(Math.max(0, piece.length + skipped))];
  });
}

class DiskLogFile implements LogFile {
  private readonly key: string;
  private readonly file: number;

  constructor(key: string, file: number) {
    this.key = key;
    this.file = file;
  }

  /** A small write only copies to the page cache, which takes less time than a trip to the I/O pool. */
  async write(offset: number, pieces: readonly Uint8Array[]): Promise<void> {
    const length = lengthOf(pieces);
    try {
      for (let done = 0; done < length; ) {
        const rest = done === 0 ? pieces : after(pieces, done);
        done +=
          length <= INLINE_WRITE_BYTES_MAX
            ? fs.writeSync(this.file, concatBytes(rest), 0, length - done, offset + done)
            : (await writeAt(this.file, [...rest], offset + done)).bytesWritten;
      }
    } catch (error) {
      throw failure("write to file", this.key, error);
    }
  }

  truncate(size: number): Promise<void> {
    return truncate(this.file, size).catch((error) => Promise.reject(failure("truncate file", this.key, error)));
  }

  flush(): Promise<void> {
    return flush(this.file).catch((error) => Promise.reject(failure("flush file", this.key, error)));
  }

  async close(): Promise<void> {
    fs.closeSync(this.file);
  }
}

export class DiskDevice implements StoreDevice {
  readonly objects: ObjectStore;
  readonly crc32 = crc32;
  private readonly folder: string;
  private readonly withdrawals = new Map<string, () => void>();

  /** `folder` is the place `store` of `objects`. */
  constructor(folder: string, objects: ObjectStore) {
    this.folder = folder;
    this.objects = objects;
  }

  get exists(): boolean {
    return fs.existsSync(this.folder);
  }

  async openLog(key: string): Promise<LogFile> {
    const path = join(this.folder, key);
    let file: number | undefined;
    try {
      await makeFolder(dirname(path), SECRET_MODES.folder);
      file = fs.openSync(path, fs.constants.O_WRONLY | fs.constants.O_CREAT, SECRET_MODES.file);
      await syncFolder(dirname(path));
      return new DiskLogFile(key, file);
    } catch (error) {
      if (file !== undefined) fs.closeSync(file);
      throw failure("open file", key, error);
    }
  }

  /** Each process announces itself before it looks for others, so of two that come at once, one at least sees both. */
  async lock(): Promise<void> {
    if (this.withdrawals.has("writer")) return;
    let withdraw: (() => void) | undefined;
    try {
      await makeFolder(this.folder, SECRET_MODES.folder);
      withdraw = announce(this.folder, "writer");
      const other = await otherWriter(this.folder);
      if (other !== undefined) {
        throw new SqlError(
          SqlState.objectInUse,
          `the store is in use by another server, with process id ${other.pid}`,
          {
            hint: "Connect to that server, stop it, or choose another store with --store.",
          },
        );
      }
      this.removeDrafts();
      this.withdrawals.set("writer", withdraw);
    } catch (error) {
      withdraw?.();
      throw failure("lock", "the store", error);
    }
  }

  /** Keeps the store's writer from removing files. A store that cannot be written to is read without that. */
  protect(): void {
    try {
      this.withdrawals.set("reader", announce(this.folder, "reader"));
    } catch {
      // It does not exist, or is on a read-only file system.
    }
  }

  async hasReaders(): Promise<boolean> {
    return othersIn(this.folder, "reader").length > 0;
  }

  release(): void {
    for (const withdraw of this.withdrawals.values()) withdraw();
    this.withdrawals.clear();
  }

  /** What a crash has left of files that were being written. */
  private removeDrafts(): void {
    for (const folder of FOLDERS.map((name) => join(this.folder, name))) {
      const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
      for (const name of names.filter(isDraftName)) fs.rmSync(join(folder, name), { force: true });
    }
  }
}
