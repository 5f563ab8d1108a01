// Clients such as ADBC list a table's columns with no ORDER BY, and trust that they come in the table's order, as they
// mostly do from Postgres. A hash join may give another, so such a query is sorted.
import { reference } from "../../plan/build.ts";
import type { Column } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan } from "../../plan/logical.ts";
import { SystemTable } from "./table.ts";

/** For each relation that has a row for every column, what tells the table and then the place in it. */
const ORDERS: Readonly<Record<string, readonly string[]>> = {
  pg_attribute: ["attrelid", "attnum"],
  columns: ["table_schema", "table_name", "ordinal_position"],
};

function orderOf(plan: LogicalPlan): Column[] | undefined {
  if (plan.kind === "filter" || plan.kind === "project") return orderOf(plan.input);
  if (plan.kind === "join") return orderOf(plan.left) ?? orderOf(plan.right);
  if (plan.kind !== "scan" || !(plan.table instanceof SystemTable)) return undefined;
  return ORDERS[plan.table.name]?.flatMap((name) => plan.columns.filter((column) => column.name === name));
}

function joins(plan: LogicalPlan): boolean {
  return plan.kind === "join" || ((plan.kind === "filter" || plan.kind === "project") && joins(plan.input));
}

/** Takes a plan as it was bound. One that sorts or groups, or has no join, is left as it is. */
export function inColumnOrder(plan: LogicalPlan): LogicalPlan {
  if (plan.kind !== "project" || !joins(plan.input)) return plan;
  const available = new Set(columnsOf(plan.input).map(({ id }) => id));
  const order = orderOf(plan.input);
  if (!order?.every(({ id }) => available.has(id))) return plan;
  const keys = order.map((column) => ({ expr: reference(column), descending: false, nullsFirst: false }));
  return { ...plan, input: { kind: "sort", input: plan.input, keys } };
}
