// What the readers of COPY FROM's formats share.
import { type Arena, memory, type Pointer } from "../../../wasm/index.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState, toSqlError } from "../../errors.ts";
import { BATCH_ROWS, COPY_BLOCK_BYTES, COPY_FIELDS_MAX, LARGE_MESSAGE_BYTES_MAX } from "../../limits.ts";
import type { Encoding } from "../../types/string/encodings.ts";
import type { Field } from "../../types/type.ts";

export interface CopyFormat {
  readonly kind: "text" | "csv" | "binary";
  readonly encoding: Encoding;
  readonly header: boolean | "match";
  /** These three are one ASCII character each. */
  readonly delimiter: string;
  readonly quote: string;
  readonly escapeChar: string;
  readonly nullText: string;
  readonly defaultText: string | undefined;
  /** These three are by copied column. */
  readonly forceQuote: readonly boolean[];
  readonly forceNull: readonly boolean[];
  readonly forceNotNull: readonly boolean[];
  /** How many rows with a value that cannot be read may be left out. Undefined if the first is an error. */
  readonly rejectLimit: number | undefined;
  readonly verbosity: "silent" | "default" | "verbose";
}

export interface Copy {
  readonly fields: readonly Field[];
  readonly format: CopyFormat;
  readonly environment: Environment;
}

/** As much of a Copy as gives fields their values. */
export type Typing = Omit<Copy, "format"> & { readonly format: Pick<CopyFormat, "kind" | "encoding"> };

/** A place between two rows. */
export interface CopyPlace {
  /** Lines before it. */
  readonly line: number;
  /** The kernel's number for the kind of line ending, which the first line settles. */
  readonly ending: number;
}

/** Finds where rows end, and nothing else. */
export interface RowSkipper {
  /** Undefined until any header has been passed. */
  readonly place: CopyPlace | undefined;
  /** Passes whole rows. If they are fewer than `rowsMax`, either it is starved or what follows is no plain row. */
  skip(at: Pointer, end: Pointer, rowsMax: number): { at: Pointer; rows: number; isStarved: boolean };
}

export interface CopyInput extends Copy {
  /** For errors. */
  readonly table: string;
  readonly data: AsyncIterable<Uint8Array>;
  /** Where `data` starts, if not at the very beginning. */
  readonly start?: CopyPlace;
}

/** Rows that have been cut into fields. Valid until the next are asked for. */
export interface Fields {
  readonly rows: number;
  /** For each column, views of its fields. One without an address is NULL, or with length 1 asks for the default. */
  readonly columns: readonly Pointer[];
  /** Whether the fields are known to be valid text. */
  readonly isText: boolean;
  /** For what is made of them. */
  readonly arena: Arena;
}

export interface FieldRows extends Fields {
  lineNumber(row: number): number;
  /** Absent in the binary format. */
  lineText?(row: number): string;
}

/** An odd number of cache lines for each column, whose views would otherwise all compete for one set of the cache. */
export function rowsPerBatch({ fields }: Copy): number {
  return (Math.min(BATCH_ROWS - 1, Math.floor(COPY_FIELDS_MAX / fields.length)) | 15) - 7;
}

/** V8 copies to or from shared memory a byte at a time, unless both ends are at the same place in a word. */
export const WORD_BYTES = 8;

const SHOWN_CHARACTERS_MAX = 100;

/** Data as an error's context quotes it. */
export function shown(text: string): string {
  const start = [...text.slice(0, 2 * SHOWN_CHARACTERS_MAX)].slice(0, SHOWN_CHARACTERS_MAX).join("");
  return `"${start}${start.length < text.length ? "..." : ""}"`;
}

export function lineContext(table: string, line: number, text?: string): string {
  return `COPY ${table}, line ${line}${text === undefined ? "" : `: ${shown(text)}`}`;
}

export function inContext(error: unknown, context: string): unknown {
  return error instanceof SqlError ? SqlError.from({ context, ...toSqlError(error).fields }) : error;
}

export function badFormat(message: string, context?: string, hint?: string): SqlError {
  return new SqlError(SqlState.badCopyFileFormat, message, { context, hint });
}

export async function* inBlocks(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += COPY_BLOCK_BYTES) yield bytes.subarray(at, at + COPY_BLOCK_BYTES);
}

/** Gathers the client's messages, which may hold a row each, into blocks that are worth a kernel's time. */
export class Blocks {
  private readonly source: AsyncIterator<Uint8Array>;
  private pieces: Uint8Array[] = [];
  private bytes = 0;
  /** Where in a word the next block starts: where its first byte was before. */
  private phase: number | undefined;
  /** Whether the last block given holds the end of the data. */
  complete = false;

  constructor(data: AsyncIterable<Uint8Array>) {
    this.source = data[Symbol.asyncIterator]();
  }

  /** What was kept of the block before, and at least as much again, so that a long row is not read over and over. */
  async next(arena: Arena): Promise<Uint8Array> {
    if (this.bytes > LARGE_MESSAGE_BYTES_MAX)
      throw new SqlError(SqlState.programLimitExceeded, "COPY row is too large");
    const wanted = Math.max(COPY_BLOCK_BYTES, 2 * this.bytes);
    while (!this.complete && this.bytes < wanted) {
      const { done, value } = await this.source.next();
      if (done) this.complete = true;
      else this.add(value);
    }
    this.phase ??= (this.pieces.at(0)?.byteOffset ?? 0) % WORD_BYTES;
    const start = arena.allocate(this.phase + this.bytes) + this.phase;
    let end = start;
    for (const piece of this.pieces) {
      memory.u8.set(piece, end);
      end += piece.length;
    }
    [this.pieces, this.bytes] = [[], 0];
    return memory.u8.subarray(start, end);
  }

  /** The end of a block, which was not a whole row. */
  keep(rest: Uint8Array): void {
    if (this.phase !== undefined) this.phase = rest.byteOffset % WORD_BYTES;
    this.add(rest.slice());
  }

  /** Reads to the end of the data. Returns whether there was any more. */
  async drain(): Promise<boolean> {
    let found = false;
    while (!this.complete) {
      const { done, value } = await this.source.next();
      this.complete = done ?? false;
      found ||= value?.length > 0;
    }
    return found;
  }

  /** Puts bytes back before the data that has not been read. */
  async *after(...unread: readonly Uint8Array[]): AsyncGenerator<Uint8Array> {
    for (const bytes of unread) yield* inBlocks(bytes);
    if (!this.complete) yield* { [Symbol.asyncIterator]: () => this.source };
  }

  async close(): Promise<void> {
    await this.source.return?.();
  }

  private add(piece: Uint8Array): void {
    if (piece.length > 0) this.pieces.push(piece);
    this.bytes += piece.length;
  }
}
