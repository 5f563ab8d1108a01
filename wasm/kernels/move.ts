import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

/** See src/kernels/move.zig. */
export interface MoveKernels {
  gather(lane: Lane, values: Pointer, indexLane: Lane, indices: Pointer, rows: number, result: Pointer): void;
  scatter(lane: Lane, values: Pointer, indices: Pointer, rows: number, result: Pointer): void;
  fill(lane: Lane, value: Pointer, rows: number, result: Pointer): void;
  sequence(lane: Lane, start: bigint, step: bigint, rows: number, result: Pointer): void;
  resize(from: Lane, values: Pointer, rows: number, to: Lane, result: Pointer): void;
  integerRange(lane: Lane, values: Pointer, validity: Pointer, rows: number, range: Pointer): void;
  bytesLength(values: Pointer, validity: Pointer, rows: number): number;
  bytesCopy(values: Pointer, validity: Pointer, rows: number, heap: Pointer, result: Pointer): void;
  spellScaled(lane: Lane, values: Pointer, scale: number, rows: number, heap: Pointer, result: Pointer): void;
}
