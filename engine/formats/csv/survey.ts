// The one pass over a whole file: it checks every row, cuts the file into chunks, and summarises their columns.
import { Arena, Lane, type Pointer } from "../../../wasm/index.ts";
import { CSV_ROW_BYTES_MAX } from "../../limits.ts";
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";
import type { Heading } from "./dialect.ts";
import { addressTable, nullify, Splitter } from "./splitter.ts";
import { type Summary, Tally } from "./summary.ts";
import { type ByteRange, lastLineStart, loadWindow } from "./text.ts";

/** Whole rows. */
export interface Chunk extends ByteRange {
  readonly rows: number;
  readonly summaries: readonly Summary[];
}

export interface Pace {
  /** Read and looked at in one go. Between two steps the thread is free for other work. */
  readonly stepBytes: number;
  /** A chunk has the rows that end within a span of this size. */
  readonly chunkBytes: number;
}

/** A step takes some milliseconds. A chunk has rows enough for dictionaries to pay, and is quick to decode for a LIMIT. */
export const DEFAULT_PACE: Pace = { stepBytes: 2 ** 20, chunkBytes: 3.5 * 2 ** 20 };

/** Fields that are split before they are summarised: few enough for them and their text to stay in cache. */
const SLICE_FIELDS = 16384;

/** How far before a span the start of its first row is looked for. */
const LOOK_BACK_BYTES = 16 * 1024;

interface SurveyedFile {
  readonly object: ObjectInfo;
  readonly heading: Heading;
  readonly pace: Pace;
}

interface Span extends SurveyedFile {
  readonly from: number;
  readonly to: number;
  /** Of the row that starts at `from`. Absent if `from` is just anywhere. */
  readonly line?: number;
}

export interface Surveyed {
  readonly chunk: Chunk;
  readonly lines: number;
}

class Surveyor {
  private readonly store: ObjectStore;
  private readonly object: ObjectInfo;
  private readonly heading: Heading;
  private readonly arena: Arena;
  private readonly sliceRows: number;
  private readonly fields: readonly Pointer[];
  private readonly tallies: readonly Tally[];
  private offset = 0;
  private line = 0;

  constructor(store: ObjectStore, object: ObjectInfo, heading: Heading, arena: Arena) {
    this.store = store;
    this.object = object;
    this.heading = heading;
    this.arena = arena;
    this.sliceRows = Math.ceil(SLICE_FIELDS / heading.names.length);
    this.fields = heading.names.map(() => arena.lane(Lane.bytes, this.sliceRows));
    this.tallies = heading.names.map(() => new Tally(arena));
  }

  /** Takes the rows from `offset` on that end by `to`. */
  async survey(offset: number, line: number, to: number, { stepBytes, chunkBytes }: Pace): Promise<Surveyed> {
    [this.offset, this.line] = [offset, line];
    let rows = 0;
    // What lies before the span is known to be part of one row.
    for (let length = stepBytes + Math.max(0, to - chunkBytes - offset), isLast = offset >= to; !isLast; ) {
      const before = this.offset;
      isLast = before + length >= to;
      rows += await this.step(Math.min(length, to - before));
      length = this.offset === before ? length * 2 : stepBytes;
    }
    const summaries = this.tallies.map((tally) => tally.take());
    return { chunk: { offset, length: this.offset - offset, rows, summaries }, lines: this.line - line };
  }

  /** Moves past the rows that end within `length` bytes, and returns their number. */
  private async step(length: number): Promise<number> {
    const { dialect, names } = this.heading;
    const arena = this.arena.child();
    const range = { offset: this.offset, length };
    const text = await loadWindow(this.store, this.object, dialect.encoding, range, arena);
    const splitter = new Splitter(text, dialect, this.line, arena);
    const rows = this.summarize(splitter, arena);
    const isStuck = splitter.consumed === 0;
    if (splitter.hasFailed || (isStuck && length >= CSV_ROW_BYTES_MAX)) throw splitter.failure(this.object.key, names);
    this.offset += text.fileBytes(splitter.consumed);
    this.line = splitter.line;
    arena.release();
    return rows;
  }

  private summarize(splitter: Splitter, arena: Arena): number {
    const table = addressTable(this.fields, arena);
    let total = 0;
    do {
      const rows = splitter.rows(table, this.fields.length, this.sliceRows);
      for (const [column, tally] of this.tallies.entries()) {
        nullify(this.fields[column], rows, this.heading.dialect.nulls, arena);
        tally.add(this.fields[column], rows);
      }
      total += rows;
    } while (splitter.mayHaveMore);
    return total;
  }
}

export async function surveySpan(store: ObjectStore, span: Span): Promise<Surveyed> {
  const { object, heading, pace, from, to, line } = span;
  const before = { offset: from, length: Math.min(LOOK_BACK_BYTES, from - heading.offset) };
  const isKnown = line !== undefined || before.length === 0;
  const offset = isKnown ? from : await lastLineStart(store, object, heading.dialect.encoding, before);
  const arena = new Arena();
  try {
    return await new Surveyor(store, object, heading, arena).survey(offset, line ?? 1, to, pace);
  } finally {
    arena.release();
  }
}

/** From front to back, on one thread. */
export async function surveyWhole(store: ObjectStore, file: SurveyedFile): Promise<Chunk[]> {
  const { object, heading, pace } = file;
  const chunks: Chunk[] = [];
  let { offset: from, line } = heading;
  for (let to = from; to < object.size; ) {
    to = Math.min(to + pace.chunkBytes, object.size);
    const { chunk, lines } = await surveySpan(store, { ...file, from, to, line });
    if (chunk.rows > 0) chunks.push(chunk);
    from += chunk.length;
    line += lines;
  }
  return chunks;
}
