// Replacing columns with their definitions, where that is safe.
import { INLINED_NODES_MAX } from "../limits.ts";
import type { ColumnId, Expr } from "./expr.ts";
import { hasSubquery, isVolatile, referencedColumns, someExpr, substitute } from "./walk.ts";

export function isTrivial(expr: Expr): boolean {
  return expr.kind === "column" || expr.kind === "constant";
}

/** Whether a second copy gives the same value at a modest cost. */
export function isCopyable(expr: Expr): boolean {
  let nodes = 0;
  return (
    isTrivial(expr) || !(someExpr(expr, () => ++nodes > INLINED_NODES_MAX) || hasSubquery(expr) || isVolatile(expr))
  );
}

/** Undefined if a definition that it needs may not be copied. */
export function inlineWithin(expr: Expr, definitions: ReadonlyMap<ColumnId, Expr>): Expr | undefined {
  for (const id of referencedColumns(expr)) {
    const definition = definitions.get(id);
    if (definition !== undefined && !isCopyable(definition)) return undefined;
  }
  return substitute(expr, definitions);
}
