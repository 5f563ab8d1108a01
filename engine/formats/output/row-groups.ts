import { Arena, withArena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { BatchBuilder } from "../../columnar/builder.ts";
import { OUTPUT_GROUP_BYTES_MAX, ROW_GROUP_ROWS } from "../../limits.ts";
import { definitionOf } from "../../types/registry.ts";
import type { Field } from "../../types/type.ts";
import type { RowGroupColumns } from "../file-encoder.ts";

/** None is empty, and each is valid until the next is asked for. */
export async function* rowGroups(
  batches: AsyncIterable<Batch>,
  fields: readonly Field[],
): AsyncGenerator<RowGroupColumns> {
  const lanes = fields.map(({ type }) => definitionOf(type).lane);
  let arena = new Arena();
  try {
    let builder = new BatchBuilder(lanes, arena);
    for await (const batch of batches) {
      withArena((scratch) => builder.append(batch, scratch), arena);
      if (builder.rows < ROW_GROUP_ROWS && arena.bytes < OUTPUT_GROUP_BYTES_MAX) continue;
      yield builder;
      arena.release();
      arena = new Arena();
      builder = new BatchBuilder(lanes, arena);
    }
    if (builder.rows > 0) yield builder;
  } finally {
    arena.release();
  }
}
