import { firstRows } from "../construct.ts";
import type { Limit, LogicalPlan } from "../logical.ts";
import { boundsOf } from "../properties.ts";
import { isNullConstant } from "../simplify/logic.ts";
import { mapInputs, transformUp } from "../walk.ts";

/** A plan with the same first `rows` rows, which may leave out any later ones. */
function wanting(plan: LogicalPlan, rows: number): LogicalPlan {
  switch (plan.kind) {
    case "scan":
      return { ...plan, limit: Math.min(rows, plan.limit ?? rows) };
    case "sort":
      return { kind: "topN", input: plan.input, keys: plan.keys, count: rows, offset: 0 };
    case "topN":
      return { ...plan, count: Math.min(rows, plan.count) };
    case "project":
    case "with":
      return { ...plan, input: wanting(plan.input, rows) };
    case "union":
      return mapInputs(plan, (input) => wanting(input, rows));
    case "join":
      if (plan.type !== "left" && plan.type !== "single" && plan.type !== "mark") return plan;
      return { ...plan, left: pushLimit(firstRows(plan.left, rows)) };
    default:
      return plan;
  }
}

function pushLimit(plan: Limit): LogicalPlan {
  const { input } = plan;
  if (isNullConstant(plan.count) && isNullConstant(plan.offset) && plan.ties === null) return input;
  const bounds = boundsOf(plan);
  if (bounds === undefined) return plan;
  if (input.kind === "sort") return { kind: "topN", input: input.input, keys: input.keys, ...bounds };
  if (input.kind === "project") return { ...input, input: pushLimit({ ...plan, input: input.input }) };
  return { ...plan, input: wanting(input, bounds.count + bounds.offset) };
}

/**
 * Fuses a limit with the sort under it, and tells the inputs below how few rows are wanted.
 *
 *   Before                     After
 *   Limit count=10 offset=5    Project
 *     Project                    TopN count=10 offset=5
 *       Sort                       Scan
 *         Scan
 *
 * WITH TIES is left alone: its row count has no known bound.
 */
export function pushLimits(plan: LogicalPlan): LogicalPlan {
  return transformUp(plan, (node) => (node.kind === "limit" ? pushLimit(node) : node));
}
