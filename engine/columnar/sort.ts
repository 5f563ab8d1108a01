// Sorts a batch of any size, in steps that are short enough for a cancel to get in between.
import { type Arena, kernels, Lane, memory, type Pointer, withArena } from "../../wasm/index.ts";
import { SORT_BUCKETS, SORT_ENTRY_BYTES } from "../../wasm/kernels/sort.ts";
import type { Batch } from "./batch.ts";
import type { Selection } from "./mask.ts";
import { type SortColumn, wholeSortKeys } from "./order.ts";

const STEP_ROWS = 2 ** 15;

function keysOf(batch: Batch, order: readonly SortColumn[], arena: Arena): Pointer {
  if (batch.rows <= STEP_ROWS) return wholeSortKeys(batch, order, arena).data;
  const keys = arena.lane(Lane.bytes, batch.rows);
  for (let start = 0; start < batch.rows; start += STEP_ROWS) {
    const rows = Math.min(STEP_ROWS, batch.rows - start);
    const { data } = wholeSortKeys(batch.slice(start, rows, arena), order, arena);
    memory.u8.copyWithin(keys + start * 8, data, data + rows * 8);
  }
  return keys;
}

function sortByKeys(keys: Pointer, rows: number, indices: Pointer, arena: Arena): void {
  const [entries, spare] = [arena.allocate(rows * SORT_ENTRY_BYTES), arena.allocate(rows * SORT_ENTRY_BYTES)];
  const ends = arena.allocate(SORT_BUCKETS * 4);
  kernels.sortStart(keys, rows, entries);
  const buckets = [{ first: entries, count: rows, depth: 0 }];
  for (let bucket = buckets.pop(); bucket !== undefined; bucket = buckets.pop()) {
    const { first, count } = bucket;
    arena.checkpoint();
    if (count <= STEP_ROWS) {
      kernels.sortEntries(keys, first, count, spare, bucket.depth);
      continue;
    }
    const depth = kernels.sortSplit(keys, first, count, spare, bucket.depth, ends);
    if (depth < 0) continue;
    let start = 0;
    for (const end of memory.i32.subarray(ends / 4, ends / 4 + SORT_BUCKETS)) {
      if (end - start > 1) buckets.push({ first: first + start * SORT_ENTRY_BYTES, count: end - start, depth });
      start = end;
    }
  }
  kernels.sortFinish(entries, rows, indices);
}

/** The rows in order. Equal rows keep the order that they had. */
export function sortedRows(batch: Batch, order: readonly SortColumn[], arena: Arena): Selection {
  const { rows } = batch;
  const indices = arena.lane(Lane.i32, rows);
  withArena((scratch) => sortByKeys(keysOf(batch, order, scratch), rows, indices, scratch), arena);
  return { rows, indices };
}
