import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

/** See src/kernels/join.zig. */
export interface JoinKernels {
  joinDenseIds(lane: Lane, values: Pointer, least: bigint, range: number, rows: number, ids: Pointer): void;
  joinChain(ids: Pointer, validity: Pointer, rows: number, heads: Pointer, next: Pointer): 0 | 1;
  joinHeads(ids: Pointer, validity: Pointer, rows: number, heads: Pointer): void;
  joinPairs(
    heads: Pointer,
    rows: number,
    next: Pointer,
    done: Pointer,
    cursor: Pointer,
    capacity: number,
    left: Pointer,
    right: Pointer,
  ): number;
  joinPad(
    left: Pointer,
    right: Pointer,
    pairs: number,
    matched: Pointer,
    from: number,
    to: number,
    paddedLeft: Pointer,
    paddedRight: Pointer,
    real: Pointer,
  ): number;
  keyFilterAdd(
    lane: Lane,
    values: Pointer,
    validity: Pointer,
    rows: number,
    least: bigint,
    span: bigint,
    bitsLog2: number,
    filter: Pointer,
  ): void;
  keyFilterTest(
    lane: Lane,
    values: Pointer,
    rows: number,
    least: bigint,
    span: bigint,
    bitsLog2: number,
    filter: Pointer,
    mask: Pointer,
  ): void;
}
