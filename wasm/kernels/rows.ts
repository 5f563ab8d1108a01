import type { Pointer } from "../heap.ts";

/** How a column's values are written, and the lanes that each form takes. Mirrors `Form` in src/kernels/rows.zig. */
export const CellForm = {
  /** Bytes, as they are. */
  raw: 0,
  /** Bytes, as `\x` and hex digits. */
  hex: 1,
  boolText: 2,
  boolBinary: 3,
  /** Any integer lane, with a scale. */
  decimalText: 4,
  floatText: 5,
  dateText: 6,
  timestampText: 7,
  /** Any integer lane, or the float lane of that width, in big-endian order. */
  binary16: 8,
  binary32: 9,
  binary64: 10,
  /** Bytes that hold a numeric's text. */
  numericBinary: 11,
} as const;
export type CellForm = (typeof CellForm)[keyof typeof CellForm];

/** See src/kernels/rows.zig. */
export interface RowsKernels {
  rowsWrite(
    columns: Pointer,
    columnCount: number,
    first: number,
    end: number,
    output: Pointer,
    capacity: number,
    written: Pointer,
  ): number;
}
