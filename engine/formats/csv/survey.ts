// The one pass over a whole file: it checks every row, cuts the file into chunks, and summarises their columns.
import { Arena, Lane, type Pointer } from "../../../wasm/index.ts";
import { CSV_ROW_BYTES_MAX } from "../../limits.ts";
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";
import type { Heading } from "./dialect.ts";
import { addressTable, Splitter } from "./splitter.ts";
import { type Summary, Tally } from "./summary.ts";
import { type ByteRange, loadWindow } from "./text.ts";

/** Whole rows, at least one. */
export interface Chunk extends ByteRange {
  readonly rows: number;
  readonly summaries: readonly Summary[];
}

export interface Pace {
  /** Read and looked at in one go. Between two steps the thread is free for other work. */
  readonly stepBytes: number;
  /** A chunk ends with the step that brings it to this size. */
  readonly chunkBytes: number;
}

/** A step takes some milliseconds. A chunk has rows enough for dictionaries to pay, and is quick to decode for a LIMIT. */
export const DEFAULT_PACE: Pace = { stepBytes: 2 ** 20, chunkBytes: 3.5 * 2 ** 20 };

/** Fields that are split before they are summarised: few enough for them and their text to stay in cache. */
const SLICE_FIELDS = 16384;

class Surveyor {
  private readonly store: ObjectStore;
  private readonly object: ObjectInfo;
  private readonly heading: Heading;
  private readonly arena: Arena;
  private readonly sliceRows: number;
  private readonly fields: readonly Pointer[];
  private readonly tallies: readonly Tally[];
  private offset: number;
  private line: number;

  constructor(store: ObjectStore, object: ObjectInfo, heading: Heading, arena: Arena) {
    this.store = store;
    this.object = object;
    this.heading = heading;
    this.arena = arena;
    this.sliceRows = Math.ceil(SLICE_FIELDS / heading.names.length);
    this.fields = heading.names.map(() => arena.lane(Lane.bytes, this.sliceRows));
    this.tallies = heading.names.map(() => new Tally(heading.dialect.delimiter, arena));
    this.offset = heading.offset;
    this.line = heading.line;
  }

  async chunks({ stepBytes, chunkBytes }: Pace): Promise<Chunk[]> {
    const chunks: Chunk[] = [];
    const { size } = this.object;
    while (this.offset < size) {
      const { offset } = this;
      let rows = 0;
      while (this.offset < Math.min(size, offset + chunkBytes)) rows += await this.step(stepBytes);
      const summaries = this.tallies.map((tally) => tally.take());
      if (rows > 0) chunks.push({ offset, length: this.offset - offset, rows, summaries });
    }
    return chunks;
  }

  /** Moves past the rows that end within `length` bytes, or within more if none does, and returns their number. */
  private async step(length: number): Promise<number> {
    const { dialect, names } = this.heading;
    const arena = this.arena.child();
    const range = { offset: this.offset, length };
    const text = await loadWindow(this.store, this.object, dialect.encoding, range, arena);
    const splitter = new Splitter(text, dialect, this.line, arena);
    const rows = this.summarize(splitter, addressTable(this.fields, arena));
    const isStuck = splitter.consumed === 0;
    if (splitter.hasFailed || (isStuck && length >= CSV_ROW_BYTES_MAX)) throw splitter.failure(this.object.key, names);
    this.offset += text.fileBytes(splitter.consumed);
    this.line = splitter.line;
    arena.release();
    return isStuck ? this.step(length * 2) : rows;
  }

  private summarize(splitter: Splitter, table: Pointer): number {
    let total = 0;
    do {
      const rows = splitter.rows(table, this.fields.length, this.sliceRows);
      for (const [column, tally] of this.tallies.entries()) tally.add(this.fields[column], rows);
      total += rows;
    } while (splitter.mayHaveMore);
    return total;
  }
}

export async function survey(store: ObjectStore, object: ObjectInfo, heading: Heading, pace: Pace): Promise<Chunk[]> {
  const arena = new Arena();
  try {
    return await new Surveyor(store, object, heading, arena).chunks(pace);
  } finally {
    arena.release();
  }
}
