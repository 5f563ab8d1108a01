// Whether two expressions were written alike, which is how GROUP BY, ORDER BY and DISTINCT find theirs.
import { memoize } from "../memoize.ts";
import type { Expr } from "../plan/expr.ts";
import { valueKey } from "../plan/expr-key.ts";
import { fingerprint } from "./ast.ts";
import type { Scope } from "./scope.ts";

function leavesOf(expr: Expr): string {
  if (expr.kind === "subquery") return "";
  if (expr.kind === "column") return `#${expr.id}`;
  return expr.kind === "constant" ? valueKey(expr.value) : expr.args.map(leavesOf).join();
}

/** Equal for calls that are the same, and for few others. It spares a long list of calls most full comparisons. */
export const outline = memoize(({ args }: Pick<Expr, "args">): string => args.map(leavesOf).join());

/** Compares expressions, or any plain data that holds them. */
export function same<T>(a: T, b: T, scope: Scope): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  if (Array.isArray(a)) {
    return Array.isArray(b) && a.length === b.length && a.every((item, i) => same(item, b[i], scope));
  }
  if (a instanceof Map) return b instanceof Map && same([...a], [...b], scope);
  if (isSubquery(a) && isSubquery(b)) {
    // Each binding of a subquery has columns of its own, so only the syntax can tell.
    const { sources } = scope.statement;
    return sources.has(a) && fingerprint(sources.get(a)) === fingerprint(sources.get(b));
  }
  if (kindOf(a) !== kindOf(b)) return false;
  if (kindOf(a) === "column") return (a as { id?: number }).id === (b as { id?: number }).id;
  for (const key in a) if (key !== "explicit" && !same(a[key], b[key], scope)) return false;
  for (const key in b) if (a[key] === undefined && b[key] !== undefined) return false;
  return true;
}

function kindOf(value: object): unknown {
  return (value as Partial<Expr>).kind;
}

function isSubquery(value: object): value is Expr {
  return kindOf(value) === "subquery";
}
