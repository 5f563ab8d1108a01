// The optimizer: a fixed list of rules. rules/README.md says when each holds.
import type { Environment } from "../environment.ts";
import type { ColumnFactory } from "./build.ts";
import type { LogicalPlan } from "./logical.ts";
import { decorrelate } from "./rules/decorrelate.ts";
import { deferSubqueries } from "./rules/defer-subqueries.ts";
import { dropSorts } from "./rules/drop-sorts.ts";
import { filterScans } from "./rules/filter-scans.ts";
import { foldConstants } from "./rules/fold-constants.ts";
import { inlineCtes } from "./rules/inline-ctes.ts";
import { liftProjects } from "./rules/lift-projects.ts";
import { linkReaders } from "./rules/link-readers.ts";
import { mergeProjects } from "./rules/merge-projects.ts";
import { orderConjuncts } from "./rules/order-conjuncts.ts";
import { orderJoins } from "./rules/order-joins.ts";
import { pickFirstRows } from "./rules/pick-first-rows.ts";
import { propagateEmpty } from "./rules/propagate-empty.ts";
import { pruneColumns } from "./rules/prune-columns.ts";
import { pushFilters } from "./rules/push-filters.ts";
import { pushLimits } from "./rules/push-limits.ts";
import { pushSemiJoins } from "./rules/push-semi-joins.ts";
import { reduceOuterJoins } from "./rules/reduce-outer-joins.ts";
import { reduceToExtremes } from "./rules/reduce-to-extremes.ts";
import { restrictRightInputs } from "./rules/restrict-right-inputs.ts";
import type { OptimizerContext, Rule } from "./rules/rule.ts";
import { simplifyAggregates } from "./rules/simplify-aggregates.ts";
import { sortScans } from "./rules/sort-scans.ts";
import { expressionsOf, hasSubquery, somePlan } from "./walk.ts";

function applyAll(rules: readonly Rule[], plan: LogicalPlan, context: OptimizerContext): LogicalPlan {
  return rules.reduce((current, rule) => rule(current, context), plan);
}

/** Spares most queries the rules that have work only where there is a certain kind of node. */
function ifAny(test: (node: LogicalPlan) => boolean, ...rules: Rule[]): Rule {
  return (plan, context) => (somePlan(plan, test) ? applyAll(rules, plan, context) : plan);
}

function isNesting(node: LogicalPlan): boolean {
  return (node.kind === "join" && node.lateral) || expressionsOf(node).some(hasSubquery);
}

function isJoin(node: LogicalPlan): boolean {
  return node.kind === "join";
}

function isOneSidedJoin(node: LogicalPlan): boolean {
  return node.kind === "join" && node.type !== "inner";
}

function isOutOfOrder(node: LogicalPlan): boolean {
  return node.kind === "scan" && node.table.sortBy !== undefined;
}

const RULES: readonly Rule[] = [
  foldConstants,
  inlineCtes,
  // A subquery is joined to rows that are already filtered, cut to their limit and estimated.
  ifAny(isNesting, pruneColumns, reduceOuterJoins, pushFilters, deferSubqueries, linkReaders, decorrelate, inlineCtes),
  ifAny(isOneSidedJoin, reduceOuterJoins),
  pushFilters,
  ifAny((node) => node.kind === "window", pickFirstRows),
  propagateEmpty,
  simplifyAggregates,
  dropSorts,
  ifAny(isOutOfOrder, sortScans),
  // Limits go first, since a join that is turned round no longer lets them through.
  ifAny(isJoin, pushLimits, pruneColumns, liftProjects, linkReaders),
  ifAny(isOneSidedJoin, reduceToExtremes, restrictRightInputs, pushSemiJoins),
  ifAny(isJoin, orderJoins),
  filterScans,
  orderConjuncts,
  pushLimits,
  pruneColumns,
  mergeProjects,
  linkReaders,
];

/** A plan for one execution. It yields the same columns, and has no parameter, subquery or lateral join. */
export function optimize(plan: LogicalPlan, context: Required<OptimizerContext>): LogicalPlan {
  return applyAll(RULES, plan, context);
}

/** Does the costly work once for many executions, without knowing the parameters. `specialize` finishes it. */
export function optimizeGenerically(plan: LogicalPlan, environment: Environment, columns: ColumnFactory): LogicalPlan {
  return applyAll(RULES, plan, { environment, columns });
}

export function specialize(generic: LogicalPlan, context: Required<OptimizerContext>): LogicalPlan {
  return applyAll([foldConstants, filterScans, linkReaders], generic, context);
}
