import type { Arena, Lane } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { inBatches } from "../buffer.ts";
import type { Run } from "../context.ts";
import { loads, peek } from "./loads.ts";
import type { Spiller } from "./spiller.ts";
import { Spool } from "./spool.ts";

/** Keeps rows for as long as `arena`, in memory if they fit. The result reads them, any number of times. */
export async function keepRows(
  batches: AsyncIterable<Batch>,
  lanes: readonly Lane[],
  spiller: Spiller,
  arena: Arena,
): Promise<Run> {
  const { first, every } = await peek(loads(batches, { lanes }, spiller, arena));
  if (first.isWhole) {
    return async function* (scratch) {
      yield* inBatches(first.all, scratch);
    };
  }
  const spool = new Spool(spiller, spiller.file(arena), lanes.length);
  for await (const load of every) {
    await spool.add(load.all, load.arena.child());
    load.arena.release();
  }
  return (scratch) => spool.read(scratch);
}
