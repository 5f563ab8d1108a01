import type { Expr, SetCall } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan } from "../../plan/logical.ts";
import { idsOf, referencedColumns } from "../../plan/walk.ts";
import type { Computed } from "../scope.ts";

type Call = Computed<SetCall>;

/** Those of `calls` that `exprs` refer to, directly or through the arguments of another. */
export function setCallsIn(exprs: readonly Expr[], calls: readonly Call[], rewrite = (arg: Expr): Expr => arg): Call[] {
  if (calls.length === 0) return [];
  const wanted = new Set<number>();
  for (const expr of exprs) referencedColumns(expr, wanted);
  const found: Call[] = [];
  // A call is listed after those in its arguments.
  for (const { column, call } of calls.toReversed()) {
    if (!wanted.has(column.id)) continue;
    const args = call.args.map((arg) => rewrite(arg));
    for (const arg of args) referencedColumns(arg, wanted);
    found.unshift({ column, call: { ...call, args } });
  }
  return found;
}

/** Computes those of `calls` that `input` lacks. Calls that are nested equally deep step together. */
export function expanded(input: LogicalPlan, calls: readonly Call[]): LogicalPlan {
  if (calls.length === 0) return input;
  const present = idsOf(columnsOf(input));
  const pending = calls.filter(({ column }) => !present.has(column.id));
  if (pending.length === 0) return input;
  const ready = pending.filter(({ call }) => setCallsIn(call.args, pending).length === 0);
  return expanded({ kind: "expand", input, calls: ready, ordinality: null }, pending);
}
