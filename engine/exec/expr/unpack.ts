import { functionByKey } from "../../functions/registry.ts";
import type { CallContext } from "../../functions/signature.ts";
import type { Expr } from "../../plan/expr.ts";
import type { Value } from "../../types/value.ts";
import type { Callable } from "./call.ts";

/**
 * A call of a VARIADIC "any" function as one of all its arguments, so that no record of them is stored for each row.
 * Its kernel gets them as vectors of their own. `context` is that of the call as the plan has it.
 */
export function unpackedCall(expr: Expr, context: CallContext): { callable: Callable; args: Expr[] } | undefined {
  const rest = expr.args.at(-1);
  if (expr.kind !== "call" || rest?.kind !== "row") return undefined;
  const called = functionByKey(expr.function, "scalar");
  if (!called.variadic || called.strict) return undefined;
  const leading = expr.args.length - 1;
  const call: Callable["call"] = (...values) =>
    called.call(...values.slice(0, leading), { fields: values.slice(leading, -1) as Value[] }, context);
  return { callable: { ...called, call }, args: [...expr.args.slice(0, leading), ...rest.args] };
}
