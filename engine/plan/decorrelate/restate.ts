// Restates the nodes whose expressions have no one input to join a subquery to, in terms of nodes that have.
import { BOOL } from "../../types/type.ts";
import { type ColumnFactory, not, reference, TRUE } from "../build.ts";
import { extend, filter, join, nullOutput, project, select, UNIT } from "../construct.ts";
import { copyPlan, freshColumns } from "../copy.ts";
import type { Expr } from "../expr.ts";
import { type Aggregate, columnsOf, type Join, type LogicalPlan, type Output } from "../logical.ts";
import { refersTo } from "../predicates.ts";
import { columnIds, hasSubquery } from "../walk.ts";

function lateralLeftJoin(left: LogicalPlan, right: LogicalPlan, condition: Expr): Join {
  return { ...join("left", left, filter(right, [condition]), []), lateral: true };
}

/** The left join, and then the right rows that have no match. */
function restateFullJoin(plan: Join, factory: ColumnFactory): LogicalPlan {
  const [first, second] = [copyPlan(plan, factory), copyPlan(plan, factory)] as Join[];
  const matches = filter(second.left, [second.condition]);
  const exists: Expr = { kind: "subquery", type: BOOL, args: [], mode: "exists", plan: matches };
  const padding = freshColumns(columnsOf(second.left), factory);
  const unmatched = extend(filter(second.right, [not(exists)]), padding.map(nullOutput));
  return {
    kind: "union",
    columns: columnsOf(plan),
    inputs: [
      lateralLeftJoin(first.left, first.right, first.condition),
      select(unmatched, [...padding, ...columnsOf(second.right)]),
    ],
  };
}

/** For a join with a subquery in its condition. */
export function restateJoin(plan: Join, factory: ColumnFactory): LogicalPlan {
  const { type, left, right, condition } = plan;
  if (type === "inner") return filter({ ...plan, condition: TRUE }, [condition]);
  if (type === "full") return restateFullJoin(plan, factory);
  if (type === "left") return lateralLeftJoin(left, right, condition);
  if (type === "right") return select(lateralLeftJoin(right, left, condition), columnsOf(plan));
  throw new Error(`a subquery in the condition of a ${type} join`);
}

/** Direct arguments that hold a subquery, and refer to no key, are computed ahead of the aggregation. */
export function restateDirectArguments(plan: Aggregate, factory: ColumnFactory): LogicalPlan | undefined {
  const outputs: Output[] = [];
  const hoist = (expr: Expr): Expr => {
    if (!hasSubquery(expr) || refersTo(expr, columnIds(plan))) return expr;
    const column = factory.create("argument", expr.type);
    outputs.push({ column, expr });
    return reference(column);
  };
  const aggregates = plan.aggregates.map(({ column, call }) => ({
    column,
    call: { ...call, directArgs: call.directArgs.map(hoist) },
  }));
  if (outputs.length === 0) return undefined;
  return select(
    { ...join("inner", project(UNIT, outputs), { ...plan, aggregates }, []), lateral: true },
    columnsOf(plan),
  );
}
