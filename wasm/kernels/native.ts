import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

/** See src/kernels/native.zig. */
export interface NativeKernels {
  nativeChecksum(bytes: Pointer, length: number): number;
  nativePack(lane: Lane, values: Pointer, rows: number, output: Pointer): number;
  nativeUnpack(lane: Lane, input: Pointer, length: number, rows: number, result: Pointer): number;
  nativeDifferences(lane: Lane, values: Pointer, rows: number, result: Pointer): void;
  nativeAccumulate(lane: Lane, first: Pointer, steps: Pointer, rows: number, result: Pointer): void;
  nativeFactorOut(lane: Lane, values: Pointer, rows: number, factor: Pointer, quotients: Pointer): 0 | 1;
  nativeMultiply(lane: Lane, values: Pointer, rows: number, factor: Pointer): void;
  nativeExpandRuns(lane: Lane, values: Pointer, lengths: Pointer, runs: number, rows: number, result: Pointer): 0 | 1;
  nativeToDecimals(lane: Lane, values: Pointer, rows: number, result: Pointer): number;
  nativeFromDecimals(lane: Lane, integers: Pointer, rows: number, exponent: number, result: Pointer): 0 | 1;
  nativeJoinBytes(values: Pointer, rows: number, lengths: Pointer, contents: Pointer): void;
  nativeSplitBytes(lengths: Pointer, rows: number, contents: Pointer, total: number, result: Pointer): 0 | 1;
}
