import { bigint, definitionsOf, firstRows } from "../construct.ts";
import type { SortKey } from "../expr.ts";
import { isTrivial } from "../inline.ts";
import type { Join, Limit, LogicalPlan, TopN } from "../logical.ts";
import { boundsOf } from "../properties.ts";
import { isNullConstant } from "../simplify/logic.ts";
import { columnIds, mapInputs, substitute, transformUp } from "../walk.ts";

type Bounds = Pick<TopN, "count" | "offset">;

function yieldsEveryLeftRow(plan: LogicalPlan): plan is Join {
  return plan.kind === "join" && ["left", "single", "mark", "asof"].includes(plan.type);
}

/** A plan with the same first `rows` rows, which may leave out any later ones. */
function wanting(plan: LogicalPlan, rows: number): LogicalPlan {
  switch (plan.kind) {
    case "scan":
      return { ...plan, limit: Math.min(rows, plan.limit ?? rows) };
    case "sort":
    case "topN":
      return pushLimit(firstRows(plan, rows));
    case "project":
    case "with":
      return { ...plan, input: wanting(plan.input, rows) };
    case "union":
      return mapInputs(plan, (input) => wanting(input, rows));
    default:
      return yieldsEveryLeftRow(plan) ? { ...plan, left: pushLimit(firstRows(plan.left, rows)) } : plan;
  }
}

/** The same for the first rows in the order of `keys`: a left join needs only the first of its left rows. */
function wantingTop(plan: LogicalPlan, keys: readonly SortKey[], rows: number): LogicalPlan {
  if (plan.kind === "project") {
    const definitions = definitionsOf(plan.outputs);
    const below = keys.map((key) => ({ ...key, expr: substitute(key.expr, definitions) }));
    return below.every(({ expr }) => isTrivial(expr)) ? { ...plan, input: wantingTop(plan.input, below, rows) } : plan;
  }
  if (!yieldsEveryLeftRow(plan)) return plan;
  if (!keys.every(({ expr }) => expr.kind === "column" && columnIds(plan.left).has(expr.id))) return plan;
  return { ...plan, left: topN(plan.left, keys, { count: rows, offset: 0 }) };
}

function topN(input: LogicalPlan, keys: readonly SortKey[], bounds: Bounds): TopN {
  return { kind: "topN", input: wantingTop(input, keys, bounds.count + bounds.offset), keys, ...bounds };
}

/** One limit for two in a row. */
function within(upper: Bounds, lower: Bounds): Bounds {
  return { count: Math.max(0, Math.min(upper.count, lower.count - upper.offset)), offset: lower.offset + upper.offset };
}

function pushLimit(plan: Limit): LogicalPlan {
  const { input } = plan;
  if (isNullConstant(plan.count) && isNullConstant(plan.offset) && plan.ties === null) return input;
  const bounds = boundsOf(plan);
  if (bounds === undefined) return plan;
  if (input.kind === "sort") return topN(input.input, input.keys, bounds);
  if (input.kind === "topN") return { ...input, ...within(bounds, input) };
  if (input.kind === "project") return { ...input, input: pushLimit({ ...plan, input: input.input }) };
  const lower = input.kind === "limit" ? boundsOf(input) : undefined;
  if (input.kind === "limit" && lower !== undefined) {
    const { count, offset } = within(bounds, lower);
    return pushLimit({ ...input, count: bigint(count), offset: bigint(offset || null) });
  }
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
