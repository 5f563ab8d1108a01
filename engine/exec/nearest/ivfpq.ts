// The index over the vectors of one row group. wasm/src/kernels/vectors/index.zig describes its parts.
import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import type { Metric } from "../../../wasm/kernels/vectors.ts";
import type { Selection } from "../../columnar/mask.ts";
import { IVFPQ_LISTS_MAX } from "../../limits.ts";

const BLOCK_ROWS = 16;
const CODEWORDS = 16;
const LIST_ROWS_MIN = 64;
const SAMPLE_ROWS_PER_LIST = 96;
const SAMPLE_ROWS_MIN = 2048;
const TRAINING_ROUNDS = 6;
/** Rows assigned between two checkpoints. */
const STEP_ROWS = 1024;

export interface IndexShape {
  readonly metric: Metric;
  readonly dimension: number;
  /** By default, half the square root of the rows. */
  readonly lists?: number;
}

/** How far a search looks. */
export interface Effort {
  readonly probes: number;
  readonly candidates: number;
}

/** The rows that a search may find. */
export interface Eligible {
  /** Those of the indexed rows that are left, if some are deleted. The mask and the result then count among these. */
  readonly kept?: Selection;
  /** 0 for all. */
  readonly mask: Pointer;
}

/** Evenly spread, but off any period that the rows may have. */
export function sampleOf({ rows, indices }: Selection, count: number, arena: Arena): Selection {
  const sample = arena.lane(Lane.i32, count);
  const step = rows / count;
  for (let at = 0; at < count; at++) {
    const jitter = (at * Math.SQRT2) % 1;
    memory.i32[sample / 4 + at] = memory.i32[indices / 4 + Math.floor((at + jitter) * step)];
  }
  return { rows: count, indices: sample };
}

export class Ivfpq {
  readonly lists: number;
  private readonly width: number;
  private readonly header: Pointer;
  private readonly centroids: Pointer;

  /** Indexes the rows `indexed` of `values`, which is not needed afterwards. */
  constructor(shape: IndexShape, values: Pointer, indexed: Selection, arena: Arena, scratch: Arena) {
    const { rows } = indexed;
    const lists = Math.ceil(Math.min(shape.lists ?? Math.sqrt(rows) / 2, rows / LIST_ROWS_MIN, IVFPQ_LISTS_MAX));
    const width = Math.ceil(shape.dimension / 4) * 4;
    const slots = rows + lists * BLOCK_ROWS;
    const partBytes = [4 * lists * width, 4 * CODEWORDS * width, 4 * (lists + 1), 4 * slots, (slots * width) / 4];
    const parts = partBytes.map((bytes) => arena.zeroed(bytes));
    const header = [shape.metric, shape.dimension, width, lists, ...parts];
    this.lists = lists;
    this.width = width;
    this.centroids = parts[0];
    this.header = arena.allocate(4 * header.length);
    memory.i32.set(header, this.header / 4);
    this.train(values, indexed, scratch);
    this.fill(values, indexed, scratch);
  }

  /** The rows that seem nearest to the value at `query`, in their own order. Fewer than asked for only if there are no more. */
  search(query: Pointer, { probes, candidates }: Effort, { kept, mask }: Eligible, arena: Arena): Selection {
    const work = arena.allocate(8 * (this.lists + candidates) + 44 * this.width);
    const indices = arena.lane(Lane.i32, candidates);
    const { indices: left = 0, rows: count = 0 } = kept ?? {};
    return {
      rows: kernels.ivfpqSearch(this.header, query, probes, left, count, mask, candidates, work, indices),
      indices,
    };
  }

  private train(values: Pointer, indexed: Selection, scratch: Arena): void {
    const { header, lists, width } = this;
    const count = Math.min(indexed.rows, Math.max(lists * SAMPLE_ROWS_PER_LIST, SAMPLE_ROWS_MIN));
    const points = scratch.lane(Lane.f32, count * width);
    const [assigned, sizes] = [scratch.lane(Lane.i32, count), scratch.lane(Lane.f32, lists)];
    kernels.ivfpqLoad(header, values, sampleOf(indexed, count, scratch).indices, count, points);
    kernels.ivfpqLoad(header, values, sampleOf(indexed, lists, scratch).indices, lists, this.centroids);
    for (let round = 0; round < TRAINING_ROUNDS; round++) {
      scratch.checkpoint();
      kernels.ivfpqAssign(header, points, count, assigned);
      kernels.ivfpqRecenter(header, points, count, assigned, sizes);
    }
    for (let pair = 0; pair < width / 2; pair++) {
      scratch.checkpoint();
      kernels.ivfpqTrainPair(header, pair, points, count, assigned, TRAINING_ROUNDS);
    }
  }

  private fill(values: Pointer, { rows, indices }: Selection, scratch: Arena): void {
    const { header, lists, width } = this;
    const [points, assigned] = [scratch.lane(Lane.f32, STEP_ROWS * width), scratch.lane(Lane.i32, rows)];
    for (let start = 0; start < rows; start += STEP_ROWS) {
      const count = Math.min(STEP_ROWS, rows - start);
      scratch.checkpoint();
      kernels.ivfpqLoad(header, values, indices + 4 * start, count, points);
      kernels.ivfpqAssign(header, points, count, assigned + 4 * start);
    }
    kernels.ivfpqLayOut(header, indices, assigned, rows, scratch.lane(Lane.i32, lists));
    for (let list = 0; list < lists; list++) {
      scratch.checkpoint();
      kernels.ivfpqEncode(header, list, values, points);
    }
  }
}
