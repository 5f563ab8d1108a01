import type { Node } from "libpg-query";
import { evaluateConstant } from "../../exec/constant.ts";
import { and, constant, not, or } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { arrayOf, BOOL } from "../../types/type.ts";
import type { Scope } from "../scope.ts";
import { coerce, withoutModifier } from "../typing/coerce.ts";
import { findCommonType } from "../typing/common-type.ts";
import { applyOperator, applyQuantified, compareRows, type Operator } from "./operator.ts";
import { evaluatedOnce } from "./placement.ts";

function isLiteral(expr: Expr): boolean {
  return expr.kind === "constant" || (expr.kind === "cast" && isLiteral(expr.args[0]));
}

/** One test for all of `items`, if they and the operand have a common type that arrays can hold. */
function testAtOnce(operator: Operator, operand: Expr, items: readonly Expr[]): Expr | undefined {
  const { scope, name } = operator;
  const type = findCommonType([operand, ...items].map((expr) => expr.type));
  if (items.length < 2 || type === undefined || type.name === "record" || type.name === "array") return undefined;
  const elements = items.map((item) => coerce(item, type, scope));
  if (!elements.every(isLiteral)) {
    const array: Expr = { kind: "array", type: arrayOf(type), args: elements };
    return applyQuantified(operator, name === "=" ? "any" : "all", operand, array);
  }
  const [compared] = applyOperator(operator, [operand, constant(null, type)]).args;
  const { environment } = scope.statement;
  const exact = withoutModifier(compared.type);
  const values = elements.map((element) => evaluateConstant(coerce(element, exact, scope), environment));
  const test: Expr = { kind: "in", type: BOOL, args: [compared], values };
  return name === "=" ? test : not(test);
}

function bindItem(node: Node, scope: Scope): { expr: Expr; varies: boolean } {
  const [expr, uses] = scope.tracking(() => scope.bind(node));
  return { expr, varies: uses.some((use) => use.kind === "column" && use.scope === scope) };
}

/** IN has the operator `=`, and NOT IN has `<>`. */
export function bindInList(operator: Operator, left: Node, list: readonly Node[]): Expr {
  const { scope, name } = operator;
  const bound = scope.bind(left);
  const items = list.map((node) => bindItem(node, scope));
  const fixed = items.filter((item) => !item.varies).map((item) => item.expr);
  const operand = fixed.length < items.length && items.length > 1 ? evaluatedOnce(bound, scope) : bound;
  const together = testAtOnce(operator, operand, fixed);
  const singly = items
    .filter((item) => item.varies || together === undefined)
    .map(({ expr }) =>
      "RowExpr" in left && expr.kind === "row"
        ? compareRows(operator, bound.args, expr.args)
        : applyOperator(operator, [operand, expr]),
    );
  return (name === "=" ? or : and)(together ? [together, ...singly] : singly);
}
