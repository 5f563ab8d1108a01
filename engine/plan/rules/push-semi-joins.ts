import { definitionsOf } from "../construct.ts";
import { estimateMatches } from "../estimate.ts";
import { inlineWithin } from "../inline.ts";
import type { Join, LogicalPlan } from "../logical.ts";
import { isHarmless, refersTo } from "../predicates.ts";
import { idsOf, transformUp } from "../walk.ts";

/** Below an aggregation the join sees more rows, so it must drop most of them to pay. */
const KEPT_SHARE_MAX = 0.25;

function pushSemiJoin(plan: LogicalPlan): LogicalPlan {
  if (plan.kind !== "join" || plan.type !== "semi" || !isHarmless(plan.condition)) return plan;
  const { left } = plan;
  const below = (input: LogicalPlan, condition = plan.condition): Join => ({ ...plan, left: input, condition });
  if (left.kind === "sort") return { ...left, input: pushSemiJoin(below(left.input)) };
  if (left.kind === "filter") {
    const unpushed = below(left.input);
    const pushed = pushSemiJoin(unpushed);
    return pushed === unpushed ? plan : { ...left, input: pushed };
  }
  if (left.kind !== "aggregate" || left.keys.length === 0 || left.groupingSets !== null) return plan;
  if (refersTo(plan.condition, idsOf(left.aggregates.map(({ column }) => column)))) return plan;
  const condition = inlineWithin(plan.condition, definitionsOf(left.keys));
  if (condition === undefined || estimateMatches(plan).leftShare > KEPT_SHARE_MAX) return plan;
  return { ...left, input: pushSemiJoin(below(left.input, condition)) };
}

/** Takes a semi join below a sort, and below an aggregation whose keys it restricts. `orderJoins` does the rest. */
export function pushSemiJoins(plan: LogicalPlan): LogicalPlan {
  return transformUp(plan, pushSemiJoin);
}
