import { Arena } from "../../wasm/index.ts";
import type { Vector } from "../columnar/vector.ts";

interface Entry {
  readonly vector: Vector;
  readonly arena: Arena;
  leases: number;
  /** Of the arena, and of what is derived. */
  bytes: number;
  /** By key; undefined for what has been asked for once. */
  derived?: Map<string, unknown>;
}

/** Keeps the columns that it has seen in memory until `release`. */
export interface CacheLease {
  get(key: string): Vector | undefined;
  /** `decode` puts all that the vector points to in the arena that it is given. */
  add(key: string, decode: (arena: Arena) => Vector): Vector;
  release(): void;
}

/** One thread's decoded columns, least recently used out first. Keys must include the file's version. */
export class ColumnCache {
  /** In order of last use. */
  private readonly entries = new Map<string, Entry>();
  private readonly byVector = new WeakMap<Vector, Entry>();
  private readonly bytesMax: number;
  private roomBytes = Infinity;
  private bytes = 0;

  constructor(bytesMax: number) {
    this.bytesMax = bytesMax;
  }

  /** The caller must release it in a `finally`. */
  lease(): CacheLease {
    const held: Entry[] = [];
    const hold = (key: string, entry: Entry): Vector => {
      entry.leases++;
      held.push(entry);
      this.entries.delete(key);
      this.entries.set(key, entry);
      return entry.vector;
    };
    return {
      get: (key) => {
        const entry = this.entries.get(key);
        return entry && hold(key, entry);
      },
      add: (key, decode) => hold(key, this.entries.get(key) ?? this.create(decode)),
      release: () => {
        for (const entry of held.splice(0)) entry.leases--;
        this.trim();
      },
    };
  }

  /**
   * Something costly that is made from a leased column and kept as long as the column is. Undefined if the cache does not
   * hold the vector, and the first time: a column that is evicted between two queries would never repay the cost.
   */
  derived<T>(vector: Vector, key: string, derive: (arena: Arena) => T): T | undefined {
    const entry = this.byVector.get(vector);
    if (entry === undefined) return undefined;
    entry.derived ??= new Map();
    const made = entry.derived.has(key) ? (entry.derived.get(key) ?? this.extend(entry, derive)) : undefined;
    entry.derived.set(key, made);
    return made as T | undefined;
  }

  private extend<T>(entry: Entry, derive: (arena: Arena) => T): T {
    const arena = entry.arena.child();
    try {
      const made = derive(arena);
      entry.bytes += arena.bytes;
      this.bytes += arena.bytes;
      return made;
    } catch (error) {
      arena.release();
      throw error;
    }
  }

  /** Keeps it within `bytes` too, until the next call. */
  confine(bytes: number): void {
    this.roomBytes = bytes;
    this.trim();
  }

  /** False if every entry is in use. */
  evictOne(): boolean {
    for (const [key, entry] of this.entries) {
      if (entry.leases > 0) continue;
      this.entries.delete(key);
      this.byVector.delete(entry.vector);
      this.bytes -= entry.bytes;
      entry.arena.release();
      return true;
    }
    return false;
  }

  private trim(): void {
    while (this.bytes > Math.min(this.bytesMax, this.roomBytes) && this.evictOne());
  }

  private create(decode: (arena: Arena) => Vector): Entry {
    const arena = new Arena();
    try {
      const vector = decode(arena);
      this.bytes += arena.bytes;
      const entry = { vector, arena, leases: 0, bytes: arena.bytes };
      this.byVector.set(vector, entry);
      return entry;
    } catch (error) {
      arena.release();
      throw error;
    }
  }
}
