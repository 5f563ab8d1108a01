import type { Pointer } from "../heap.ts";

/** Mirrors `Kind` in src/kernels/records.zig. */
export const JsonKind = {
  absent: 0,
  boolean: 1,
  int4: 2,
  int8: 3,
  longNumber: 4,
  decimal: 5,
  float: 6,
  date: 7,
  timestamp: 8,
  timestamptz: 9,
  string: 10,
  nested: 11,
} as const;

export const RecordsEnd = { full: 0, starved: 1, closed: 2, newKey: 3, invalid: 4 } as const;
export type RecordsEnd = (typeof RecordsEnd)[keyof typeof RecordsEnd];

/** The places of the fields of `State`, and its size, in 32-bit words. */
export const RecordsLayout = { at: 0, keys: 2, rows: 8, found: 9, words: 11 } as const;

/** See src/kernels/records.zig. */
export interface RecordsKernels {
  recordsSplit(state: Pointer, rowsMax: number): RecordsEnd;
  recordsKinds(kinds: Pointer, rows: number): number;
  recordsUnquote(cells: Pointer, rows: number, escaped: Pointer): number;
}
