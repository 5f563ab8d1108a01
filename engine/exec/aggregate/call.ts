// One aggregate call, with its FILTER, DISTINCT and ORDER BY.
import { type Arena, Lane, type Pointer } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import type { SortColumn } from "../../columnar/order.ts";
import { flattenAs } from "../../columnar/reshape.ts";
import { type Reader, valueReader } from "../../columnar/values.ts";
import { flatVector, type Vector } from "../../columnar/vector.ts";
import type { Accumulator } from "../../functions/aggregate.ts";
import { functionByKey } from "../../functions/registry.ts";
import type { AggregateCall, Expr } from "../../plan/expr.ts";
import { sameExpr } from "../../plan/walk.ts";
import { INT4 } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import type { Compiler } from "../expr/compiler.ts";
import { rowsPassing } from "../expr/logic.ts";
import type { Spiller } from "../spill/spiller.ts";
import { Holder } from "./holder.ts";
import { reducingAccumulator } from "./reducing.ts";

/** The state of a call for all the groups of one grouping set. */
export interface CallState {
  /** `groupIds` is 0 when there is one group. */
  add(batch: Batch, groupIds: Pointer, groups: number, scratch: Arena): void;
  /** Feeds in the rows that had to wait for all the others. `keys` has a row a group. */
  finish(keys: Batch, pause: () => Promise<void> | undefined): Promise<void>;
  readonly holder: Holder | undefined;
  result: Accumulator["result"];
}

/** The arguments, then the sort keys that are not among them; and the order, as columns of a Holder. */
function layOut({ args, order, distinct, function: key }: AggregateCall): { operands: Expr[]; order: SortColumn[] } {
  const operands = [...args];
  // Postgres finds distinct values by sorting them, which shows in array_agg and its like.
  const implied =
    distinct && !key.startsWith("count(") ? args.map((expr) => ({ expr, descending: false, nullsFirst: false })) : [];
  const columns = [...order, ...implied].map(({ expr, descending, nullsFirst }) => {
    const found = operands.findIndex((operand) => sameExpr(operand, expr));
    return { index: found >= 0 ? found + 1 : operands.push(expr), type: expr.type, descending, nullsFirst };
  });
  return { operands, order: columns };
}

/** `keyCompiler` is over the aggregation's keys. */
export function compileCall(
  call: AggregateCall,
  compiler: Compiler,
  keyCompiler: Compiler,
  spiller: Spiller,
): (arena: Arena) => CallState {
  const definition = functionByKey(call.function, "aggregate");
  const { operands, order } = layOut(call);
  const evaluators = operands.map((operand) => compiler.compile(operand));
  const conditions = call.filter === null ? [] : compiler.conditions(call.filter);
  const directs = call.directArgs.map((arg) => keyCompiler.compile(arg));
  const types = call.args.map((arg) => arg.type);
  const holding = { types: [INT4, ...operands.map(({ type }) => type)], order, distinct: call.distinct };

  return (arena) => {
    const context = { ...compiler.contextFor([...call.directArgs, ...call.args], call.type), arena };
    let directReaders: Reader<Value>[] = [];
    const directOf = (group: number): Value[] => directReaders.map((read) => read(group));
    const unsorted = definition.unsorted?.(context, order[0].descending, directOf);
    const keys = order.map((key) => ({ ...key, index: key.index - 1 }));
    const ranked = call.distinct ? undefined : definition.ranked?.(context, keys);
    const quick = ranked ?? unsorted ?? (directs.length === 0 ? definition.accumulator?.(context) : undefined);
    const accumulator = quick ?? reducingAccumulator(definition, context, types, directOf);
    const waits = call.distinct || (order.length > 0 && !unsorted && !ranked);
    const holder = waits ? new Holder(holding, spiller, arena) : undefined;
    const inputs = ranked ? operands : types;
    const argumentsOf = (column: (index: number) => Vector): Vector[] => inputs.map((_, index) => column(index));
    return {
      add(all, groupIds, groups, scratch) {
        const passing = rowsPassing(conditions, all, scratch);
        const batch = all.where(passing, scratch);
        if (batch.rows === 0) return;
        const ids = (): Vector => {
          const vector = flatVector(Lane.i32, groupIds || scratch.zeroed(all.rows * 4), 0, 0, groups - 1);
          return Batch.of(all.rows, [vector]).where(passing, scratch).column(0);
        };
        if (holder !== undefined) {
          holder.add(
            new Batch(batch.rows, (index) => (index === 0 ? ids() : evaluators[index - 1](batch, scratch))),
            scratch,
          );
          return;
        }
        accumulator.reserve(groups);
        const kept = batch === all ? groupIds : groupIds && flattenAs(ids(), Lane.i32, batch.rows, scratch).data;
        accumulator.add(
          argumentsOf((index) => evaluators[index](batch, scratch)),
          kept,
          batch.rows,
          scratch,
        );
      },
      holder,
      async finish(keys, pause) {
        accumulator.reserve(keys.rows);
        directReaders = directs.map((direct, index) => valueReader(direct(keys, arena), call.directArgs[index].type));
        if (holder === undefined) return;
        const scratch = arena.child();
        for await (const batch of holder.drain()) {
          scratch.reset();
          const groupIds = flattenAs(batch.column(0), Lane.i32, batch.rows, scratch).data;
          accumulator.add(
            argumentsOf((index) => batch.column(index + 1)),
            groupIds,
            batch.rows,
            scratch,
          );
          await pause();
        }
      },
      result: (start, count, scratch) => accumulator.result(start, count, scratch),
    };
  };
}
