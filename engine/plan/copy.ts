// A second copy of a plan, which can stand in one statement with the first.
import { type ColumnFactory, reference } from "./build.ts";
import type { Column, ColumnId, Expr } from "./expr.ts";
import { columnsOf, type LogicalPlan } from "./logical.ts";
import { mapExpressions, substitute, transformDeep } from "./walk.ts";

export function freshColumns(columns: readonly Column[], factory: ColumnFactory): Column[] {
  return columns.map(({ name, type }) => factory.create(name, type));
}

/** For a With or a Recursive. It is negative, so it is none of the binder's. */
export function freshSharedId(factory: ColumnFactory): number {
  return -1 - factory.create("", { name: "void" }).id;
}

function mapOwnColumns(plan: LogicalPlan, rename: (column: Column) => Column): LogicalPlan {
  const renamed = <T extends { readonly column: Column }>(holder: T): T => ({
    ...holder,
    column: rename(holder.column),
  });
  switch (plan.kind) {
    case "project":
      return { ...plan, outputs: plan.outputs.map(renamed) };
    case "expand":
      return { ...plan, calls: plan.calls.map(renamed), ordinality: plan.ordinality && rename(plan.ordinality) };
    case "window":
      return { ...plan, calls: plan.calls.map(renamed) };
    case "aggregate": {
      const groupingSets = plan.groupingSets && renamed(plan.groupingSets);
      return { ...plan, keys: plan.keys.map(renamed), aggregates: plan.aggregates.map(renamed), groupingSets };
    }
    case "join":
      return { ...plan, mark: plan.mark && renamed(plan.mark) };
    default:
      return "columns" in plan ? { ...plan, columns: plan.columns.map(rename) } : plan;
  }
}

/** Every column, With and Recursive that the plan makes gets a new id. References out of it stay. */
export function copyPlan(plan: LogicalPlan, factory: ColumnFactory): LogicalPlan {
  const references = new Map<ColumnId, Expr & { readonly id: ColumnId }>();
  const sharedIds = new Map<number, number>();
  transformDeep(plan, (node) => {
    for (const { id, name, type } of columnsOf(node)) {
      if (!references.has(id)) references.set(id, reference(factory.create(name, type)));
    }
    if (node.kind === "with" || node.kind === "recursive") sharedIds.set(node.id, freshSharedId(factory));
    return node;
  });
  const rename = (column: Column): Column => ({ ...column, id: references.get(column.id)?.id ?? column.id });
  return transformDeep(plan, (node) => {
    const copy = mapExpressions(mapOwnColumns(node, rename), (expr) => substitute(expr, references));
    return "id" in copy ? { ...copy, id: sharedIds.get(copy.id) ?? copy.id } : copy;
  });
}
