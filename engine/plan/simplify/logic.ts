// AND, OR, NOT, CASE and COALESCE. Operands are visited in order, and not at all past one that settles the result.
import { BOOL } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { and, compare, conjuncts, constant, FALSE, not, or } from "../build.ts";
import type { Comparison, Expr } from "../expr.ts";
import { exprKey } from "../expr-key.ts";
import { partition, withoutRepeats } from "../predicates.ts";
import { canFail, isVolatile } from "../walk.ts";

type Visit = (expr: Expr) => Expr;

const NEGATED: Readonly<Record<Comparison, Comparison>> = {
  "=": "<>",
  "<>": "=",
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
};

export function isNullConstant(expr: Expr): boolean {
  return expr.kind === "constant" && expr.value === null;
}

export function isConstant(expr: Expr, value: boolean): boolean {
  return expr.kind === "constant" && expr.value === value;
}

export function negate(expr: Expr): Expr {
  switch (expr.kind) {
    case "constant":
      return expr.value === null ? expr : constant(!expr.value, BOOL);
    case "not":
      return expr.args[0];
    case "and":
      return or(expr.args.map(negate));
    case "or":
      return and(expr.args.map(negate));
    case "compare":
      return expr.op === "notDistinct" ? not(expr) : compare(NEGATED[expr.op], expr.args[0], expr.args[1]);
    default:
      return not(expr);
  }
}

function listedValues(expr: Expr): readonly Value[] | undefined {
  if (expr.kind === "in") return expr.values;
  return expr.kind === "compare" && expr.op === "=" && expr.args[1].kind === "constant"
    ? [expr.args[1].value]
    : undefined;
}

/** `a = 1 OR a = 2` is `a IN (1, 2)`. */
function mergeEqualities(branches: readonly Expr[]): Expr[] {
  const merged: Expr[] = [];
  const lists = new Map<number, { at: number; values: Value[] }>();
  for (const branch of branches) {
    const values = listedValues(branch);
    const [operand] = branch.args;
    if (values === undefined || operand.kind !== "column") {
      merged.push(branch);
      continue;
    }
    const list = lists.get(operand.id);
    if (list === undefined) {
      lists.set(operand.id, { at: merged.push(branch) - 1, values: [...values] });
    } else {
      for (const value of values) list.values.push(value);
      merged[list.at] = { kind: "in", type: BOOL, args: [operand], values: list.values };
    }
  }
  return merged;
}

/** `(a AND b) OR (a AND c)` is `a AND (b OR c)`. */
function factor(branches: readonly Expr[]): Expr {
  if (!branches.some((branch) => branch.kind === "and")) return or(mergeEqualities(branches));
  const parts = branches.map(conjuncts);
  const keys = parts.map((each) => new Set(each.map(exprKey)));
  const isCommon = (part: Expr): boolean => {
    const key = exprKey(part);
    return keys.every((each) => each.has(key)) && !isVolatile(part);
  };
  const common = parts[0].filter(isCommon);
  if (common.length === 0) return or(mergeEqualities(branches));
  const rests = parts.map((each) => each.filter((part) => !isCommon(part)));
  if (rests.some((rest) => rest.length === 0)) return and(common);
  // What can fail stays behind whatever may have guarded it.
  const leading = parts[0].slice(0, parts[0].indexOf(rests[0][0]));
  const [before, after] = partition(common, (part) => leading.includes(part) || !canFail(part));
  return and([...before, or(mergeEqualities(rests.map(and))), ...after]);
}

export function simplifyConnective(kind: "and" | "or", args: readonly Expr[], visit: Visit): Expr {
  const operands: Expr[] = [];
  for (const arg of args) {
    const operand = visit(arg);
    if (isConstant(operand, kind === "or")) return operand;
    if (operand.kind === kind) for (const inner of operand.args) operands.push(inner);
    else if (!isConstant(operand, kind === "and")) operands.push(operand);
  }
  return kind === "and" ? and(withoutRepeats(operands)) : factor(withoutRepeats(operands));
}

export function simplifyCase(expr: Expr, visit: Visit): Expr {
  const args: Expr[] = [];
  let otherwise = expr.args.length - 1;
  for (let i = 0; i < otherwise; i += 2) {
    const condition = visit(expr.args[i]);
    if (condition.kind !== "constant") args.push(condition, visit(expr.args[i + 1]));
    else if (condition.value === true) otherwise = i + 1;
    if (otherwise === i + 1) break;
  }
  args.push(visit(expr.args[otherwise]));
  return args.length === 1 ? args[0] : { ...expr, args };
}

export function simplifyCoalesce(expr: Expr, visit: Visit): Expr {
  const args: Expr[] = [];
  for (const arg of expr.args) {
    const operand = visit(arg);
    if (isNullConstant(operand)) continue;
    args.push(operand);
    if (operand.kind === "constant") break;
  }
  return args.length > 1 ? { ...expr, args } : (args[0] ?? constant(null, expr.type));
}

/** Simplifies further where NULL is as good as false, as in WHERE. */
export function asCondition(expr: Expr): Expr {
  const [first, second] = expr.args;
  switch (expr.kind) {
    case "constant":
      return expr.value === null ? FALSE : expr;
    case "and":
    case "or":
      return simplifyConnective(expr.kind, expr.args, asCondition);
    case "coalesce":
      return expr.args.length === 2 && isConstant(second, false) ? asCondition(first) : expr;
    case "compare":
      if (expr.op !== "notDistinct" || second.kind !== "constant" || second.value === null) return expr;
      return second.value === true ? asCondition(first) : compare("=", first, second);
    case "not":
      return first.kind === "in" && first.values.includes(null) ? FALSE : expr;
    default:
      return expr;
  }
}
