// Restates the nodes whose expressions have no one input to join a subquery to, in terms of nodes that have.
import { BOOL, INT4 } from "../../types/type.ts";
import { type ColumnFactory, compare, constant, not, reference, TRUE } from "../build.ts";
import { extend, filter, join, nullOutput, project, select, UNIT } from "../construct.ts";
import { copyPlan, freshColumns } from "../copy.ts";
import type { Expr } from "../expr.ts";
import { type Aggregate, columnsOf, type Join, type LogicalPlan, type Output, type Values } from "../logical.ts";
import { refersTo } from "../predicates.ts";
import { columnIds, hasSubquery } from "../walk.ts";

/** One projection that picks each row's expressions by its number. */
function valuesByNumber({ columns, rows }: Values, factory: ColumnFactory): LogicalPlan {
  const number = factory.create("row", INT4);
  const numbers = rows.map((_, i) => constant(i, INT4));
  const outputs = columns.map((column, at): Output => {
    const branches = rows.flatMap((row, i) => [compare("=", reference(number), numbers[i]), row[at]]);
    return { column, expr: { kind: "case", type: column.type, args: branches.toSpliced(-2, 1) } };
  });
  return project({ kind: "values", columns: [number], rows: numbers.map((each) => [each]) }, outputs);
}

/** For rows that hold subqueries or refer to an outer query. */
export function restateValues(plan: Values, factory: ColumnFactory): LogicalPlan {
  const { columns, rows } = plan;
  const rowAs = (row: readonly Expr[], names: Values["columns"]): LogicalPlan =>
    project(
      UNIT,
      names.map((column, i) => ({ column, expr: row[i] })),
    );
  if (rows.length === 1) return rowAs(rows[0], columns);
  if (!rows.some((row) => row.some(hasSubquery))) return valuesByNumber(plan, factory);
  return { kind: "union", columns, inputs: rows.map((row) => rowAs(row, freshColumns(columns, factory))) };
}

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
