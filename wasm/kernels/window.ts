import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

/** Mirrors `Ranking` in src/kernels/window/positions.zig. */
export const Ranking = { rowNumber: 0, rank: 1, denseRank: 2, percentRank: 3, cumeDist: 4 } as const;
export type Ranking = (typeof Ranking)[keyof typeof Ranking];

/** See src/kernels/window/. Each of `spans` is two u32: the addresses of its starts and of its ends. */
export interface WindowKernels {
  windowChanges(lane: Lane, values: Pointer, validity: Pointer, rows: number, mask: Pointer): void;
  windowNumberSegments(starts: Pointer, count: number, result: Pointer): void;
  windowStep(
    partitions: Pointer,
    partitionCount: number,
    peers: Pointer,
    peerCount: number,
    distance: bigint,
    result: Pointer,
  ): void;
  windowSeek(
    partitions: Pointer,
    partitionCount: number,
    lane: Lane,
    keys: Pointer,
    targets: Pointer,
    validity: Pointer,
    descending: boolean,
    nullsFirst: boolean,
    past: boolean,
    result: Pointer,
  ): void;
  windowClamp(positions: Pointer, lows: Pointer, highs: Pointer, rows: number, result: Pointer): void;
  windowRank(ranking: Ranking, partitions: Pointer, partitionCount: number, peers: Pointer, result: Pointer): void;
  windowTiles(partitions: Pointer, partitionCount: number, counts: Pointer, validity: Pointer, result: Pointer): 0 | 1;
  windowShift(
    partitions: Pointer,
    partitionCount: number,
    offsets: Pointer,
    validity: Pointer,
    sign: 1 | -1,
    result: Pointer,
  ): void;
  windowNth(
    spans: Pointer,
    spanCount: number,
    ordinals: Pointer,
    validity: Pointer,
    rows: number,
    result: Pointer,
  ): 0 | 1;
  windowFound(positions: Pointer, rows: number, mask: Pointer): void;
  windowCount(
    spans: Pointer,
    spanCount: number,
    included: Pointer,
    rows: number,
    running: Pointer,
    result: Pointer,
    filled: Pointer,
  ): void;
  windowSumIntegers(
    spans: Pointer,
    spanCount: number,
    lane: Lane,
    values: Pointer,
    included: Pointer,
    rows: number,
    running: Pointer,
    result: Pointer,
  ): void;
  windowSumFloats(
    spans: Pointer,
    spanCount: number,
    lane: Lane,
    values: Pointer,
    included: Pointer,
    rows: number,
    orderedMax: number,
    tree: Pointer,
    result: Pointer,
  ): 0 | 1;
  windowExtreme(
    spans: Pointer,
    spanCount: number,
    greatest: boolean,
    lane: Lane,
    keys: Pointer,
    included: Pointer,
    rows: number,
    tree: Pointer,
    result: Pointer,
  ): void;
}
