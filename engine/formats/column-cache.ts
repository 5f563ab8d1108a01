import { Arena } from "../../wasm/index.ts";
import type { Vector } from "../columnar/vector.ts";

interface Entry {
  readonly vector: Vector;
  readonly arena: Arena;
  leases: number;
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
      this.bytes -= entry.arena.bytes;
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
      return { vector, arena, leases: 0 };
    } catch (error) {
      arena.release();
      throw error;
    }
  }
}
