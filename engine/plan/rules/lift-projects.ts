import { define, definitionsOf, select } from "../construct.ts";
import type { ColumnId, Expr } from "../expr.ts";
import { canInline, isCopyable } from "../inline.ts";
import { columnsOf, type Join, type LogicalPlan } from "../logical.ts";
import { canFail, expressionsOf, mapExpressions, substitute, transformUp } from "../walk.ts";
import { mergeProject } from "./merge-projects.ts";
import { FROM_ABOVE } from "./push-join-filters.ts";

function hidesJoin(plan: LogicalPlan): boolean {
  return plan.kind === "join" || ((plan.kind === "filter" || plan.kind === "project") && hidesJoin(plan.input));
}

function liftOver(plan: Join): LogicalPlan {
  if (plan.type === "right") {
    return mergeProject(
      select(liftOver({ ...plan, type: "left", left: plan.right, right: plan.left }), columnsOf(plan)),
    );
  }
  const definitions = new Map<ColumnId, Expr>();
  const [left, right] = [plan.left, plan.right].map((input, side) => {
    if (input.kind !== "project" || !FROM_ABOVE[plan.type].some((each) => each === side)) return input;
    const exprs = input.outputs.map(({ expr }) => expr);
    if (!exprs.every(isCopyable) || !(hidesJoin(input) || exprs.some(canFail))) return input;
    const own = definitionsOf(input.outputs);
    if (!expressionsOf(plan).every((expr) => canInline(expr, own))) return input;
    for (const [id, expr] of own) definitions.set(id, expr);
    return input.input;
  });
  if (left === plan.left && right === plan.right) return plan;
  const joined = liftOver(mapExpressions({ ...plan, left, right }, (expr) => substitute(expr, definitions)) as Join);
  return mergeProject(define(joined, columnsOf(plan), definitions));
}

/**
 * Moves a projection above a join, so that the joins on both sides of it can be ordered together,
 * and so that, as in Postgres, it raises no error for a row that the join drops. Right joins become left joins.
 */
export function liftProjects(plan: LogicalPlan): LogicalPlan {
  return transformUp(plan, (node) => (node.kind === "join" ? liftOver(node) : mergeProject(node)));
}
