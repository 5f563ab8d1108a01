import type { CaseExpr, CoalesceExpr, MinMaxExpr } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { isOrdered, typeName } from "../../types/registry.ts";
import { UNKNOWN } from "../../types/type.ts";
import { type Location, listOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { Scope } from "../scope.ts";
import { coerce, coerceCondition, orText } from "../typing/coerce.ts";
import { coerceToCommon, commonType, unify } from "../typing/common-type.ts";
import { invokeByName } from "../typing/invocation.ts";
import { applyOperator, leftOperandType, type Operator } from "./operator.ts";
import { evaluatedOnce } from "./placement.ts";

/** Binds a construct that evaluates its operands lazily, which a set-returning function could not honour. */
function withoutSets(construct: string, scope: Scope, bind: () => Expr): Expr {
  const [expr, uses] = scope.tracking(bind);
  const set = uses.findLast((use) => use.kind === "set");
  if (set === undefined) return expr;
  throw errorAt(set.location, SqlState.featureNotSupported, `set-returning functions are not allowed in ${construct}`, {
    hint: "You might be able to move the set-returning function into a LATERAL FROM item.",
  });
}

export function bindCase({ arg, args, defresult }: CaseExpr, scope: Scope): Expr {
  return withoutSets("CASE", scope, () => {
    const operand = arg && evaluatedOnce(orText(scope.bind(arg), scope), scope);
    const test = (when: Expr, location: Location): Expr =>
      operand ? applyOperator({ name: "=", location, scope }, [operand, when]) : when;
    const branches = listOf(args, "CaseWhen").map(({ expr, result, location }) => ({
      condition: coerceCondition(test(scope.bind(expr), location), "CASE/WHEN", scope),
      result: scope.bind(result),
    }));
    const fallback = defresult ? scope.bind(defresult) : constant(null, UNKNOWN);
    const type = commonType([fallback, ...branches.map(({ result }) => result)], "CASE", scope);
    const otherwise = coerceToCommon(fallback, type, "CASE/ELSE", scope);
    const pairs = branches.flatMap(({ condition, result }) => [
      condition,
      coerceToCommon(result, type, "CASE/WHEN", scope),
    ]);
    return { kind: "case", type, args: [...pairs, otherwise] };
  });
}

export function bindCoalesce({ args }: CoalesceExpr, scope: Scope): Expr {
  return withoutSets("COALESCE", scope, () => ({ kind: "coalesce", ...unify(scope.bindAll(args), "COALESCE", scope) }));
}

/** The result has the type that the equality operator takes on its left. */
export function bindNullIf(operator: Operator, first: Expr, second: Expr): Expr {
  const { scope } = operator;
  const operand = evaluatedOnce(first, scope);
  const equal = applyOperator(operator, [operand, second]);
  const kept = coerce(operand, leftOperandType(operator, operand, second), scope);
  return { kind: "case", type: kept.type, args: [equal, constant(null, kept.type), kept] };
}

/** GREATEST and LEAST. */
export function bindExtreme({ op, args: nodes, location }: MinMaxExpr, scope: Scope): Expr {
  const name = op === "IS_GREATEST" ? "greatest" : "least";
  const { type, args } = unify(scope.bindAll(nodes), name.toUpperCase(), scope);
  if (!isOrdered(type)) {
    const message = `could not identify a comparison function for type ${typeName(type)}`;
    throw errorAt(location, SqlState.undefinedFunction, message);
  }
  const extreme = (operands: readonly Expr[]): Expr => {
    if (operands.length === 1) return operands[0];
    const halves = [operands.slice(0, operands.length >> 1), operands.slice(operands.length >> 1)];
    return { kind: "call", ...invokeByName(name, halves.map(extreme), scope), type };
  };
  return extreme(args);
}
