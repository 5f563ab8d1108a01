// For the operators that hold all their rows at once.
import { type Arena, kernels, Lane } from "../../wasm/index.ts";
import type { Batch } from "../columnar/batch.ts";
import type { Selection } from "../columnar/mask.ts";
import { flatten } from "../columnar/reshape.ts";
import { laneOf, type Vector } from "../columnar/vector.ts";
import { SqlError, SqlState } from "../errors.ts";
import { BATCH_ROWS, NUMBERED_ROWS_MAX } from "../limits.ts";
import { definitionOf } from "../types/registry.ts";
import type { SqlType } from "../types/type.ts";

export function lanesOf(columns: readonly { readonly type: SqlType }[]): Lane[] {
  return columns.map((column) => definitionOf(column.type).lane);
}

/** The length of a vector's values, if they vary in it. Each row counts, also where a dictionary holds its value once. */
export function textBytes(vector: Vector, rows: number, scratch: Arena): number {
  return laneOf(vector) === Lane.bytes ? kernels.bytesLength(flatten(vector, rows, scratch).data, 0, rows) : 0;
}

export function checkNumberable(rows: number): void {
  if (rows <= NUMBERED_ROWS_MAX) return;
  throw new SqlError(
    SqlState.programLimitExceeded,
    `a join or a window partition has more than ${NUMBERED_ROWS_MAX} rows to number`,
  );
}

/** Cuts a batch of any size into ordinary ones. `scratch` is reset for each. */
export function* inBatches(all: Batch, scratch: Arena): Generator<Batch> {
  for (let start = 0; start < all.rows; start += BATCH_ROWS) {
    scratch.reset();
    yield all.slice(start, Math.min(BATCH_ROWS, all.rows - start), scratch);
  }
}

/** The same, of the selected rows alone. */
export function* selectedBatches(all: Batch, { rows, indices }: Selection, scratch: Arena): Generator<Batch> {
  for (let start = 0; start < rows; start += BATCH_ROWS) {
    scratch.reset();
    yield all.select({ rows: Math.min(BATCH_ROWS, rows - start), indices: indices + start * 4 }, scratch);
  }
}
