import { type ColumnFactory, reference } from "./build.ts";
import { renaming, select } from "./construct.ts";
import { copyPlan } from "./copy.ts";
import type { AggregateCall, Expr, SortKey } from "./expr.ts";
import { columnsOf, type LogicalPlan } from "./logical.ts";
import { equalMeansSame } from "./properties.ts";
import { substitute } from "./walk.ts";

/** The first or last row of each group, under the input's own columns. It keeps a row for each group, and sorts nothing. */
export function endOfEachGroup(
  end: "first" | "last",
  rows: LogicalPlan,
  groupKeys: readonly Expr[],
  order: readonly SortKey[],
  factory: ColumnFactory,
): LogicalPlan {
  const columns = columnsOf(rows);
  const input = copyPlan(rows, factory);
  const renamed = renaming(columns, columnsOf(input));
  const ranking = order.map((key) => ({ ...key, expr: substitute(key.expr, renamed) }));
  const unclaimed = new Map(columns.map((column) => [column.id, column]));
  const keys = groupKeys.map((key) => {
    const own = key.kind === "column" && equalMeansSame(key.type) ? unclaimed.get(key.id) : undefined;
    if (own) unclaimed.delete(own.id);
    return { column: own ?? factory.create("key", key.type), expr: substitute(key, renamed) };
  });
  const aggregates = [...unclaimed.values()].map((column) => {
    const args = [substitute(reference(column), renamed)];
    const picked = { function: `${end}(anyelement)`, type: column.type, args, order: ranking };
    return { column, call: { ...picked, directArgs: [], distinct: false, filter: null } satisfies AggregateCall };
  });
  return select({ kind: "aggregate", input, keys, aggregates, groupingSets: null }, columns);
}
