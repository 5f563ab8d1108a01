import type { Pointer } from "../heap.ts";

/** The room that any compressor's output needs. */
export function compressedBytesMax(length: number): number {
  return length + Math.ceil(length / 6) + 1024;
}

/** See src/kernels/compress.zig. */
export interface CompressKernels {
  matcherWorkspaceBytes(): number;
  zstdEncoderWorkspaceBytes(): number;
  gzipWorkspaceBytes(): number;
  zstdEncode(input: Pointer, length: number, output: Pointer, workspace: Pointer): number;
  gzipEncode(input: Pointer, length: number, output: Pointer, workspace: Pointer): number;
  snappyEncode(input: Pointer, length: number, output: Pointer, workspace: Pointer): number;
  lz4BlockEncode(input: Pointer, length: number, output: Pointer, workspace: Pointer): number;
}
