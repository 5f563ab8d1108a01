import { reference } from "../build.ts";
import { define } from "../construct.ts";
import type { AggregateCall, ColumnId, Expr } from "../expr.ts";
import { exprKey } from "../expr-key.ts";
import { type Aggregate, columnsOf, type LogicalPlan, type Output } from "../logical.ts";
import { equalMeansSame } from "../properties.ts";
import { isVolatile, referencedColumns, substitute, transformUp } from "../walk.ts";

type Definitions = Map<ColumnId, Expr>;

function exprsOf({ args, directArgs, filter, order }: AggregateCall): Expr[] {
  return [...args, ...directArgs, ...(filter ? [filter] : []), ...order.map(({ expr }) => expr)];
}

function callKey(call: AggregateCall): string {
  const directions = call.order.map(({ descending, nullsFirst }) => [descending, nullsFirst]);
  return [call.function, call.distinct, call.filter !== null, directions, exprsOf(call).map(exprKey)].join(" ");
}

/** The items whose key is new. Each of the others is defined as the first like it. */
function firstOfEach<T extends Pick<Output, "column">>(
  items: readonly T[],
  keyOf: (item: T) => string | undefined,
  definitions: Definitions,
): readonly T[] {
  if (items.length < 2) return items;
  const firsts = new Map<string | undefined, T>();
  return items.filter((item) => {
    const key = keyOf(item);
    const first = key === undefined ? undefined : firsts.get(key);
    if (first === undefined) firsts.set(key, item);
    else definitions.set(item.column.id, reference(first.column));
    return first === undefined;
  });
}

function independentKeys(plan: Aggregate, definitions: Definitions): readonly Output[] {
  const hasDirectArgs = plan.aggregates.some(({ call }) => call.directArgs.some(({ kind }) => kind !== "constant"));
  if (plan.keys.length < 2 || plan.groupingSets !== null || hasDirectArgs) return plan.keys;
  const bases: Definitions = new Map();
  for (const { column, expr } of plan.keys) {
    if (expr.kind === "column" && equalMeansSame(expr.type) && !bases.has(expr.id))
      bases.set(expr.id, reference(column));
  }
  const isDerived = ({ expr }: Output): boolean =>
    expr.kind !== "column" && !isVolatile(expr) && [...referencedColumns(expr)].every((id) => bases.has(id));
  // With no key left there would be a row even for no input.
  const keys = plan.keys.every(isDerived) ? plan.keys.slice(0, 1) : plan.keys.filter((key) => !isDerived(key));
  for (const key of plan.keys) if (!keys.includes(key)) definitions.set(key.column.id, substitute(key.expr, bases));
  return firstOfEach(keys, ({ expr }) => (isVolatile(expr) ? undefined : exprKey(expr)), definitions);
}

function simplifyAggregate(plan: Aggregate): LogicalPlan {
  const definitions: Definitions = new Map();
  const keys = independentKeys(plan, definitions);
  const aggregates = firstOfEach(
    plan.aggregates,
    ({ call }) => (exprsOf(call).some(isVolatile) ? undefined : callKey(call)),
    definitions,
  );
  return definitions.size === 0 ? plan : define({ ...plan, keys, aggregates }, columnsOf(plan), definitions);
}

/** Computes a repeated aggregate once, and a key that is a function of other keys once for each group. */
export function simplifyAggregates(plan: LogicalPlan): LogicalPlan {
  return transformUp(plan, (node) => (node.kind === "aggregate" ? simplifyAggregate(node) : node));
}
