// The optimizer: a fixed list of rules. rules/README.md says when each holds.
import type { LogicalPlan } from "./logical.ts";
import { filterScans } from "./rules/filter-scans.ts";
import { foldConstants } from "./rules/fold-constants.ts";
import { orderConjuncts } from "./rules/order-conjuncts.ts";
import { pruneColumns } from "./rules/prune-columns.ts";
import { pushFilters } from "./rules/push-filters.ts";
import { pushLimits } from "./rules/push-limits.ts";
import type { OptimizerContext, Rule } from "./rules/rule.ts";

const RULES: readonly Rule[] = [foldConstants, pushFilters, filterScans, orderConjuncts, pushLimits, pruneColumns];

/** A plan for one execution. It yields the same columns, and has no parameter, subquery or lateral join. */
export function optimize(plan: LogicalPlan, context: OptimizerContext): LogicalPlan {
  return RULES.reduce((current, rule) => rule(current, context), plan);
}
