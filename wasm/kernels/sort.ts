import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

export const SORT_ENTRY_BYTES = 12;
export const SORT_BUCKETS = 256;

/** See src/kernels/sort.zig. */
export interface SortKernels {
  sortKeysStart(texts: Pointer, textCount: number, fixed: number, rows: number, heap: Pointer, keys: Pointer): void;
  sortKeysAppend(
    lane: Lane,
    values: Pointer,
    validity: Pointer,
    descending: boolean,
    nullsFirst: boolean,
    rows: number,
    keys: Pointer,
  ): void;
  sortStart(keys: Pointer, rows: number, entries: Pointer): void;
  sortSplit(keys: Pointer, entries: Pointer, count: number, spare: Pointer, depth: number, ends: Pointer): number;
  sortEntries(keys: Pointer, entries: Pointer, count: number, spare: Pointer, depth: number): void;
  sortFinish(entries: Pointer, rows: number, order: Pointer): void;
  /** Each run is four u32: its keys, its row count, where to write its places, and the count taken. */
  mergeRuns(runs: Pointer, count: number): number;
}
