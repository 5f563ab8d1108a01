// For the operators that hold all their rows at once.
import type { Arena, Lane } from "../../wasm/index.ts";
import type { Batch } from "../columnar/batch.ts";
import { BatchBuilder } from "../columnar/builder.ts";
import type { Selection } from "../columnar/mask.ts";
import { BATCH_ROWS } from "../limits.ts";
import { definitionOf } from "../types/registry.ts";
import type { SqlType } from "../types/type.ts";

export function lanesOf(columns: readonly { readonly type: SqlType }[]): Lane[] {
  return columns.map((column) => definitionOf(column.type).lane);
}

/** All the rows as one batch, which lives in `arena`. */
export async function collect(
  batches: AsyncIterable<Batch>,
  columns: readonly { readonly type: SqlType }[],
  arena: Arena,
): Promise<Batch> {
  const builder = new BatchBuilder(lanesOf(columns), arena);
  const scratch = arena.child();
  for await (const batch of batches) {
    scratch.reset();
    builder.append(batch, scratch);
  }
  scratch.release();
  return builder.batch;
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
