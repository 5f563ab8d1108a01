import type { Pointer } from "../heap.ts";

/** Positions of the u32 fields of `Cursor` in src/kernels/csv/split.zig. */
export const CsvCursor = {
  at: 0,
  end: 1,
  delimiter: 2,
  spaced: 3,
  complete: 4,
  line: 5,
  stop: 6,
  fields: 7,
  quote: 8,
  escape: 9,
} as const;

/** Why a split read no further row. */
export const CsvStop = { none: 0, end: 1, openQuote: 2, textAfterQuote: 3, ragged: 4 } as const;
export type CsvStop = (typeof CsvStop)[keyof typeof CsvStop];

/** The bits of a set of kinds. A blank field has none. See src/kernels/csv/kind.zig. */
export const CsvKind = {
  text: 1 << 0,
  letterT: 1 << 1,
  letterF: 1 << 2,
  integer: 1 << 3,
  longInteger: 1 << 4,
  hugeInteger: 1 << 5,
  decimal: 1 << 6,
  float: 1 << 7,
  date: 1 << 8,
  timestamp: 1 << 9,
  timestamptz: 1 << 10,
  pointOrGroup: 1 << 11,
  commaDecimal: 1 << 12,
  commaOrGroup: 1 << 13,
  commaGroups: 1 << 14,
  pointGroups: 1 << 15,
  otherGroups: 1 << 16,
  localDate: 1 << 17,
  dayFirst: 1 << 18,
  monthFirst: 1 << 19,
  eitherFirst: 1 << 20,
  likelyDayFirst: 1 << 21,
  shortYear: 1 << 22,
} as const;

/** The most that `csvIsoDates` writes for one field. */
export const CSV_ISO_BYTES_MAX = 48;

/** See src/kernels/csv.zig. */
export interface CsvKernels {
  csvValidLength(text: Pointer, length: number): number;
  csvSplitRows(cursor: Pointer, columns: Pointer, count: number, rowsMax: number): number;
  csvSplitRow(cursor: Pointer, fields: Pointer, countMax: number): void;
  csvSummarize(fields: Pointer, rows: number, summary: Pointer): void;
  csvValidity(fields: Pointer, rows: number, asText: boolean, validity: Pointer): number;
  csvNullify(fields: Pointer, rows: number, marker: Pointer, length: number): void;
  csvPlainNumbers(fields: Pointer, rows: number, mark: number): void;
  csvIsoDates(fields: Pointer, rows: number, dayFirst: boolean, heap: Pointer): void;
  csvBools(fields: Pointer, rows: number, result: Pointer): void;
  csvIntegers(fields: Pointer, rows: number, result: Pointer): void;
  csvFloats(fields: Pointer, rows: number, result: Pointer): void;
  csvDates(fields: Pointer, rows: number, result: Pointer): void;
  csvTimestamps(fields: Pointer, rows: number, result: Pointer): void;
  csvScaled(fields: Pointer, rows: number, result: Pointer): number;
  csvSpellDecimals(fields: Pointer, rows: number, heap: Pointer, result: Pointer): void;
  csvDictionary(
    fields: Pointer,
    rows: number,
    slots: Pointer,
    slotBits: number,
    sizeMax: number,
    values: Pointer,
    codes: Pointer,
  ): number;
}
