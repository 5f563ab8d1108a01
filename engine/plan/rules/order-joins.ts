import { select } from "../construct.ts";
import { isReorderable, joinGraphOf } from "../join-order/graph.ts";
import { findJoinTree } from "../join-order/search.ts";
import { planOf, withSmallerRight } from "../join-order/tree.ts";
import { columnsOf, type LogicalPlan } from "../logical.ts";
import { mapInputs } from "../walk.ts";

/**
 * Orders each run of inner, left, semi, anti and mark joins by its estimated cost, which also takes a semi join
 * down to the input that it restricts. Every join gets its smaller input on the right.
 */
export function orderJoins(plan: LogicalPlan): LogicalPlan {
  if (isReorderable(plan)) {
    const graph = joinGraphOf(plan, orderJoins);
    return select(planOf(graph, findJoinTree(graph)), columnsOf(plan));
  }
  const node = mapInputs(plan, orderJoins);
  return node.kind === "join" ? select(withSmallerRight(node), columnsOf(plan)) : node;
}
