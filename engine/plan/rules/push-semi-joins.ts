import { definitionsOf } from "../construct.ts";
import { estimateMatches } from "../estimate.ts";
import type { Expr } from "../expr.ts";
import { inlineWithin } from "../inline.ts";
import type { Join, LogicalPlan } from "../logical.ts";
import { isHarmless, refersTo } from "../predicates.ts";
import { idsOf, transformUp } from "../walk.ts";

/** Below an aggregation the join sees more rows, so it must drop most of them to pay. */
const KEPT_SHARE_MAX = 0.25;

/** The join moved below a sort or an aggregation under it. Undefined if there is none that it may pass. */
function pushed(semi: Join, input: LogicalPlan): LogicalPlan | undefined {
  const under = (node: LogicalPlan, condition: Expr): LogicalPlan =>
    pushed({ ...semi, condition }, node) ?? { ...semi, left: node, condition };
  switch (input.kind) {
    case "sort":
      return { ...input, input: under(input.input, semi.condition) };
    case "filter":
    case "project": {
      const condition = inlineWithin(semi.condition, definitionsOf(input.kind === "project" ? input.outputs : []));
      const below = condition && isHarmless(condition) ? pushed({ ...semi, condition }, input.input) : undefined;
      return below && { ...input, input: below };
    }
    case "aggregate": {
      if (input.keys.length === 0 || input.groupingSets !== null) return undefined;
      if (refersTo(semi.condition, idsOf(input.aggregates.map(({ column }) => column)))) return undefined;
      if (estimateMatches({ ...semi, left: input }).leftShare > KEPT_SHARE_MAX) return undefined;
      const condition = inlineWithin(semi.condition, definitionsOf(input.keys));
      return condition && { ...input, input: under(input.input, condition) };
    }
    default:
      return undefined;
  }
}

/** Takes a semi join below a sort, and below an aggregation whose keys it restricts. `orderJoins` does the rest. */
export function pushSemiJoins(plan: LogicalPlan): LogicalPlan {
  return transformUp(plan, (node) =>
    node.kind === "join" && node.type === "semi" && isHarmless(node.condition)
      ? (pushed(node, node.left) ?? node)
      : node,
  );
}
