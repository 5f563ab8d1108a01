// Hash indexes of keys, each over a run of frames or one row group. They are made when needed, and never stored.
import { Arena, memory, OutOfMemoryError, type Pointer, withArena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { KeyTable } from "../../exec/hash/key-table.ts";
import type { SqlType } from "../../types/type.ts";

/** Rows by position, deleted or not: an index serves every version of the table that has them. */
export class KeyIndex {
  private readonly arena = new Arena();
  private readonly table: KeyTable;
  private readonly width: number;
  /** Two i32 for each n: the last row with key number n, and the row before row n with the same key, or -1. */
  private links: Pointer = 0;
  private capacity = 0;
  rows = 0;

  constructor(types: readonly SqlType[]) {
    this.width = types.length;
    try {
      this.table = new KeyTable(types, this.arena);
    } catch (error) {
      this.release();
      throw error;
    }
  }

  get bytes(): number {
    return this.arena.bytes;
  }

  get hasRepeats(): boolean {
    return this.table.count < this.rows;
  }

  /** `keys` has the key's columns of the next rows. */
  add(keys: Batch): void {
    const { rows } = keys;
    if (this.rows + rows > this.capacity) {
      this.capacity = Math.max(this.rows + rows, this.capacity * 2);
      this.links = this.arena.regrow(this.links, this.rows * 8, this.capacity * 8);
    }
    withArena((scratch) => {
      const known = this.table.count;
      const vectors = Array.from({ length: this.width }, (_, at) => keys.column(at));
      const numbers = this.table.insert(vectors, rows, scratch).ids / 4;
      const { i32 } = memory;
      const links = this.links / 4;
      for (let number = known; number < this.table.count; number++) i32[links + 2 * number] = -1;
      for (let row = 0; row < rows; row++) {
        const last = links + 2 * i32[numbers + row];
        i32[links + 2 * (this.rows + row) + 1] = i32[last];
        i32[last] = this.rows + row;
      }
    });
    this.rows += rows;
  }

  /** Calls `visit` with each row of `packed` and each row here with its key, both last first, until it returns false. */
  probe(packed: Pointer, rows: number, scratch: Arena, visit: (row: number, position: number) => boolean): void {
    const numbers = this.table.findPacked(packed, rows, scratch) / 4;
    const { i32 } = memory;
    const links = this.links / 4;
    for (let row = rows - 1; row >= 0; row--) {
      const number = i32[numbers + row];
      if (number < 0) continue;
      for (let at = i32[links + 2 * number]; at >= 0 && visit(row, at); ) at = i32[links + 2 * at + 1];
    }
  }

  release(): void {
    this.arena.release();
  }
}

interface Entry {
  readonly owner: object;
  readonly name: string;
  readonly index: KeyIndex;
  bytes: number;
  isFresh: boolean;
}

/** Least recently used out first. An index must not be held across an `await`. */
export class KeyIndexes {
  private readonly byOwner = new Map<object, Map<string, Entry>>();
  /** In order of last use. */
  private readonly entries = new Set<Entry>();
  private readonly bytesMax: number;
  private bytes = 0;

  constructor(bytesMax: number) {
    this.bytesMax = bytesMax;
  }

  get isEmpty(): boolean {
    return this.entries.size === 0;
  }

  rowsIn(owner: object, name: string): number {
    return this.byOwner.get(owner)?.get(name)?.index.rows ?? 0;
  }

  /** Runs `work` on an index, which is empty if it is new. If memory is short, other indexes make way. */
  use(owner: object, name: string, types: readonly SqlType[], work: (index: KeyIndex) => void): void {
    const entry = this.byOwner.get(owner)?.get(name) ?? this.create(owner, name, types);
    this.entries.delete(entry);
    try {
      work(entry.index);
    } catch (error) {
      this.remove(entry);
      if (error instanceof OutOfMemoryError) this.clear();
      throw error;
    }
    this.bytes += entry.index.bytes - entry.bytes;
    entry.bytes = entry.index.bytes;
    entry.isFresh = true;
    for (const old of this.entries) {
      if (this.bytes <= this.bytesMax) break;
      this.remove(old);
    }
    this.entries.add(entry);
  }

  /** Drops those that have not been used since the last call. */
  dropIdle(): void {
    for (const entry of this.entries) {
      if (!entry.isFresh) this.remove(entry);
      entry.isFresh = false;
    }
  }

  drop(owner: object): void {
    for (const entry of this.byOwner.get(owner)?.values() ?? []) this.remove(entry);
  }

  /** Drops those of runs and files that are gone. */
  keepOnly(owners: ReadonlySet<object>): void {
    for (const entry of this.entries) if (!owners.has(entry.owner)) this.remove(entry);
  }

  clear(): void {
    this.keepOnly(new Set());
  }

  private create(owner: object, name: string, types: readonly SqlType[]): Entry {
    const entry = { owner, name, index: new KeyIndex(types), bytes: 0, isFresh: true };
    this.byOwner.set(owner, (this.byOwner.get(owner) ?? new Map()).set(name, entry));
    return entry;
  }

  private remove(entry: Entry): void {
    const named = this.byOwner.get(entry.owner);
    named?.delete(entry.name);
    if (named?.size === 0) this.byOwner.delete(entry.owner);
    this.entries.delete(entry);
    this.bytes -= entry.bytes;
    entry.index.release();
  }
}
