import type { Pointer } from "../heap.ts";

/** Stands for `_` in a piece of a pattern. */
export const ANY_CHARACTER = 0xff;

/** See src/kernels/like.zig. */
export interface LikeKernels {
  likeMatch(values: Pointer, rows: number, pieces: Pointer, count: number, wild: boolean, result: Pointer): void;
}
