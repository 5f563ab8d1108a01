import { notSupported } from "../../errors.ts";
import { conjuncts } from "../build.ts";
import { filter, select } from "../construct.ts";
import { attachLateral } from "../decorrelate/attach.ts";
import { isCorrelated } from "../decorrelate/correlation.ts";
import { limitPerGroup } from "../decorrelate/per-group.ts";
import { restateDirectArguments, restateJoin } from "../decorrelate/restate.ts";
import { asFilteringJoin, SubqueryJoiner } from "../decorrelate/subquery-joiner.ts";
import type { Expr } from "../expr.ts";
import { columnsOf, type Filter, type Join, type LogicalPlan } from "../logical.ts";
import { partition } from "../predicates.ts";
import { columnIds, expressionsOf, hasSubquery, mapExpressions, mapInputs } from "../walk.ts";
import type { OptimizerContext } from "./rule.ts";

function joinerOver(input: LogicalPlan, context: OptimizerContext): SubqueryJoiner {
  return new SubqueryJoiner(input, context, (subquery) => decorrelate(subquery, context));
}

/** The cheapest conjuncts go first, so that fewer rows reach the others. */
function lowerFilter(plan: Filter, context: OptimizerContext): LogicalPlan {
  const [nested, plain] = partition(conjuncts(plan.predicate), hasSubquery);
  const joiner = joinerOver(filter(plan.input, plain), context);
  for (const predicate of partition(nested, (part) => asFilteringJoin(part) !== undefined).flat())
    joiner.keep(predicate);
  return select(joiner.plan, columnsOf(plan));
}

function lowerLateral(plan: Join, context: OptimizerContext): LogicalPlan {
  const { type, left, right, condition } = plan;
  if (!isCorrelated(right, columnIds(left))) return { ...plan, lateral: false };
  const site = { outer: left, guard: [], context };
  if (type === "inner") return filter(attachLateral(site, right, type), [condition]);
  return attachLateral(site, filter(right, [condition]), "left");
}

/** The expressions that are evaluated for no input row in particular. */
function rowlessExpressions(plan: LogicalPlan): readonly Expr[] {
  if (plan.kind === "sample") return expressionsOf(plan);
  if (plan.kind === "aggregate") return plan.aggregates.flatMap(({ call }) => call.directArgs);
  if (plan.kind !== "window") return [];
  const bounds = plan.calls.flatMap(({ call }) => [call.frame.start, call.frame.end]);
  return bounds.flatMap((bound) => ("offset" in bound ? [bound.offset] : []));
}

/** An equivalent of a node with subqueries, if they cannot be joined to its input. */
function restated(plan: LogicalPlan, { columns }: OptimizerContext): LogicalPlan | undefined {
  switch (plan.kind) {
    case "join":
      return restateJoin(plan, columns);
    case "limit":
      return select(limitPerGroup(plan, [], columns), columnsOf(plan));
    case "aggregate":
      return restateDirectArguments(plan, columns);
    default:
      return undefined;
  }
}

/**
 * Turns every subquery and lateral join into ordinary joins, the innermost first. A reference to
 * a query further out counts as a constant until that query's turn comes.
 */
export function decorrelate(root: LogicalPlan, context: OptimizerContext): LogicalPlan {
  const plan = mapInputs(root, (input) => decorrelate(input, context));
  if (!expressionsOf(plan).some(hasSubquery)) {
    return plan.kind === "join" && plan.lateral ? lowerLateral(plan, context) : plan;
  }
  if (plan.kind === "filter") return lowerFilter(plan, context);
  const equivalent = restated(plan, context);
  if (equivalent !== undefined) return decorrelate(equivalent, context);
  if (!("input" in plan) || rowlessExpressions(plan).some(hasSubquery)) {
    throw notSupported("a subquery in TABLESAMPLE, a window frame or a grouped direct argument");
  }
  const joiner = joinerOver(plan.input, context);
  const lowered = mapExpressions(plan, (expr) => joiner.lower(expr));
  return select(
    mapInputs(lowered, () => joiner.plan),
    columnsOf(plan),
  );
}
