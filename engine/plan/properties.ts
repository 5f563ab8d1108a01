// What is certain of a plan's rows. Each answer errs towards "no".

import type { SqlType } from "../types/type.ts";
import { conjuncts } from "./build.ts";
import { definitionRead, joinKey } from "./estimate.ts";
import type { ColumnId, Expr } from "./expr.ts";
import type { Join, Limit, LogicalPlan } from "./logical.ts";
import { columnIds } from "./walk.ts";

/** A Limit's numbers, if both are known and the count is a true bound. */
export function boundsOf({ count, offset, ties }: Limit): { count: number; offset: number } | undefined {
  if (ties !== null || count.kind !== "constant" || offset.kind !== "constant" || count.value === null)
    return undefined;
  const bounds = { count: Number(count.value), offset: Number(offset.value ?? 0) };
  return Number.isSafeInteger(bounds.count + bounds.offset) ? bounds : undefined;
}

export function columnIdsAmong(exprs: readonly Expr[]): Set<ColumnId> {
  return new Set(exprs.flatMap((expr) => (expr.kind === "column" ? [expr.id] : [])));
}

/** Whether no two rows agree on these columns. With none, whether there is one row at most. */
function isUniqueOn(plan: LogicalPlan, ids: ReadonlySet<ColumnId>): boolean {
  switch (plan.kind) {
    case "values":
      return plan.rows.length <= 1;
    case "scan":
      return plan.table.primaryKey?.every((at) => ids.has(plan.columns[plan.positions.indexOf(at)]?.id)) ?? false;
    case "aggregate":
      return plan.groupingSets === null && plan.keys.every(({ column }) => ids.has(column.id));
    case "project": {
      const sources = plan.outputs.filter(({ column }) => ids.has(column.id)).map(({ expr }) => expr);
      return isUniqueOn(plan.input, columnIdsAmong(sources));
    }
    case "limit":
      return (boundsOf(plan)?.count ?? 2) <= 1 || isUniqueOn(plan.input, ids);
    case "topN":
      return plan.count <= 1 || isUniqueOn(plan.input, ids);
    case "join":
      return ["semi", "anti", "mark", "single", "asof"].includes(plan.type) && isUniqueOn(plan.left, ids);
    case "filter":
    case "sort":
    case "window":
    case "with":
      return isUniqueOn(plan.input, ids);
    default:
      return false;
  }
}

/** Whether the rows come in an order that the query asked for. */
export function isSorted(plan: LogicalPlan): boolean {
  switch (plan.kind) {
    case "sort":
    case "topN":
      return true;
    case "join":
      return isSorted(plan.left);
    case "sharedScan": {
      const definition = definitionRead(plan);
      return definition !== undefined && isSorted(definition);
    }
    case "filter":
    case "project":
    case "limit":
    case "expand":
    case "with":
      return isSorted(plan.input);
    default:
      return false;
  }
}

const LOOSELY_EQUAL = new Set(["float4", "float8", "interval", "json", "jsonb", "record"]);

/** Whether equal values are alike in every way, unlike 1.0 and 1.00, 0 and -0, or a day and 24 hours. */
export function equalMeansSame(type: SqlType): boolean {
  if (type.name === "array") return equalMeansSame(type.element);
  if (type.name === "numeric" || type.name === "bpchar") return type.modifier !== undefined;
  return !LOOSELY_EQUAL.has(type.name);
}

/** Whether the join yields each left row exactly once. */
export function keepsLeftRows({ type, left, right, condition }: Join): boolean {
  if (type !== "left" && type !== "single") return type === "mark" || type === "asof";
  const keys = conjuncts(condition).flatMap((part) => {
    const key = joinKey(part, columnIds(left), columnIds(right));
    return key === undefined ? [] : [key[1]];
  });
  return isUniqueOn(right, columnIdsAmong(keys));
}
