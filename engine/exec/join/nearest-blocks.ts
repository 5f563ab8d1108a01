// An as-of join in blocks. Each block offers every left row its own nearest row, and a sort finds the best offer.
import { type Arena, kernels, Lane, memory } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { filledMask } from "../../columnar/mask.ts";
import { flatten, flattenAs } from "../../columnar/reshape.ts";
import { constantOf } from "../../columnar/values.ts";
import type { AsOf } from "../../plan/logical.ts";
import type { JoinOperator } from "../../plan/physical.ts";
import { INT4 } from "../../types/type.ts";
import type { TaskContext } from "../context.ts";
import { numbered } from "../operators/simple.ts";
import { sorted } from "../operators/sort.ts";
import type { Load } from "../spill/loads.ts";
import type { Spiller } from "../spill/spiller.ts";
import type { Spool } from "../spill/spool.ts";
import { type BlockJoin, withoutRowNumbers, withRowNumbers } from "./blocks.ts";
import { builderFor } from "./in-memory.ts";

/** Of rows that are sorted by the numbers in column `index`, the first with each number. */
async function* firstOfEach(batches: AsyncIterable<Batch>, index: number, scratch: Arena): AsyncGenerator<Batch> {
  let last = -1;
  for await (const batch of batches) {
    const { rows } = batch;
    scratch.reset();
    const { data } = flattenAs(batch.column(index), Lane.i32, rows, scratch);
    const firsts = filledMask(false, rows, scratch);
    kernels.windowChanges(Lane.i32, data, 0, rows, firsts);
    if (memory.view.getInt32(data, true) !== last) memory.u8[firsts] |= 1;
    last = memory.view.getInt32(data + (rows - 1) * 4, true);
    yield batch.where(firsts, scratch);
  }
}

export function nearestBlockJoin(planned: JoinOperator, asOf: AsOf, spiller: Spiller, context: TaskContext): BlockJoin {
  const operator = withRowNumbers(planned);
  const build = builderFor(operator, context);
  const timeOf = context.compilerFor(planned.right.columns).compile(asOf.right);
  const width = planned.left.columns.length;
  const joinedWidth = operator.columns.length;
  const columns = [...operator.columns, { type: asOf.right.type }, { type: INT4 }];
  const order = [
    { index: width, type: INT4, descending: false, nullsFirst: false },
    { index: joinedWidth, type: asOf.right.type, descending: asOf.op.startsWith(">"), nullsFirst: false },
    { index: joinedWidth + 1, type: INT4, descending: true, nullsFirst: false },
  ];

  /** The joined rows, then the right row's time, which is NULL without a match, and the block's number. */
  async function* offers(left: Spool, blocks: AsyncIterable<Load>): AsyncGenerator<Batch> {
    let number = 0;
    for await (const block of blocks) {
      const { all, arena } = block;
      const blockNumber = constantOf(number++, INT4, arena);
      if (all.rows > 0) {
        const timed = all.beside(planned.right.columns.length, () => flatten(timeOf(all, arena), all.rows, arena));
        const prober = build({ ...block, all: timed });
        for await (const batch of prober(() => numbered(left.read(arena), width, arena.child()), arena)) {
          if (batch.rows > 0) yield batch.beside(joinedWidth + 1, () => blockNumber);
        }
      }
      arena.release();
    }
  }

  return async function* (left, blocks, arena) {
    const best = firstOfEach(sorted(offers(left, blocks), columns, order, spiller, arena), width, arena.child());
    for await (const batch of best) yield withoutRowNumbers(planned, batch);
  };
}
