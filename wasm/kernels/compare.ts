import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

export const CompareOp = { eq: 0, lt: 1, gt: 2 } as const;
export type CompareOp = (typeof CompareOp)[keyof typeof CompareOp];

/** See src/kernels/compare.zig. */
export interface CompareKernels {
  compare(
    op: CompareOp,
    invert: boolean,
    lane: Lane,
    left: Pointer,
    right: Pointer,
    constant: boolean,
    rows: number,
    result: Pointer,
  ): void;
}
