// The optimizer: a fixed list of rules. rules/README.md says when each holds.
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
import { propagateEmpty } from "./rules/propagate-empty.ts";
import { pruneColumns } from "./rules/prune-columns.ts";
import { pushFilters } from "./rules/push-filters.ts";
import { pushLimits } from "./rules/push-limits.ts";
import { pushSemiJoins } from "./rules/push-semi-joins.ts";
import { reduceOuterJoins } from "./rules/reduce-outer-joins.ts";
import type { OptimizerContext, Rule } from "./rules/rule.ts";
import { simplifyAggregates } from "./rules/simplify-aggregates.ts";
import { expressionsOf, hasSubquery, inputsOf, somePlan } from "./walk.ts";

/** Whether there is more to it than one source and a chain of nodes over that. */
function isCompound(plan: LogicalPlan): boolean {
  return somePlan(plan, (node) => inputsOf(node).length > 1 || expressionsOf(node).some(hasSubquery));
}

/** Rules that have nothing to do in a simple query. */
function ifCompound(...rules: Rule[]): Rule {
  return (plan, context) => (isCompound(plan) ? applyAll(rules, plan, context) : plan);
}

function applyAll(rules: readonly Rule[], plan: LogicalPlan, context: OptimizerContext): LogicalPlan {
  return rules.reduce((current, rule) => rule(current, context), plan);
}

const RULES: readonly Rule[] = [
  foldConstants,
  ifCompound(
    // Subqueries are joined to rows that are already filtered, cut to their limit and estimated.
    inlineCtes,
    pruneColumns,
    reduceOuterJoins,
    pushFilters,
    deferSubqueries,
    linkReaders,
    decorrelate,
    inlineCtes,
    reduceOuterJoins,
  ),
  pushFilters,
  propagateEmpty,
  simplifyAggregates,
  dropSorts,
  ifCompound(pruneColumns, liftProjects, linkReaders, pushSemiJoins, orderJoins),
  filterScans,
  orderConjuncts,
  pushLimits,
  pruneColumns,
  mergeProjects,
  linkReaders,
];

/** A plan for one execution. It yields the same columns, and has no parameter, subquery or lateral join. */
export function optimize(plan: LogicalPlan, context: OptimizerContext): LogicalPlan {
  return applyAll(RULES, plan, context);
}
