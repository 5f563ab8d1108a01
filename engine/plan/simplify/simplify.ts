// Rewrites an expression into a simpler one with the same value, NULL included, for every row.
import { SqlError } from "../../errors.ts";
import { evaluateConstant } from "../../exec/constant.ts";
import { findCast, functionByKey } from "../../functions/registry.ts";
import { definitionOf } from "../../types/registry.ts";
import { constant } from "../build.ts";
import type { Expr } from "../expr.ts";
import { typeKey } from "../expr-key.ts";
import type { LogicalPlan } from "../logical.ts";
import { isStrict } from "../predicates.ts";
import type { OptimizerContext } from "../rules/rule.ts";
import { mapArgs } from "../walk.ts";
import { simplifyComparison, simplifyIn, simplifyQuantified } from "./comparisons.ts";
import { isNullConstant, negate, simplifyCase, simplifyCoalesce, simplifyConnective } from "./logic.ts";
import { fuseRoundedQuotient } from "./rounded-quotient.ts";

export interface SimplifyOptions extends Pick<OptimizerContext, "parameters" | "environment"> {
  /** Throws the errors of immutable functions on constants. Otherwise they are left for a row to reach. */
  readonly raises?: boolean;
  readonly subqueryPlan?: (plan: LogicalPlan) => LogicalPlan;
}

/** Constants that came from a stable function, which Postgres would not know while planning. */
const lateConstants = new WeakSet<Expr>();

function volatilityOf(expr: Expr): "immutable" | "stable" | "volatile" {
  if (expr.kind === "call" || expr.kind === "quantified") {
    return functionByKey(expr.function, "scalar").volatility ?? "immutable";
  }
  if (expr.kind !== "cast" || expr.args[0].type.name === expr.type.name) return "immutable";
  const types = [expr.args[0].type, expr.type];
  const cast = findCast(types[0].name, types[1].name);
  if (cast !== undefined) return cast.function.volatility ?? "immutable";
  // The text forms of dates, intervals, arrays and records depend on settings.
  return types.some((type) => "DTAP".includes(definitionOf(type).category)) ? "stable" : "immutable";
}

function fold(expr: Expr, options: SimplifyOptions): Expr {
  const volatility = volatilityOf(expr);
  if (volatility === "volatile" || (volatility === "stable" && options.parameters === undefined)) return expr;
  const isLate = volatility === "stable" || expr.args.some((arg) => lateConstants.has(arg));
  try {
    const folded = constant(evaluateConstant(expr, options.environment), expr.type);
    if (isLate) lateConstants.add(folded);
    return folded;
  } catch (error) {
    if (error instanceof SqlError && (isLate || !options.raises)) return expr;
    throw error;
  }
}

/** The operands are simple already. */
function simplifyNode(expr: Expr, options: SimplifyOptions): Expr {
  const [first] = expr.args;
  if (expr.args.some(isNullConstant) && isStrict(expr)) return constant(null, expr.type);
  if (expr.args.every((arg) => arg.kind === "constant")) return fold(expr, options);
  switch (expr.kind) {
    case "not":
      return negate(first);
    case "call":
      return fuseRoundedQuotient(expr);
    case "cast":
      return typeKey(first.type) === typeKey(expr.type) ? first : expr;
    case "field":
      return first.kind === "row" ? first.args[expr.index] : expr;
    case "compare":
      return simplifyComparison(expr, options.environment);
    case "in":
      return simplifyIn(expr, options.environment);
    case "quantified":
      return simplifyQuantified(expr, options.environment);
    default:
      return expr;
  }
}

export function simplify(expr: Expr, options: SimplifyOptions): Expr {
  const visit = (node: Expr): Expr => {
    switch (node.kind) {
      case "column":
      case "constant":
        return node;
      case "parameter":
        return options.parameters ? constant(options.parameters[node.index], node.type) : node;
      case "and":
      case "or":
        return simplifyConnective(node.kind, node.args, visit);
      case "case":
        return simplifyCase(node, visit);
      case "coalesce":
        return simplifyCoalesce(node, visit);
      case "subquery":
        return mapArgs(options.subqueryPlan ? { ...node, plan: options.subqueryPlan(node.plan) } : node, visit);
      default:
        return simplifyNode(mapArgs(node, visit), options);
    }
  };
  return visit(expr);
}
