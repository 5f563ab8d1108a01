import type { A_Const } from "libpg-query";
import { constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { parseValue } from "../../types/registry.ts";
import { BOOL, INT4, INT8, NUMERIC, UNKNOWN } from "../../types/type.ts";
import { notSupportedAt, relocated } from "../error.ts";
import type { Scope } from "../scope.ts";

/** Short enough that it may fit 64 bits, in any base. */
const INTEGER = /^(-?)(\d[\d_]{0,80}|0[xob][\da-f_]{1,130})$/i;

function integerLiteral(text: string): Expr | undefined {
  const [, sign, digits] = INTEGER.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const value = BigInt(digits.replaceAll("_", "")) * (sign ? -1n : 1n);
  if (BigInt.asIntN(32, value) === value) return constant(Number(value), INT4);
  return BigInt.asIntN(64, value) === value ? constant(value, INT8) : undefined;
}

export function bindLiteral({ ival, fval, boolval, sval, bsval, location }: A_Const, scope: Scope): Expr {
  if (ival) return constant(ival.ival ?? 0, INT4);
  if (boolval) return constant(boolval.boolval ?? false, BOOL);
  if (bsval) throw notSupportedAt(location, "type bit");
  if (fval?.fval === undefined) return constant(sval ? (sval.sval ?? "") : null, UNKNOWN);
  try {
    return integerLiteral(fval.fval) ?? constant(parseValue(fval.fval, NUMERIC, scope.statement.environment), NUMERIC);
  } catch (error) {
    throw relocated(error, location);
  }
}
