import { type Arena, kernels, memory, type Pointer } from "../../../wasm/index.ts";
import { CsvCursor, CsvStop } from "../../../wasm/kernels/csv.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { CSV_ROW_BYTES_MAX } from "../../limits.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import type { Text } from "./text.ts";

const QUOTING_HINT = "A quoted value must end with a quote, and a quote inside it must be doubled.";

/** A byte that UTF-8 never has. */
const NO_QUOTE = "\xff";

export interface Separator {
  readonly delimiter: string;
  /** Whether spaces follow the delimiter, and are no part of the field. */
  readonly spaced: boolean;
  /** Empty if nothing is quoted. A double quote if absent. */
  readonly quote?: string;
  /** What stands before a quote inside quotes. Another quote if absent or empty. */
  readonly escape?: string;
}

/** Cuts a text into rows of fields, which point into it. It rewrites the text, which can thus be split only once. */
export class Splitter {
  private readonly text: Text;
  private readonly cursor: Pointer;

  constructor(text: Text, separator: Separator, firstLine: number, arena: Arena) {
    const { delimiter, spaced } = separator;
    const quote = (separator.quote ?? '"') || NO_QUOTE;
    this.text = text;
    this.cursor = arena.zeroed(4 * Object.keys(CsvCursor).length);
    this.set("at", text.start);
    this.set("end", text.start + text.length);
    this.set("delimiter", delimiter.charCodeAt(0));
    this.set("quote", quote.charCodeAt(0));
    this.set("escape", (separator.escape || quote).charCodeAt(0));
    this.set("spaced", Number(spaced));
    this.set("complete", Number(text.complete));
    this.set("line", firstLine);
  }

  /** The line on which the next row starts. */
  get line(): number {
    return this.get("line");
  }

  /** Bytes of the text before the next row. */
  get consumed(): number {
    return this.get("at") - this.text.start;
  }

  /** Whether the last call got all the rows that it asked for. */
  get mayHaveMore(): boolean {
    return this.get("stop") === CsvStop.none;
  }

  /** Whether the last call stopped at a row that no further text could mend. */
  get hasFailed(): boolean {
    return !this.mayHaveMore && (this.get("stop") !== CsvStop.end || this.text.fault !== undefined);
  }

  /** Writes each column's fields where `columns` says, or nowhere for 0, and returns the number of rows. */
  rows(columns: Pointer, width: number, rowsMax: number): number {
    return kernels.csvSplitRows(this.cursor, columns, width, rowsMax);
  }

  /** Returns the number of fields in the next row, which is 0 for a blank line, or undefined if there is no row. */
  row(fields: Pointer, countMax: number): number | undefined {
    kernels.csvSplitRow(this.cursor, fields, countMax);
    return this.mayHaveMore ? this.get("fields") : undefined;
  }

  /** Why the next row of the file `key` could not be read, when it has failed or has outgrown the longest text. */
  failure(key: string, names: readonly string[]): SqlError {
    const place = `in file "${key}", line ${this.line}`;
    const malformed = (message: string, more: { detail?: string; hint?: string }): SqlError =>
      new SqlError(SqlState.badCopyFileFormat, `${message} ${place}`, more);
    switch (this.get("stop")) {
      case CsvStop.openQuote:
        return malformed("unterminated CSV quoted field", { hint: QUOTING_HINT });
      case CsvStop.textAfterQuote:
        return malformed("unexpected text after a CSV quoted field", { hint: QUOTING_HINT });
      case CsvStop.ragged: {
        const fields = this.get("fields");
        const detail = `The row has ${fields} ${fields === 1 ? "field" : "fields"}, and the first has ${names.length}.`;
        if (fields < names.length) return malformed(`missing data for column "${names[fields]}"`, { detail });
        return malformed("extra data after last expected column", { detail });
      }
    }
    if (this.text.fault === undefined) {
      return malformed(`row of more than ${CSV_ROW_BYTES_MAX} bytes`, { hint: "Look for a quote that is not closed." });
    }
    const hint = "Save the file as UTF-8, or name its encoding in the encoding option of read_csv.";
    return new SqlError(SqlState.characterNotInRepertoire, `${this.text.fault} ${place}`, { hint });
  }

  private get(field: keyof typeof CsvCursor): number {
    return memory.i32[this.cursor / 4 + CsvCursor[field]] >>> 0;
  }

  private set(field: keyof typeof CsvCursor, value: number): void {
    memory.i32[this.cursor / 4 + CsvCursor[field]] = value;
  }
}

/** The table of addresses that `Splitter.rows` takes. */
export function addressTable(columns: readonly Pointer[], arena: Arena): Pointer {
  const table = arena.allocate(4 * columns.length);
  memory.i32.set(columns, table / 4);
  return table;
}

/** Makes NULL of the fields that are one of `markers`. */
export function nullify(fields: Pointer, rows: number, markers: readonly string[] | undefined, arena: Arena): void {
  for (const bytes of markers?.map(encodeUtf8) ?? [])
    kernels.csvNullify(fields, rows, arena.copyIn(bytes), bytes.length);
}
