import type { Pointer } from "../heap.ts";
import type { Metric } from "./vectors.ts";

/** See src/kernels/ivfpq_build.zig and ivfpq_search.zig. */
export interface IvfpqKernels {
  ivfpqListRows(
    metric: Metric,
    dimension: number,
    values: Pointer,
    validity: Pointer,
    rows: number,
    result: Pointer,
  ): number;
  ivfpqLoad(index: Pointer, values: Pointer, rows: Pointer, count: number, points: Pointer): void;
  ivfpqAssign(index: Pointer, points: Pointer, count: number, lists: Pointer): void;
  ivfpqRecenter(index: Pointer, points: Pointer, count: number, lists: Pointer, sizes: Pointer): void;
  ivfpqTrainPair(index: Pointer, pair: number, points: Pointer, count: number, lists: Pointer, rounds: number): void;
  ivfpqLayOut(index: Pointer, rows: Pointer, lists: Pointer, count: number, cursors: Pointer): void;
  ivfpqEncode(index: Pointer, list: number, values: Pointer, point: Pointer): void;
  ivfpqSearch(
    index: Pointer,
    query: Pointer,
    probes: number,
    kept: Pointer,
    rows: number,
    mask: Pointer,
    wanted: number,
    work: Pointer,
    result: Pointer,
  ): number;
}
