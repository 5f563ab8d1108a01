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

/** Whether a cell of a COPY line gets escapes or quotes. Mirrors `Escaping` in src/kernels/rows/copy.zig. */
export const Escaping = { never: 0, asNeeded: 1, always: 2 } as const;
export type Escaping = (typeof Escaping)[keyof typeof Escaping];

export type RowsArguments = [
  columns: Pointer,
  count: number,
  first: number,
  end: number,
  output: Pointer,
  capacity: number,
  written: Pointer,
];

/** See src/kernels/rows.zig. */
export interface RowsKernels {
  rowsWrite(letter: number, ...rows: RowsArguments): number;
  rowsWriteLines(dialect: Pointer, ...rows: RowsArguments): number;
  rowsRecode(
    values: Pointer,
    validity: Pointer,
    rows: number,
    upperHalf: Pointer,
    heap: Pointer,
    result: Pointer,
  ): number;
}
