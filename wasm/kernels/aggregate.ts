import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

export const FoldOp = { sum: 0, min: 1, max: 2 } as const;
export type FoldOp = (typeof FoldOp)[keyof typeof FoldOp];

export const Choice = { first: 0, least: 1, greatest: 2 } as const;
export type Choice = (typeof Choice)[keyof typeof Choice];

/** See src/kernels/aggregate.zig. */
export interface AggregateKernels {
  aggregateCount(groups: Pointer, validity: Pointer, rows: number, counts: Pointer): void;
  aggregateFold(
    op: FoldOp,
    lane: Lane,
    wide: boolean,
    values: Pointer,
    groups: Pointer,
    validity: Pointer,
    rows: number,
    states: Pointer,
    seen: Pointer,
  ): void;
  aggregateSumFloats(
    lane: Lane,
    values: Pointer,
    groups: Pointer,
    validity: Pointer,
    rows: number,
    sums: Pointer,
    seen: Pointer,
  ): 0 | 1;
  aggregateSumDecimals(
    texts: Pointer,
    groups: Pointer,
    validity: Pointer,
    rows: number,
    sums: Pointer,
    scales: Pointer,
    seen: Pointer,
    leftOut: Pointer,
  ): number;
  aggregateSpellDecimals(sums: Pointer, scales: Pointer, count: number, heap: Pointer, texts: Pointer): void;
  aggregateChooseInteger(
    ties: boolean,
    keys: Pointer,
    flip: bigint,
    nullRank: number,
    groups: Pointer,
    validity: Pointer,
    rows: number,
    best: Pointer,
    nextPlace: number,
    places: Pointer,
    seen: Pointer,
    picked: Pointer,
  ): number;
  aggregateChoose(
    choice: Choice,
    ties: boolean,
    keys: Pointer,
    groups: Pointer,
    validity: Pointer,
    rows: number,
    keptKeys: Pointer,
    nextPlace: number,
    places: Pointer,
    seen: Pointer,
    picked: Pointer,
  ): number;
}
