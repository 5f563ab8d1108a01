// Operators and the predicates that SQL spells with keywords.
import type { A_Expr, BooleanTest, Node, NullTest } from "libpg-query";
import { and, compare, FALSE, isNull, not, or, TRUE } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { itemsOf, nodeAs, required } from "../ast.ts";
import type { Scope } from "../scope.ts";
import { coerceCondition } from "../typing/coerce.ts";
import { bindNullIf } from "./conditional.ts";
import { bindInList } from "./in-list.ts";
import { fieldsOf } from "./indirection.ts";
import { applyOperator, applyQuantified, compareRows, type Operator, operatorAt, zipRows } from "./operator.ts";
import { bindRowSubquery } from "./subquery.ts";

function isRow(node: Node | undefined): boolean {
  return nodeAs(node, "RowExpr") !== undefined;
}

function bindOperator(operator: Operator, left: Node | undefined, right: Node | undefined): Expr {
  const { scope } = operator;
  if (left === undefined) return applyOperator(operator, [scope.bind(right)]);
  const subquery = nodeAs(right, "SubLink");
  if (isRow(left) && subquery?.subLinkType === "EXPR_SUBLINK") return bindRowSubquery(operator, left, subquery);
  const [a, b] = [scope.bind(left), scope.bind(right)];
  return isRow(left) && isRow(right) ? compareRows(operator, a.args, b.args) : applyOperator(operator, [a, b]);
}

function bindNotDistinct(operator: Operator, left: Node | undefined, right: Node | undefined): Expr {
  const { scope, location } = operator;
  if (nodeAs(right, "A_Const")?.isnull) return isNull(scope.bind(left));
  if (nodeAs(left, "A_Const")?.isnull) return isNull(scope.bind(right));
  const [a, b] = [scope.bind(left), scope.bind(right)];
  const pairs = isRow(left) && isRow(right) ? zipRows(a.args, b.args, location) : [[a, b]];
  const equalities = pairs.map((pair) => applyOperator(operator, pair));
  return { ...and(equalities.map(({ args }) => compare("notDistinct", args[0], args[1]))) };
}

function bindBetween({ kind, lexpr, rexpr, location }: A_Expr, scope: Scope): Expr {
  const negated = required(kind).includes("NOT");
  const test = (name: string, bound: Node): Expr => bindOperator({ name, location, scope }, lexpr, bound);
  const range = (low: Node, high: Node): Expr =>
    negated ? or([test("<", low), test(">", high)]) : and([test(">=", low), test("<=", high)]);
  const [low, high] = itemsOf(rexpr);
  if (!required(kind).endsWith("SYM")) return range(low, high);
  return (negated ? and : or)([range(low, high), range(high, low)]);
}

export function bindOperation(node: A_Expr, scope: Scope): Expr {
  const { kind, lexpr, rexpr } = node;
  if (kind?.includes("BETWEEN")) return bindBetween(node, scope);
  const operator = operatorAt(node.name, node.location, scope);
  switch (kind) {
    case "AEXPR_OP_ANY":
    case "AEXPR_OP_ALL":
      return applyQuantified(operator, kind === "AEXPR_OP_ANY" ? "any" : "all", scope.bind(lexpr), scope.bind(rexpr));
    case "AEXPR_DISTINCT":
      return not(bindNotDistinct(operator, lexpr, rexpr));
    case "AEXPR_NOT_DISTINCT":
      return bindNotDistinct(operator, lexpr, rexpr);
    case "AEXPR_NULLIF":
      return bindNullIf(operator, scope.bind(lexpr), scope.bind(rexpr));
    case "AEXPR_IN":
      return bindInList(operator, required(lexpr), itemsOf(rexpr));
    default:
      return bindOperator(operator, lexpr, rexpr);
  }
}

/** A row is NULL if all its fields are, and NOT NULL if none is. */
export function bindNullTest({ arg, nulltesttype }: NullTest, scope: Scope): Expr {
  const operand = scope.bind(arg);
  const fields = fieldsOf(operand)?.map(({ expr }) => expr) ?? [];
  const tested = fields.length > 0 || operand.kind === "row" ? fields : [operand];
  return and(tested.map((each) => (nulltesttype === "IS_NULL" ? isNull(each) : not(isNull(each)))));
}

export function bindBooleanTest({ arg, booltesttype }: BooleanTest, scope: Scope): Expr {
  const construct = required(booltesttype).replaceAll("_", " ");
  const operand = coerceCondition(scope.bind(arg), construct, scope);
  const truth = construct.endsWith("TRUE") ? TRUE : FALSE;
  const test = construct.endsWith("UNKNOWN") ? isNull(operand) : compare("notDistinct", operand, truth);
  return construct.includes("NOT") ? not(test) : test;
}
