import type { Pointer } from "../heap.ts";

/** Positions of the u32 fields of `Progress` in src/kernels/unpack.zig. */
export const UnpackProgress = { consumed: 0, history: 1, phase: 2 } as const;

/** See src/kernels/unpack.zig. */
export interface UnpackKernels {
  unpackStateBytes(): number;
  unpackStep(
    isZstd: boolean,
    state: Pointer,
    progress: Pointer,
    input: Pointer,
    length: number,
    isLast: boolean,
    start: Pointer,
    at: Pointer,
    room: number,
  ): number;
}
