// Arguments that a function has no value for, whether they are floats or numerics.
import { SqlError, SqlState } from "../../errors.ts";

export function checkRootArgument(sign: number): void {
  if (sign < 0)
    throw new SqlError(SqlState.invalidArgumentForPowerFunction, "cannot take square root of a negative number");
}

export function checkLogarithmArgument(sign: number): void {
  if (!(sign <= 0)) return;
  const message = `cannot take logarithm of ${sign === 0 ? "zero" : "a negative number"}`;
  throw new SqlError(SqlState.invalidArgumentForLogarithm, message);
}

export function checkPowerArguments(baseSign: number, exponentSign: number, wholeExponent: boolean): void {
  if (baseSign === 0 && exponentSign < 0) {
    throw new SqlError(SqlState.invalidArgumentForPowerFunction, "zero raised to a negative power is undefined");
  }
  if (baseSign < 0 && !wholeExponent) {
    const message = "a negative number raised to a non-integer power yields a complex result";
    throw new SqlError(SqlState.invalidArgumentForPowerFunction, message);
  }
}
