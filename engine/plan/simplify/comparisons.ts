// Brings comparisons to the form that scans and estimates understand: a bare column, then a constant.
import type { Environment } from "../../environment.ts";
import { BOOL, sameType } from "../../types/type.ts";
import type { SqlArray, Value } from "../../types/value.ts";
import { and, compare, constant, isNull, MIRRORED, or } from "../build.ts";
import type { CompareExpr, Comparison, Expr, InExpr, QuantifiedExpr } from "../expr.ts";
import { functionName } from "../print-expr.ts";
import { isVolatile } from "../walk.ts";
import { negate } from "./logic.ts";
import { losslessOperand, type Preimage, preimageOf } from "./preimage.ts";

function compareWithPreimage(op: Comparison, preimage: Preimage, environment: Environment): Expr {
  const { operand } = preimage;
  const test = (comparison: Comparison, value: Value): Expr =>
    simplifyComparison(compare(comparison, operand, constant(value, { name: operand.type.name })), environment);
  if (preimage.kind === "value") return test(op, preimage.value);
  if (preimage.kind === "beyond") {
    const holds = op === "<>" || op[0] === (preimage.above ? "<" : ">");
    const always = test(preimage.above ? "<=" : ">=", preimage.last);
    return holds ? always : negate(always);
  }
  const { start, end } = preimage;
  if (op === "=") return and([test(">=", start), test("<", end)]);
  if (op === "<>") return or([test("<", start), test(">=", end)]);
  return test(op[0] === "<" ? "<" : ">=", op === "<" || op === ">=" ? start : end);
}

export function simplifyComparison(expr: CompareExpr, environment: Environment): Expr {
  const { op } = expr;
  const [left, right] = expr.args;
  if (right.kind !== "constant") {
    if (left.kind === "constant") return simplifyComparison(compare(MIRRORED[op], right, left), environment);
    const [a, b] = expr.args.map(losslessOperand);
    return a && b && sameType(a.type, b.type) ? compare(op, a, b) : expr;
  }
  if (right.value === null) return op === "notDistinct" ? isNull(left) : constant(null, BOOL);
  if (op === "notDistinct") return expr;
  if (left.type.name === "bool" && (op === "=" || op === "<>")) {
    return right.value === (op === "=") ? left : negate(left);
  }
  const preimage = preimageOf(left, right.value, environment);
  return preimage === undefined || isVolatile(left) ? expr : compareWithPreimage(op, preimage, environment);
}

export function simplifyIn(expr: InExpr, environment: Environment): Expr {
  const [subject] = expr.args;
  if (expr.values.length === 1) {
    return simplifyComparison(compare("=", subject, constant(expr.values[0], subject.type)), environment);
  }
  const operand = subject.kind === "cast" ? subject.args[0] : undefined;
  if (operand === undefined) return expr;
  const values: Value[] = [];
  for (const value of expr.values) {
    const preimage = value === null ? undefined : preimageOf(subject, value, environment);
    if (value !== null && preimage?.kind !== "value") return expr;
    values.push(preimage?.kind === "value" ? preimage.value : null);
  }
  return values.some((value) => value !== null) ? simplifyIn({ ...expr, args: [operand], values }, environment) : expr;
}

/** `= ANY` of a constant array is IN, and `<> ALL` is NOT IN. */
export function simplifyQuantified(expr: QuantifiedExpr, environment: Environment): Expr {
  const [operand, array] = expr.args;
  if (array.kind !== "constant" || array.type.name !== "array") return expr;
  if (array.value === null) return constant(null, BOOL);
  const isAny = expr.quantifier === "any";
  const { elements } = array.value as SqlArray;
  if (elements.length === 0) return constant(!isAny, BOOL);
  if (functionName(expr.function) !== (isAny ? "=" : "<>") || !sameType(operand.type, array.type.element)) return expr;
  const member = simplifyIn({ kind: "in", type: BOOL, args: [operand], values: elements }, environment);
  return isAny ? member : negate(member);
}
