// What the ways of removing a subquery's correlation have in common.
import { memoize } from "../../memoize.ts";
import { and, constant } from "../build.ts";
import type { ColumnId, Expr } from "../expr.ts";
import type { Aggregate, Join, LogicalPlan } from "../logical.ts";
import { canFail, expressionsOf, inputsOf, outerColumns } from "../walk.ts";

/** For each outer row, the subquery's rows are those of `inner` that pass `conditions`. It may have extra columns. */
export interface Unnested {
  readonly inner: LogicalPlan;
  readonly conditions: readonly Expr[];
}

export interface Link extends Unnested {
  /** The outer rows, perhaps with extra columns. */
  readonly outer: LogicalPlan;
  /** Wraps the join of the two in whatever they share. */
  readonly around: (join: Join) => LogicalPlan;
}

export function isCorrelated(plan: LogicalPlan, outerIds: ReadonlySet<ColumnId>): boolean {
  for (const id of outerColumns(plan)) if (outerIds.has(id)) return true;
  return false;
}

export const planCanFail: (plan: LogicalPlan) => boolean = memoize(
  (plan) =>
    (plan.kind === "join" && plan.type === "single") ||
    expressionsOf(plan).some(canFail) ||
    inputsOf(plan).some(planCanFail),
);

/** An aggregation that yields exactly one row. */
export function isTotal(plan: LogicalPlan): plan is Aggregate & { readonly groupingSets: null } {
  return plan.kind === "aggregate" && plan.keys.length === 0 && plan.groupingSets === null;
}

/** NULL, and not evaluated, unless all the conditions hold. */
export function onlyIf(conditions: readonly Expr[], expr: Expr): Expr {
  if (conditions.length === 0) return expr;
  return { kind: "case", type: expr.type, args: [and(conditions), expr, constant(null, expr.type)] };
}
