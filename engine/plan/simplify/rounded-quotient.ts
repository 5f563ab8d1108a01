import { INT4 } from "../../types/type.ts";
import { constant } from "../build.ts";
import type { CallExpr } from "../expr.ts";

const ROUNDING = /^(round|trunc|floor|ceil)(?:ing)?\(numeric\b/;

/** Makes one call of `floor(a / b)` or `round(a / b, 2)` on numerics, which then stays on integers. */
export function fuseRoundedQuotient(call: CallExpr): CallExpr {
  const [quotient, scale = constant(0, INT4)] = call.args;
  if (quotient.kind !== "call" || quotient.function !== "/(numeric,numeric)") return call;
  const name = ROUNDING.exec(call.function)?.[1];
  if (name === undefined) return call;
  return { ...call, function: `${name}_quotient(numeric,numeric,int4)`, args: [...quotient.args, scale] };
}
