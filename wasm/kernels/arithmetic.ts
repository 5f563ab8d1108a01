import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

export const IntegerOp = { add: 0, subtract: 1, multiply: 2, and: 3, or: 4, xor: 5, max: 6, min: 7 } as const;
export type IntegerOp = (typeof IntegerOp)[keyof typeof IntegerOp];

export const RoundingMode = { nearest: 0, trunc: 1, floor: 2, ceil: 3 } as const;
export type RoundingMode = (typeof RoundingMode)[keyof typeof RoundingMode];

export const FloatOp = { add: 0, subtract: 1, multiply: 2, divide: 3 } as const;
export type FloatOp = (typeof FloatOp)[keyof typeof FloatOp];

export const FloatMap = { negate: 0, abs: 1, round: 2, trunc: 3, floor: 4, ceil: 5 } as const;
export type FloatMap = (typeof FloatMap)[keyof typeof FloatMap];

export type Operands = [left: Pointer, leftConstant: boolean, right: Pointer, rightConstant: boolean];

/** See src/kernels/arithmetic.zig. */
export interface ArithmeticKernels {
  integerCombine(
    op: IntegerOp,
    lane: Lane,
    widen: boolean,
    ...rest: [...Operands, rows: number, result: Pointer]
  ): void;
  integerDivide(
    remainder: boolean,
    rounding: RoundingMode,
    lane: Lane,
    ...rest: [...Operands, validity: Pointer, rows: number, result: Pointer]
  ): 0 | 1;
  integerShift(leftwards: boolean, lane: Lane, values: Pointer, counts: Pointer, rows: number, result: Pointer): void;
  floatCombine(
    op: FloatOp,
    lane: Lane,
    ...rest: [...Operands, validity: Pointer, rows: number, result: Pointer]
  ): 0 | 1;
  floatRoots(values: Pointer, validity: Pointer, rows: number, result: Pointer): 0 | 1;
  floatMap(op: FloatMap, lane: Lane, values: Pointer, rows: number, result: Pointer): void;
}
