import { SqlError } from "../../errors.ts";
import { evaluateConstant } from "../../exec/constant.ts";
import { constant } from "../build.ts";
import type { Expr } from "../expr.ts";
import type { Limit, LogicalPlan } from "../logical.ts";
import { isNullConstant } from "../simplify/logic.ts";
import { type SimplifyOptions, simplify } from "../simplify/simplify.ts";
import {
  expressionsOf,
  hasSubquery,
  mapExpressions,
  referencedColumns,
  someExpr,
  somePlan,
  transformUp,
} from "../walk.ts";
import { pruneColumns, pruneTo } from "./prune-columns.ts";
import type { OptimizerContext } from "./rule.ts";

/** Even a volatile count is computed just once. */
function foldLimit(plan: Limit, { environment, parameters }: OptimizerContext): Limit {
  if (parameters === undefined) return plan;
  const settle = (rows: Expr, clause: "limit" | "offset"): Expr => {
    if (isNullConstant(rows)) return rows;
    const checked: Expr = { kind: "call", type: rows.type, function: `checked_${clause}(int8)`, args: [rows] };
    const varies = hasSubquery(rows) || referencedColumns(rows).size > 0;
    return varies ? checked : constant(evaluateConstant(checked, environment), rows.type);
  };
  return { ...plan, offset: settle(plan.offset, "offset"), count: settle(plan.count, "limit") };
}

function raiseFirst(pruned: LogicalPlan, failures: ReadonlyMap<Expr, SqlError>): void {
  const check = (expr: Expr): boolean => {
    if (failures.has(expr)) throw failures.get(expr);
    if (expr.kind === "subquery") {
      raiseFirst(expr.mode === "exists" ? pruneTo(expr.plan, new Set()) : pruneColumns(expr.plan), failures);
    }
    return false;
  };
  somePlan(pruned, (node) => expressionsOf(node).some((expr) => someExpr(expr, check)));
}

/**
 * Puts in the parameters and simplifies every expression, in subqueries too.
 *
 * As in Postgres, `1/0` is an error even if no row reaches it, unless it is in a branch that
 * a constant rules out, or in a column or CTE that nothing reads.
 */
export function foldConstants(root: LogicalPlan, context: OptimizerContext): LogicalPlan {
  const failures = new Map<Expr, SqlError>();
  const options: SimplifyOptions = { ...context, raises: true, subqueryPlan: foldPlan };

  function foldExpr(expr: Expr): Expr {
    try {
      return simplify(expr, options);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      const placeholder = constant(null, expr.type);
      failures.set(placeholder, error);
      return placeholder;
    }
  }

  function foldPlan(plan: LogicalPlan): LogicalPlan {
    return transformUp(plan, (node) => {
      const folded = mapExpressions(node, foldExpr);
      return folded.kind === "limit" ? foldLimit(folded, context) : folded;
    });
  }

  const folded = foldPlan(root);
  if (failures.size > 0) raiseFirst(pruneColumns(folded), failures);
  return folded;
}
