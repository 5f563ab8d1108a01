// Exact arithmetic on numeric values, with Postgres's result scales, special values and limits.
import { NUMERIC_INTEGER_DIGITS_MAX, NUMERIC_PRECISION_MAX, NUMERIC_SCALE_MAX } from "../../limits.ts";
import type { Decimal, Numeric } from "../value.ts";
import {
  addDecimals,
  coefficientAt,
  compareDecimals,
  compareIntegers,
  divideDecimals,
  GROUP_DIGITS,
  leadingGroup,
  magnitudeOf,
  multiplyDecimals,
  negateDecimal,
  powerOfTen,
  type Rounding,
  withScale,
  ZERO,
} from "./decimal.ts";
import { divisionByZero, numericOverflow } from "./faults.ts";

/** An inexact result has at least this many significant digits, so that it is no worse than a double. */
export const SIGNIFICANT_DIGITS_MIN = 16;

/** Below this no coefficient can overflow, which spares computing the real limit. */
const SURELY_SMALL = 1n << BigInt(3 * NUMERIC_INTEGER_DIGITS_MAX);

export function isDecimal(value: Numeric): value is Decimal {
  return typeof value === "object";
}

export function checkedDecimal(value: Decimal): Decimal {
  const magnitude = magnitudeOf(value.coefficient);
  if (magnitude >= SURELY_SMALL && magnitude >= powerOfTen(NUMERIC_INTEGER_DIGITS_MAX + value.scale)) {
    throw numericOverflow();
  }
  return value;
}

/** -1, 0, 1 or NaN. */
export function signOf(value: Numeric): number {
  return isDecimal(value) ? compareIntegers(value.coefficient, 0n) : Math.sign(Number(value));
}

/** A double that behaves as the value does in an operation whose other operand is NaN or infinite. */
function standIn(value: Numeric): number {
  return isDecimal(value) ? signOf(value) : Number(value);
}

/** The outcome of an operation on stand-ins: NaN, an infinity or zero. */
function fromStandIn(outcome: number): Numeric {
  return outcome === 0 ? ZERO : (String(outcome) as Numeric);
}

export function addNumerics(a: Numeric, b: Numeric): Numeric {
  return isDecimal(a) && isDecimal(b) ? checkedDecimal(addDecimals(a, b)) : fromStandIn(standIn(a) + standIn(b));
}

export function negateNumeric(value: Numeric): Numeric {
  return isDecimal(value) ? negateDecimal(value) : fromStandIn(-standIn(value));
}

export function absNumeric(value: Numeric): Numeric {
  return signOf(value) < 0 ? negateNumeric(value) : value;
}

export function subtractNumerics(a: Numeric, b: Numeric): Numeric {
  return addNumerics(a, negateNumeric(b));
}

export function multiplyNumerics(a: Numeric, b: Numeric): Numeric {
  if (!isDecimal(a) || !isDecimal(b)) return fromStandIn(standIn(a) * standIn(b));
  const product = multiplyDecimals(a, b);
  return checkedDecimal(product.scale > NUMERIC_SCALE_MAX ? withScale(product, NUMERIC_SCALE_MAX) : product);
}

/** The scale of an inexact result: `wanted`, but no less than its operands show. */
export function inexactScale(wanted: number, ...operands: Decimal[]): number {
  return Math.min(Math.max(wanted, 0, ...operands.map(({ scale }) => scale)), NUMERIC_PRECISION_MAX);
}

export function quotientScale(a: Decimal, b: Decimal): number {
  const dividend = leadingGroup(a);
  const divisor = leadingGroup(b);
  const weight = dividend.weight - divisor.weight - (dividend.group <= divisor.group ? 1 : 0);
  return inexactScale(SIGNIFICANT_DIGITS_MIN - weight * GROUP_DIGITS, a, b);
}

function checkDivisor(a: Numeric, b: Numeric): void {
  if (signOf(b) === 0 && a !== "NaN") throw divisionByZero();
}

export function divideNumerics(a: Numeric, b: Numeric): Numeric {
  checkDivisor(a, b);
  if (!isDecimal(a) || !isDecimal(b)) return fromStandIn(standIn(a) / standIn(b));
  return checkedDecimal(divideDecimals(a, b, quotientScale(a, b)));
}

/** The quotient, cut to an integer. */
export function divideNumericsWhole(a: Numeric, b: Numeric): Numeric {
  if (!isDecimal(a) || !isDecimal(b)) return divideNumerics(a, b);
  checkDivisor(a, b);
  return checkedDecimal(divideDecimals(a, b, 0, "trunc"));
}

export function remainderOfNumerics(a: Numeric, b: Numeric): Numeric {
  checkDivisor(a, b);
  if (!isDecimal(a) || b === "NaN") return "NaN";
  if (!isDecimal(b)) return a;
  const scale = Math.max(a.scale, b.scale);
  return { coefficient: coefficientAt(a, scale) % coefficientAt(b, scale), scale };
}

export function roundNumeric(value: Numeric, scale: number, rounding: Rounding = "nearest"): Numeric {
  if (!isDecimal(value)) return value;
  const clamped = Math.min(Math.max(scale, -NUMERIC_INTEGER_DIGITS_MAX - 1), NUMERIC_SCALE_MAX);
  return checkedDecimal(withScale(value, clamped, rounding));
}

const RANKS = { "-Infinity": -1, Infinity: 1, NaN: 2 };

/** NaN equals itself and ranks above everything else. */
export function compareNumerics(a: Numeric, b: Numeric): number {
  if (isDecimal(a) && isDecimal(b)) return compareDecimals(a, b);
  return Math.sign((isDecimal(a) ? 0 : RANKS[a]) - (isDecimal(b) ? 0 : RANKS[b]));
}
