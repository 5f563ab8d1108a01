import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { intersectMasks } from "../../columnar/mask.ts";
import { constantAt, copyPlain } from "../../columnar/reshape.ts";
import type { LimitOperator } from "../../plan/physical.ts";
import type { Run, TaskContext } from "../context.ts";
import { notDistinct } from "../expr/compare.ts";

export function limit({ input, count, offset, ties }: LimitOperator, context: TaskContext): Run {
  const source = context.open(input);
  const compiler = context.compilerFor(input.columns);
  const keys = ties?.map((key) => ({ type: key.type, evaluate: compiler.compile(key) }));
  const scratch = context.arena.child();

  /** A function that keeps the rows that tie with the last of `batch`. */
  function tiesWith(batch: Batch, arena: Arena): ((next: Batch) => Batch) | undefined {
    if (keys === undefined) return undefined;
    const last = keys.map(({ evaluate }) =>
      copyPlain(constantAt(evaluate(batch, scratch), batch.rows - 1, scratch), 1, arena),
    );
    return (next) => {
      const { rows } = next;
      const equal = keys.map(({ evaluate, type }, at) =>
        notDistinct(evaluate(next, scratch), last[at], type, rows, scratch),
      );
      return next.where(
        equal.reduce((all, { data }) => intersectMasks(all, data, rows, scratch), 0),
        scratch,
      );
    };
  }

  return async function* (arena) {
    if (count === 0) return;
    let toSkip = offset;
    let wanted = count;
    let keepTies: ((next: Batch) => Batch) | undefined;
    for await (const batch of source()) {
      scratch.reset();
      const start = Math.min(toSkip, batch.rows);
      const rows = Math.min(wanted, batch.rows - start);
      toSkip -= start;
      wanted -= rows;
      if (rows > 0) {
        const taken = rows === batch.rows ? batch : batch.slice(start, rows, scratch);
        yield taken;
        if (wanted === 0) keepTies = tiesWith(taken, arena);
      }
      if (wanted > 0) continue;
      if (keepTies === undefined) return;
      const rest = batch.slice(start + rows, batch.rows - start - rows, scratch);
      if (rest.rows === 0) continue;
      const tied = keepTies(rest);
      yield tied;
      if (tied.rows < rest.rows) return;
    }
  };
}
