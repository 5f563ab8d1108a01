// Replacing columns with their definitions, where that is safe.
import { INLINED_DEPTH_MAX, INLINED_NODES_MAX } from "../limits.ts";
import type { ColumnId, Expr } from "./expr.ts";
import { hasSubquery, isVolatile, someExpr, substitute } from "./walk.ts";

export function isTrivial(expr: Expr): boolean {
  return expr.kind === "column" || expr.kind === "constant";
}

/** Whether a second copy gives the same value, without a second join. */
export function isCopyable(expr: Expr): boolean {
  return !hasSubquery(expr) && !isVolatile(expr);
}

/** For an expression without subqueries. False if a definition may not be copied, or if they would add too much. */
export function canInline(expr: Expr, definitions: ReadonlyMap<ColumnId, Expr>): boolean {
  let added = 0;
  const fits = (node: Expr, depth: number): boolean => {
    const definition = node.kind === "column" ? definitions.get(node.id) : undefined;
    if (definition === undefined || isTrivial(definition)) return node.args.every((arg) => fits(arg, depth + 1));
    if (depth > INLINED_DEPTH_MAX || someExpr(definition, () => ++added > INLINED_NODES_MAX)) return false;
    return isCopyable(definition);
  };
  return fits(expr, 0);
}

export function inlineWithin(expr: Expr, definitions: ReadonlyMap<ColumnId, Expr>): Expr | undefined {
  return canInline(expr, definitions) ? substitute(expr, definitions) : undefined;
}
