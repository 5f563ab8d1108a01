import type { Pointer } from "../heap.ts";

/** See src/kernels/frame.zig. */
export interface FrameKernels {
  framePackBytes(values: Pointer, validity: Pointer, rows: number, offsets: Pointer, contents: Pointer): void;
  frameUnpackBytes(offsets: Pointer, rows: number, contents: Pointer, length: number, values: Pointer): 0 | 1;
  frameClearNulls(width: number, values: Pointer, validity: Pointer, rows: number): void;
}
