import type { Batch } from "../../columnar/batch.ts";
import { BatchBuilder } from "../../columnar/builder.ts";
import type { RecursiveOperator, RoundOperator } from "../../plan/physical.ts";
import { inBatches, lanesOf } from "../buffer.ts";
import type { Run, TaskContext } from "../context.ts";
import { KeyTable } from "../hash/key-table.ts";

export function recursive(operator: RecursiveOperator, context: TaskContext): Run {
  const { recursion, columns, distinct } = operator;
  const seed = context.open(operator.seed);
  const step = context.open(operator.step);
  const lanes = lanesOf(columns);
  const scratch = context.arena.child();
  return async function* (arena) {
    const types = columns.map((column) => column.type);
    const seen = distinct ? new KeyTable(types, arena) : undefined;
    const unseen = (batch: Batch): Batch => {
      if (seen === undefined) return batch;
      const vectors = columns.map((_, index) => batch.column(index));
      return batch.select(seen.insert(vectors, batch.rows, scratch).added, scratch);
    };
    let last = arena.child();
    for (let source = seed; ; source = step) {
      const next = arena.child();
      const added = new BatchBuilder(lanes, next);
      for await (const batch of source()) {
        scratch.reset();
        const fresh = unseen(batch);
        if (fresh.rows > 0) added.append(fresh, scratch);
        yield fresh;
      }
      if (added.rows === 0) return;
      last.release();
      last = next;
      context.rounds.set(recursion, added.batch);
    }
  };
}

export function round({ recursion, positions }: RoundOperator, context: TaskContext): Run {
  return async function* (scratch) {
    const rows = context.rounds.get(recursion);
    if (rows === undefined) throw new Error("a recursion's seed reads the recursion");
    yield* inBatches(rows.pick(positions), scratch);
  };
}
