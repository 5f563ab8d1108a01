// Takes the projections and filters off the top of a subquery. Above the join they can see the outer row as it is.
import { conjuncts } from "../build.ts";
import type { ColumnId, Expr } from "../expr.ts";
import { inlineWithin } from "../inline.ts";
import type { LogicalPlan } from "../logical.ts";
import { expressionsOf, isVolatile } from "../walk.ts";
import { isCorrelated } from "./correlation.ts";

/** The rows of `core` that pass `conditions`. A column that is not in `definitions` is the core's own. */
export interface Peeled {
  readonly core: LogicalPlan;
  readonly conditions: readonly Expr[];
  readonly definitions: ReadonlyMap<ColumnId, Expr>;
}

export function unpeeled(core: LogicalPlan): Peeled {
  return { core, conditions: [], definitions: new Map() };
}

export function peel(plan: LogicalPlan, outerIds: ReadonlySet<ColumnId>): Peeled {
  if (plan.kind !== "project" && plan.kind !== "filter") return unpeeled(plan);
  const exprs = expressionsOf(plan);
  // Without a correlation, a volatile expression has one value for all outer rows.
  if (exprs.some(isVolatile) && !isCorrelated(plan, outerIds)) return unpeeled(plan);
  let below = peel(plan.input, outerIds);
  let inlined = exprs.flatMap((expr) => inlineWithin(expr, below.definitions) ?? []);
  if (inlined.length < exprs.length) [below, inlined] = [unpeeled(plan.input), [...exprs]];
  if (plan.kind === "filter") return { ...below, conditions: [...below.conditions, ...conjuncts(inlined[0])] };
  return { ...below, definitions: new Map(plan.outputs.map(({ column }, i) => [column.id, inlined[i]])) };
}
