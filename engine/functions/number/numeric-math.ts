// Roots, powers and logarithms on numeric. Each picks its scale as Postgres does: enough for 16 significant digits,
// going by a rough estimate of the result's size.
import { NUMERIC_INTEGER_DIGITS_MAX, NUMERIC_PRECISION_MAX } from "../../limits.ts";
import {
  approximate,
  coefficientAt,
  compareDecimals,
  decimalOf,
  divideDecimals,
  integerDigits,
  leadingGroup,
  magnitudeOf,
  multiplyDecimals,
  negateDecimal,
  ONE,
  subtractDecimals,
  trimScale,
  withScale,
  ZERO,
} from "../../types/number/decimal.ts";
import { divisionByZero, numericOverflow } from "../../types/number/faults.ts";
import {
  absNumeric,
  checkedDecimal,
  compareNumerics,
  divideNumerics,
  inexactScale,
  isDecimal,
  SIGNIFICANT_DIGITS_MIN,
  signOf,
} from "../../types/number/numeric.ts";
import type { Decimal, Numeric } from "../../types/value.ts";
import { type ScalarFunction, scalar } from "../scalar.ts";
import { checkLogarithmArgument, checkPowerArguments, checkRootArgument } from "./domain.ts";
import { expDecimal, GUARD_DIGITS, integerPower, lnDecimal, sqrtDecimal } from "./transcendental.ts";

/** Postgres takes e to this power as an overflow, and to its negative as zero. */
const EXPONENT_LIMIT = 6000;

const UNDERFLOW = withScale(ZERO, NUMERIC_PRECISION_MAX);

/** `weight` is the result's common logarithm, roughly. */
function scaleFor(weight: number, ...operands: Decimal[]): number {
  return inexactScale(SIGNIFICANT_DIGITS_MIN - Math.trunc(weight), ...operands);
}

function sqrt(value: Numeric): Numeric {
  checkRootArgument(signOf(value));
  return isDecimal(value) ? sqrtDecimal(value, scaleFor(2 * leadingGroup(value).weight + 1, value)) : value;
}

function expAt(value: Decimal, scale: number): Decimal {
  if (approximate(value) >= EXPONENT_LIMIT) throw numericOverflow();
  return approximate(value) <= -EXPONENT_LIMIT ? withScale(ZERO, scale) : expDecimal(value, scale);
}

function exp(value: Numeric): Numeric {
  if (!isDecimal(value)) return value === "-Infinity" ? ZERO : value;
  return expAt(value, scaleFor(approximate(value) * Math.LOG10E, value));
}

/** The common logarithm of a magnitude that is not zero, from its first `groups` groups of digits. */
function roughLog10(value: Decimal, groups: number): number {
  const scale = Math.min(4 * (groups - 1 - leadingGroup(value).weight), Math.ceil(trimScale(value).scale / 4) * 4);
  return Math.log10(Number(magnitudeOf(coefficientAt(value, scale, "trunc")))) - scale;
}

/** The weight of a positive value's logarithm. */
function lnWeight(value: Decimal): number {
  const excess = subtractDecimals(value, ONE);
  if (excess.coefficient === 0n) return 0;
  const nearOne = compareNumerics(absNumeric(excess), { coefficient: 1n, scale: 1 }) <= 0;
  return nearOne ? integerDigits(excess) - 1 : Math.trunc(Math.log10(Math.abs(roughLog10(value, 2) * Math.LN10)));
}

function ln(value: Numeric): Numeric {
  checkLogarithmArgument(signOf(value));
  return isDecimal(value) ? lnDecimal(value, scaleFor(lnWeight(value), value)) : value;
}

function log(base: Numeric, value: Numeric): Numeric {
  if (base === "NaN" || value === "NaN") return "NaN";
  if (!isDecimal(base) || !isDecimal(value)) {
    checkLogarithmArgument(Math.min(signOf(base), signOf(value)));
    return divideNumerics(isDecimal(value) ? ONE : value, isDecimal(base) ? ONE : base);
  }
  checkLogarithmArgument(signOf(base));
  checkLogarithmArgument(signOf(value));
  if (compareDecimals(base, ONE) === 0) throw divisionByZero();
  const weight = lnWeight(value) - lnWeight(base);
  const scale = scaleFor(weight, base, value);
  const precise = (operand: Decimal): Decimal =>
    lnDecimal(operand, Math.max(scale + weight, 0) - lnWeight(operand) + GUARD_DIGITS);
  return divideDecimals(precise(value), precise(base), scale);
}

/** Undefined unless the value is a finite integer. */
function wholeValue(value: Numeric): bigint | undefined {
  const trimmed = isDecimal(value) ? trimScale(value) : undefined;
  return trimmed?.scale === 0 ? trimmed.coefficient : undefined;
}

function isOdd(value: Numeric): boolean {
  return (wholeValue(value) ?? 0n) % 2n !== 0n;
}

/** One of the operands is not finite. */
function specialPower(base: Numeric, exponent: Numeric): Numeric {
  if (compareNumerics(base, ONE) === 0 || signOf(exponent) === 0) return ONE;
  if (base === "NaN" || exponent === "NaN") return "NaN";
  const size = compareNumerics(absNumeric(base), ONE);
  if (size === 0) return ONE;
  if (size !== signOf(exponent)) return ZERO;
  return base === "-Infinity" && isOdd(exponent) ? base : "Infinity";
}

function wholePower(base: Decimal, exponent: Decimal, count: number): Decimal {
  if (base.coefficient === 0n) return withScale(count === 0 ? ONE : ZERO, scaleFor(0, base, exponent));
  const weight = count * roughLog10(base, 4);
  if (weight > NUMERIC_INTEGER_DIGITS_MAX) throw numericOverflow();
  if (weight + 1 < -NUMERIC_PRECISION_MAX) return UNDERFLOW;
  return checkedDecimal(integerPower(base, count, Math.ceil(weight), scaleFor(weight, base, exponent)));
}

function positivePower(base: Decimal, exponent: Decimal): Decimal {
  const roughScale = Math.max(8 - lnWeight(base), 0);
  const rough = approximate(withScale(multiplyDecimals(lnDecimal(base, roughScale), exponent), roughScale));
  if (rough > EXPONENT_LIMIT + 20) throw numericOverflow();
  if (rough < -EXPONENT_LIMIT - 20) return UNDERFLOW;
  const scale = scaleFor(rough * Math.LOG10E, base, exponent);
  const digits = Math.max(scale + Math.ceil(rough * Math.LOG10E), 0) + GUARD_DIGITS;
  return expAt(multiplyDecimals(lnDecimal(base, digits + Math.max(integerDigits(exponent), 0)), exponent), scale);
}

export function numericPower(base: Numeric, exponent: Numeric): Numeric {
  const whole = wholeValue(exponent);
  checkPowerArguments(signOf(base), signOf(exponent), whole !== undefined || !isDecimal(exponent));
  if (!isDecimal(base) || !isDecimal(exponent)) return specialPower(base, exponent);
  if (whole !== undefined && BigInt.asIntN(32, whole) === whole) return wholePower(base, exponent, Number(whole));
  if (base.coefficient === 0n) return withScale(ZERO, SIGNIFICANT_DIGITS_MIN);
  if (base.coefficient > 0n) return positivePower(base, exponent);
  const magnitude = positivePower(negateDecimal(base), exponent);
  return isOdd(exponent) ? negateDecimal(magnitude) : magnitude;
}

export const NUMERIC_MATH: readonly ScalarFunction[] = [
  scalar("sqrt", ["numeric"], "numeric", sqrt),
  scalar("exp", ["numeric"], "numeric", exp),
  scalar("ln", ["numeric"], "numeric", ln),
  scalar("log", ["numeric", "numeric"], "numeric", log),
  ...["log", "log10"].map((name) => scalar(name, ["numeric"], "numeric", (value) => log(decimalOf(10), value))),
  ...["power", "pow", "^"].map((name) => scalar(name, ["numeric", "numeric"], "numeric", numericPower)),
];
