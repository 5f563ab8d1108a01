import type { Pointer } from "../heap.ts";
import type { RoundingMode } from "./arithmetic.ts";

export const NumericOp = { add: 0, subtract: 1, multiply: 2, divide: 3 } as const;
export type NumericOp = (typeof NumericOp)[keyof typeof NumericOp];

/** The room that `numericCombine` asks for, for each row. */
export const NUMERIC_RESULT_BYTES = 128;

/** See src/kernels/numeric.zig. */
export interface NumericKernels {
  numericKeys(texts: Pointer, validity: Pointer, rows: number, heap: Pointer, keys: Pointer): void;
  numericAbs(texts: Pointer, rows: number, result: Pointer): void;
  numericScale(texts: Pointer, validity: Pointer, rows: number, uniform: boolean): number;
  numericRead(
    texts: Pointer,
    validity: Pointer,
    rows: number,
    scale: number,
    rounding: RoundingMode,
    result: Pointer,
  ): 0 | 1;
  /** `left` and `right` each point at four u32: lane, data, scale and step. */
  numericCombine(
    op: NumericOp,
    left: Pointer,
    right: Pointer,
    validity: Pointer,
    rows: number,
    heap: Pointer,
    result: Pointer,
  ): 0 | 1;
}
