import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { functionByKey } from "../../functions/registry.ts";
import type { AggregateOperator } from "../../plan/physical.ts";
import type { Run, TaskContext } from "../context.ts";
import { extendRows } from "../extend.ts";
import { Aggregator } from "./aggregator.ts";
import { compileCall } from "./call.ts";
import { keptBytes } from "./reducing.ts";

export function aggregate(operator: AggregateOperator, context: TaskContext): Run {
  const { input, keys, aggregates, groupingSets, phase } = operator;
  const source = context.open(input);
  const compiler = context.compilerFor(input.columns);
  const spiller = context.spillerFor(operator);
  const keyColumns = keys.map((key) => key.column);
  const calls = aggregates.map(({ call }) => compileCall(call, compiler, context.compilerFor(keyColumns), spiller));
  const sets = (groupingSets?.sets ?? [[...keys.keys()]]).map((set, number) => ({ keys: set, number }));
  const keepers = aggregates.filter(({ call }) => functionByKey(call.function, "aggregate").keepsValues).length;
  const { columns, positions, extend } = extendRows(
    input.columns,
    keys.map((key) => key.expr),
    compiler,
  );
  const aggregator = new Aggregator({ columns, keys: positions, calls }, spiller);

  function stateBytes(batch: Batch, scratch: Arena): number {
    return (
      keepers *
      keptBytes(
        input.columns.map((_, index) => batch.column(index)),
        batch.rows,
        scratch,
      )
    );
  }

  return (arena) => {
    const batches = extend(source(), arena);
    if (keys.length === 0) return aggregator.inFull(batches, sets, arena);
    if (phase === "partial") return aggregator.inParts(batches, sets, arena);
    if (keepers > 0 && groupingSets === null) return aggregator.groupByGroup(batches, sets[0], stateBytes, arena);
    return aggregator.inFull(batches, sets, arena);
  };
}
