// What a format gives FileWriter, and the buffer in which it builds a file.
import { type Arena, memory, type Pointer } from "../../wasm/index.ts";
import type { PlainVector } from "../columnar/vector.ts";
import type { ColumnStatistics } from "../plan/filter-groups.ts";
import { concatBytes } from "../types/bytes.ts";
import type { Span } from "./compress.ts";
import type { Reading } from "./written.ts";

export interface RowGroupColumns {
  readonly rows: number;
  /** Flat. */
  readonly vectors: readonly PlainVector[];
}

/** Builds one file in a FileBuffer. */
export interface FileEncoder {
  /** Gives each column's statistics. Undefined, and nothing added, if the rows need a file of their own. */
  addRowGroup(columns: RowGroupColumns, scratch: Arena): readonly ColumnStatistics[] | undefined;
  readAs?(column: number): Reading | undefined;
  /** Adds the footer, and gives its checksum if the file does not hold that. */
  finish(): number | undefined;
}

/** An object is created whole, so a file is held until it is complete: in an arena, where the budget counts it. */
export class FileBuffer {
  private readonly arena: Arena;
  private readonly spans: Span[] = [];
  length = 0;

  constructor(arena: Arena) {
    this.arena = arena;
  }

  /** Room for the file's next bytes. */
  extend(length: number): Pointer {
    const address = this.arena.allocate(length);
    this.spans.push({ address, length });
    this.length += length;
    return address;
  }

  append(bytes: Uint8Array): Pointer {
    const address = this.extend(bytes.length);
    memory.u8.set(bytes, address);
    return address;
  }

  /** The bytes added since the last call. It resets the arena, and `length` goes on counting. */
  take(): Uint8Array {
    const bytes = this.contents();
    this.spans.length = 0;
    this.arena.reset();
    return bytes;
  }

  /** A copy, outside WASM memory. */
  contents(): Uint8Array {
    return concatBytes(this.spans.map(bytesIn));
  }
}

export function bytesIn({ address, length }: Span): Uint8Array {
  return memory.u8.subarray(address, address + length);
}
