import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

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
  sortRows(keys: Pointer, rows: number, scratch: Pointer, order: Pointer): void;
  /** Each run is four u32: its keys, its row count, where to write its places, and the count taken. */
  mergeRuns(runs: Pointer, count: number): number;
}
