import type { Pointer } from "../heap.ts";

/** What a decoder returns instead of the number of bytes written. */
export const DecodeFailure = { corrupt: -1, tooLong: -2, checksum: -3, needsDictionary: -4 } as const;

/** See src/kernels/compression.zig. */
export interface CompressionKernels {
  snappyDecode(input: Pointer, length: number, output: Pointer, capacity: number): number;
  gzipDecode(input: Pointer, length: number, output: Pointer, capacity: number): number;
  deflateDecode(input: Pointer, length: number, output: Pointer, capacity: number): number;
  lz4BlockDecode(input: Pointer, length: number, output: Pointer, capacity: number): number;
  lz4FrameDecode(input: Pointer, length: number, output: Pointer, capacity: number): number;
  lz4HadoopDecode(input: Pointer, length: number, output: Pointer, capacity: number): number;
  zstdWorkspaceBytes(): number;
  zstdDecode(input: Pointer, length: number, output: Pointer, capacity: number, workspace: Pointer): number;
}
