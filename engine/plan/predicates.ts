// What follows from a predicate.
import { functionByKey } from "../functions/registry.ts";
import { and, conjuncts, or, TRUE } from "./build.ts";
import type { ColumnId, Expr } from "./expr.ts";
import { exprKey } from "./expr-key.ts";
import { canFail, isVolatile, referencedColumns } from "./walk.ts";

export function refersTo(expr: Expr, ids: ReadonlySet<ColumnId>): boolean {
  if (expr.kind === "column") return ids.has(expr.id);
  if (expr.kind === "subquery") return [...referencedColumns(expr)].some((id) => ids.has(id));
  return expr.args.some((arg) => refersTo(arg, ids));
}

/** Whether it may be evaluated again, or for other rows, with nobody the wiser. */
export function isHarmless(expr: Expr): boolean {
  return !canFail(expr) && !isVolatile(expr);
}

export function partition<T>(items: readonly T[], test: (item: T) => boolean): [passing: T[], failing: T[]] {
  const parts: [T[], T[]] = [[], []];
  for (const item of items) parts[test(item) ? 0 : 1].push(item);
  return parts;
}

/** Keeps the first of each. Volatile expressions are never repeats. */
export function withoutRepeats(exprs: readonly Expr[]): readonly Expr[] {
  if (exprs.length < 2) return exprs;
  const seen = new Set<string>();
  return exprs.filter((expr) => seen.size < seen.add(exprKey(expr)).size || isVolatile(expr));
}

/** Whether any NULL operand makes it NULL. */
export function isStrict(expr: Expr): boolean {
  if (expr.kind === "call") return functionByKey(expr.function, "scalar").strict;
  if (expr.kind === "compare") return expr.op !== "notDistinct";
  return expr.kind === "cast" || expr.kind === "not" || expr.kind === "field" || expr.kind === "in";
}

/** The columns of which any one, being NULL, makes the expression NULL. */
export function strictColumns(expr: Expr): ColumnId[] {
  if (expr.kind === "column") return [expr.id];
  const [condition, result, otherwise] = expr.args;
  if (expr.kind === "case" && expr.args.length === 3 && otherwise.kind === "constant" && otherwise.value === null) {
    return [...nonNullColumns(condition), ...strictColumns(result)];
  }
  return isStrict(expr) ? expr.args.flatMap(strictColumns) : [];
}

/** The columns that are not NULL wherever the predicate is true. */
export function nonNullColumns(predicate: Expr): ColumnId[] {
  const [first] = predicate.args;
  if (predicate.kind === "and") return predicate.args.flatMap(nonNullColumns);
  if (predicate.kind === "or") {
    return predicate.args.map(nonNullColumns).reduce((common, ids) => common.filter((id) => ids.includes(id)));
  }
  return strictColumns(predicate.kind === "not" && first.kind === "isNull" ? first.args[0] : predicate);
}

/** A predicate that holds wherever this one does, made of its `usable` parts alone. TRUE says nothing. */
export function implication(predicate: Expr, usable: (part: Expr) => boolean): Expr {
  if (predicate.kind === "and") return and(conjuncts(predicate).map((part) => implication(part, usable)));
  if (predicate.kind !== "or") return usable(predicate) ? predicate : TRUE;
  const branches = predicate.args.map((branch) => implication(branch, usable));
  return branches.includes(TRUE) ? TRUE : or(withoutRepeats(branches));
}
