import { SqlError, SqlState } from "../../engine/errors.ts";
import { type Listing, narrowListing, type ObjectInfo, type ObjectStore } from "../../engine/storage/object-store.ts";
import type { RangeStore } from "../../engine/storage/ranges.ts";

function parentOf(key: string): string {
  return key.slice(0, key.lastIndexOf("/", key.length - 2) + 1);
}

/** Shows the given versions of the given files as a tree of folders, and nothing else. */
export class ListedStore implements ObjectStore {
  private readonly store: RangeStore;
  private readonly files = new Map<string, ObjectInfo>();
  private readonly levels = new Map<string, { objects: ObjectInfo[]; folders: string[] }>();

  constructor(store: RangeStore, files: readonly ObjectInfo[]) {
    this.store = store;
    for (const file of files.toSorted((a, b) => (a.key < b.key ? -1 : 1))) {
      this.files.set(file.key, file);
      this.level(parentOf(file.key)).objects.push(file);
    }
  }

  /** A table's metadata names files by their keys alone. This gives one its version. */
  resolve(key: string): ObjectInfo {
    const file = this.files.get(key);
    if (file === undefined) throw new SqlError(SqlState.undefinedFile, `could not read file "${key}": no such file`);
    return file;
  }

  async read({ key }: ObjectInfo, offset: number, into: Uint8Array): Promise<void> {
    await this.store.read(this.resolve(key), offset, into);
  }

  async list(prefix: string, wanted: (name: string) => boolean = () => true): Promise<Listing> {
    return narrowListing(this.levels.get(prefix) ?? { objects: [], folders: [] }, wanted);
  }

  create(key: string): Promise<never> {
    return this.delete(key);
  }

  async delete(key: string): Promise<never> {
    throw new SqlError(SqlState.readOnlySqlTransaction, `file "${key}" cannot be changed`);
  }

  private level(prefix: string): { objects: ObjectInfo[]; folders: string[] } {
    let level = this.levels.get(prefix);
    if (level === undefined) {
      level = { objects: [], folders: [] };
      this.levels.set(prefix, level);
      if (prefix !== "") this.level(parentOf(prefix)).folders.push(prefix);
    }
    return level;
  }
}
