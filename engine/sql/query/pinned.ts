import { extend } from "../../plan/construct.ts";
import type { Expr } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan } from "../../plan/logical.ts";
import { referencedColumns } from "../../plan/walk.ts";
import type { Scope } from "../scope.ts";

/** Adds those of the scope's volatile operands that `exprs` refer to and `input` lacks. */
export function withPinned(input: LogicalPlan, exprs: readonly Expr[], scope: Scope): LogicalPlan {
  if (scope.pinned.length === 0) return input;
  const wanted = new Set<number>();
  for (const expr of exprs) referencedColumns(expr, wanted);
  for (const { id } of columnsOf(input)) wanted.delete(id);
  return scope.pinned
    .filter(({ column }) => wanted.has(column.id))
    .reduce((plan, output) => extend(withPinned(plan, [output.expr], scope), [output]), input);
}
