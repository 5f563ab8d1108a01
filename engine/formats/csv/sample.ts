// The first rows of a file, split by one delimiter, for detection to look at.
import { type Arena, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { bytesAt } from "../../columnar/values.ts";
import { flatVector } from "../../columnar/vector.ts";
import { CSV_COLUMNS_MAX } from "../../limits.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import type { CsvOptions } from "./options.ts";
import { nullify, Splitter } from "./splitter.ts";
import { type Summary, Tally } from "./summary.ts";
import type { Text } from "./text.ts";

/** Enough to see past a title, and past a column's first NULLs. */
const SAMPLE_ROWS = 256;
const FIELD_BYTES = 8;

/** A place between two rows. */
interface Boundary {
  /** Bytes of the text before it. */
  readonly consumed: number;
  readonly line: number;
}

export interface SampleRow {
  readonly fields: Pointer;
  /** Only CSV_COLUMNS_MAX of them are kept. */
  readonly width: number;
  readonly start: Boundary;
  readonly end: Boundary;
  readonly followsBlankLine: boolean;
}

export class Sample {
  readonly delimiter: string;
  /** Without blank lines. */
  readonly rows: SampleRow[] = [];
  /** Stands after the last of them. */
  readonly splitter: Splitter;
  private readonly tally: Tally;

  constructor(text: Text, delimiter: string, { quote, escape: escaper, nulls }: CsvOptions, arena: Arena) {
    const start = arena.copyIn(memory.u8.subarray(text.start, text.start + text.length));
    this.delimiter = delimiter;
    this.splitter = new Splitter({ ...text, start }, { delimiter, spaced: false, quote, escape: escaper }, 1, arena);
    this.tally = new Tally(arena);
    this.readRows(nulls, arena);
  }

  /** The row's fields, without padding. */
  texts(row: SampleRow): string[] {
    return this.paddedTexts(row).map((text) => text.trim());
  }

  paddedTexts({ fields, width }: SampleRow): string[] {
    const vector = flatVector(Lane.bytes, fields);
    return Array.from({ length: Math.min(width, CSV_COLUMNS_MAX) }, (_, at) => decodeUtf8(bytesAt(vector, at)));
  }

  /** For each column of some rows, which are all `width` wide. */
  summaries(rows: readonly SampleRow[], width: number): Summary[] {
    return Array.from({ length: Math.min(width, CSV_COLUMNS_MAX) }, (_, column) => {
      for (const { fields } of rows) this.tally.add(fields + column * FIELD_BYTES, 1);
      return this.tally.take();
    });
  }

  private readRows(nulls: CsvOptions["nulls"], arena: Arena): void {
    const buffer = arena.lane(Lane.bytes, CSV_COLUMNS_MAX);
    const boundary = (): Boundary => ({ consumed: this.splitter.consumed, line: this.splitter.line });
    for (let followsBlankLine = false; this.rows.length < SAMPLE_ROWS; ) {
      const start = boundary();
      const width = this.splitter.row(buffer, CSV_COLUMNS_MAX);
      if (width === undefined) return;
      if (width > 0) {
        if (this.rows.length > 0) nullify(buffer, Math.min(width, CSV_COLUMNS_MAX), nulls, arena);
        const kept = memory.u8.subarray(buffer, buffer + Math.min(width, CSV_COLUMNS_MAX) * FIELD_BYTES);
        this.rows.push({ fields: arena.copyIn(kept), width, start, end: boundary(), followsBlankLine });
      }
      followsBlankLine = width === 0;
    }
  }
}
