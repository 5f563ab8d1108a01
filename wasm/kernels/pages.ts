import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

/** See src/kernels/pages.zig. */
export interface PagesKernels {
  pagesHybrid(values: Pointer, count: number, width: number, output: Pointer): number;
  pagesPrefixed(values: Pointer, count: number, output: Pointer): void;
  pagesBigEndian(values: Pointer, count: number, result: Pointer): void;
  pagesFromUnixEpoch(lane: Lane, values: Pointer, count: number, result: Pointer): 0 | 1;
  pagesIntervals(values: Pointer, count: number, heap: Pointer, result: Pointer): 0 | 1;
}
