import type { Pointer } from "../heap.ts";

/** Positions of the u32 fields of `Reader` in src/kernels/copy.zig. A text takes two: its address and its length. */
export const CopyReader = {
  input: 0,
  nullText: 2,
  defaultText: 4,
  delimiter: 6,
  quote: 7,
  escape: 8,
  csv: 9,
  complete: 10,
  heap: 11,
  ending: 12,
  line: 13,
  stop: 14,
  fields: 15,
  escapedBytes: 16,
} as const;

export const COPY_READER_BYTES = 68;
/** The address and length of a line, then its number. */
export const COPY_LINE_BYTES = 12;

/** Why a split read no further line. */
export const CopyStop = {
  full: 0,
  starved: 1,
  endMarker: 2,
  ragged: 3,
  openQuote: 4,
  strayReturn: 5,
  strayNewline: 6,
  strayMarker: 7,
} as const;

/** The bits of a column's rule. */
export const CopyRule = { forceNull: 1, forceNotNull: 2 } as const;

/** See src/kernels/copy.zig. */
export interface CopyKernels {
  copySplit(reader: Pointer, rules: Pointer, count: number, rowsMax: number, fields: Pointer, lines: Pointer): number;
  copySkip(reader: Pointer, rowsMax: number): number;
  copyBinaryRows(input: Pointer, count: number, rowsMax: number, fields: Pointer): number;
}
