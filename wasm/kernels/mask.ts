import type { Pointer } from "../heap.ts";

export const MaskOp = { and: 0, or: 1, andNot: 2, xor: 3, not: 4 } as const;
export type MaskOp = (typeof MaskOp)[keyof typeof MaskOp];

/** See src/kernels/mask.zig. */
export interface MaskKernels {
  maskCombine(op: MaskOp, left: Pointer, right: Pointer, rows: number, result: Pointer): void;
  maskCount(mask: Pointer, rows: number): number;
  maskToRows(mask: Pointer, rows: number, selection: Pointer): number;
  maskSetRows(selection: Pointer, count: number, mask: Pointer): void;
  maskCopy(from: Pointer, fromRow: number, rows: number, to: Pointer, toRow: number): void;
}
