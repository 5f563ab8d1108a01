import type { Arena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { constantOf } from "../../columnar/values.ts";
import { nullVector, type Vector } from "../../columnar/vector.ts";
import { BATCH_ROWS } from "../../limits.ts";
import type { AggregateOperator } from "../../plan/physical.ts";
import { INT4 } from "../../types/type.ts";
import { lanesOf } from "../buffer.ts";
import type { Run, TaskContext } from "../context.ts";
import { Groups } from "../hash/groups.ts";
import { type CallState, compileCall } from "./call.ts";

/** The groups of one grouping set. A plain GROUP BY has one set, of all the keys. */
interface Grouping {
  readonly set: readonly number[];
  /** Absent for the empty set, which is always one group. */
  readonly groups: Groups | undefined;
  readonly states: readonly CallState[];
}

export function aggregate(operator: AggregateOperator, context: TaskContext): Run {
  const { input, keys, aggregates, groupingSets } = operator;
  const source = context.open(input);
  const compiler = context.compilerFor(input.columns);
  const keyColumns = keys.map((key) => key.column);
  const keyEvaluators = keys.map((key) => compiler.compile(key.expr));
  const calls = aggregates.map(({ call }) => compileCall(call, compiler, context.compilerFor(keyColumns)));
  const lanes = lanesOf(keyColumns);
  const scratch = context.arena.child();

  function start(set: readonly number[], arena: Arena): Grouping {
    const types = set.map((key) => keyColumns[key].type);
    return {
      set,
      groups: set.length === 0 ? undefined : new Groups(types, arena),
      states: calls.map((call) => call(arena)),
    };
  }

  function keysOf({ set, groups }: Grouping, arena: Arena): Batch {
    const present = groups?.keys ?? Batch.of(1, []);
    return new Batch(present.rows, (key) =>
      set.includes(key) ? present.column(set.indexOf(key)) : nullVector(lanes[key], arena),
    );
  }

  async function* results(grouping: Grouping, setNumber: Vector, arena: Arena): AsyncGenerator<Batch> {
    const all = keysOf(grouping, arena);
    if (all.rows === 0) return;
    for (const state of grouping.states) for (const _ of state.finish(all)) await context.pause();
    for (let first = 0; first < all.rows; first += BATCH_ROWS) {
      scratch.reset();
      const rows = Math.min(BATCH_ROWS, all.rows - first);
      yield all
        .slice(first, rows, scratch)
        .beside(keys.length, (index) => grouping.states[index]?.result(first, rows, scratch) ?? setNumber);
    }
  }

  return async function* (arena) {
    const groupings = (groupingSets?.sets ?? [keys.map((_, index) => index)]).map((set) => start(set, arena));
    for await (const batch of source()) {
      scratch.reset();
      const vectors = new Batch(batch.rows, (key) => keyEvaluators[key](batch, scratch));
      for (const { set, groups, states } of groupings) {
        const ids =
          groups?.assign(
            set.map((key) => vectors.column(key)),
            batch.rows,
            scratch,
          ) ?? 0;
        for (const state of states) state.add(batch, ids, groups?.count ?? 1, scratch);
      }
    }
    for (const [number, grouping] of groupings.entries())
      yield* results(grouping, constantOf(number, INT4, arena), arena);
  };
}
