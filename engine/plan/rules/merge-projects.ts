import { definitionsOf, project } from "../construct.ts";
import type { ColumnId, Expr } from "../expr.ts";
import { isTrivial } from "../inline.ts";
import type { LogicalPlan, Project } from "../logical.ts";
import { isVolatile, someExpr, substitute, transformUp } from "../walk.ts";

/** Whether merging leaves each of the lower outputs computed no more often than before. */
function computesOnce(upper: Project, lower: Project): boolean {
  const computed = lower.outputs.filter(({ expr }) => !isTrivial(expr));
  if (computed.length === 0) return true;
  const uses = new Map<ColumnId, number>();
  const count = (node: Expr): boolean => {
    if (node.kind === "column") uses.set(node.id, (uses.get(node.id) ?? 0) + 1);
    return false;
  };
  for (const { expr } of upper.outputs) someExpr(expr, count);
  return computed.every(({ column, expr }) => (uses.get(column.id) ?? 0) <= 1 && !isVolatile(expr));
}

/** For a plan without subqueries. */
export function mergeProject(plan: LogicalPlan): LogicalPlan {
  if (plan.kind !== "project") return plan;
  const { input } = plan;
  if (input.kind !== "project" || !computesOnce(plan, input)) return plan;
  const definitions = definitionsOf(input.outputs);
  const outputs = plan.outputs.map(({ column, expr }) => ({ column, expr: substitute(expr, definitions) }));
  return mergeProject(project(input.input, outputs));
}

/** Makes one projection of two in a row. */
export function mergeProjects(plan: LogicalPlan): LogicalPlan {
  return transformUp(plan, mergeProject);
}
