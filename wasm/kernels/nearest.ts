import type { Pointer } from "../heap.ts";

/** See src/kernels/nearest.zig. */
export interface NearestKernels {
  nearestNumber(heads: Pointer, rows: number, ends: Pointer): number;
  nearestLayOut(
    keys: Pointer,
    times: Pointer,
    flip: bigint,
    order: Pointer,
    rows: number,
    ends: Pointer,
    laidTimes: Pointer,
    laidRows: Pointer,
  ): void;
  nearestIsSorted(laidTimes: Pointer, ends: Pointer, count: number): 0 | 1;
  nearestFind(
    heads: Pointer,
    times: Pointer,
    flip: bigint,
    strict: boolean,
    rows: number,
    keys: Pointer,
    ends: Pointer,
    hints: Pointer,
    laidTimes: Pointer,
    laidRows: Pointer,
  ): void;
}
