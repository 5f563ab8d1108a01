import type { Pointer } from "../heap.ts";

export const BitOp = { and: 0, or: 1, xor: 2 } as const;
export type BitOp = (typeof BitOp)[keyof typeof BitOp];

/** See src/kernels/statistics.zig. */
export interface StatisticsKernels {
  foldBits(
    op: BitOp,
    values: Pointer,
    groups: Pointer,
    validity: Pointer,
    rows: number,
    states: Pointer,
    seen: Pointer,
  ): void;
  momentsAdd(
    xs: Pointer,
    ys: Pointer,
    groups: Pointer,
    validity: Pointer,
    start: number,
    rows: number,
    states: Pointer,
  ): number;
  ranksKeyFloats(values: Pointer, rows: number, keys: Pointer): void;
  ranksFloatOfKey(key: Pointer): number;
  ranksKeep(
    keys: Pointer,
    groups: Pointer,
    validity: Pointer,
    rows: number,
    keptKeys: Pointer,
    keptGroups: Pointer,
  ): number;
  ranksGroup(
    keys: Pointer,
    groups: Pointer,
    count: number,
    groupCount: number,
    starts: Pointer,
    grouped: Pointer,
  ): void;
  ranksSelect(keys: Pointer, count: number, rank: number): void;
}
