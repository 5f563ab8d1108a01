// Finite decimals of any size. Nothing here checks a limit, and a scale may be negative on the way to a result.
import type { Decimal } from "../value.ts";

export const ZERO: Decimal = { coefficient: 0n, scale: 0 };
export const ONE: Decimal = { coefficient: 1n, scale: 0 };

const POWERS_OF_TEN = Array.from({ length: 128 }, (_, exponent) => 10n ** BigInt(exponent));

export function powerOfTen(exponent: number): bigint {
  return POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
}

export function magnitudeOf(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function compareIntegers<T extends bigint | number>(a: T, b: T): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function decimalOf(integer: bigint | number): Decimal {
  return { coefficient: BigInt(integer), scale: 0 };
}

/** `nearest` takes halves away from zero. */
export type Rounding = "nearest" | "trunc" | "floor" | "ceil";

export function divideIntegers(dividend: bigint, divisor: bigint, rounding: Rounding): bigint {
  const quotient = dividend / divisor;
  if (rounding === "trunc") return quotient;
  const remainder = dividend - quotient * divisor;
  if (remainder === 0n) return quotient;
  const negative = dividend < 0n !== divisor < 0n;
  const away =
    rounding === "nearest" ? 2n * magnitudeOf(remainder) >= magnitudeOf(divisor) : negative === (rounding === "floor");
  if (!away) return quotient;
  return negative ? quotient - 1n : quotient + 1n;
}

/** The value times 10^scale, as an integer. */
export function coefficientAt(value: Decimal, scale: number, rounding: Rounding = "nearest"): bigint {
  if (scale === value.scale) return value.coefficient;
  if (scale > value.scale) return value.coefficient * powerOfTen(scale - value.scale);
  return divideIntegers(value.coefficient, powerOfTen(value.scale - scale), rounding);
}

/** Rounds or pads to `scale` fraction digits. A negative scale rounds to tens, hundreds and so on, and shows as 0. */
export function withScale(value: Decimal, scale: number, rounding: Rounding = "nearest"): Decimal {
  const coefficient = coefficientAt(value, scale, rounding);
  return scale >= 0 ? { coefficient, scale } : { coefficient: coefficient * powerOfTen(-scale), scale: 0 };
}

export function addDecimals(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale);
  return { coefficient: coefficientAt(a, scale) + coefficientAt(b, scale), scale };
}

export function negateDecimal({ coefficient, scale }: Decimal): Decimal {
  return { coefficient: -coefficient, scale };
}

export function subtractDecimals(a: Decimal, b: Decimal): Decimal {
  return addDecimals(a, negateDecimal(b));
}

export function multiplyDecimals(a: Decimal, b: Decimal): Decimal {
  return { coefficient: a.coefficient * b.coefficient, scale: a.scale + b.scale };
}

export function divideDecimals(a: Decimal, b: Decimal, scale: number, rounding: Rounding = "nearest"): Decimal {
  const shift = scale + b.scale - a.scale;
  const dividend = a.coefficient * powerOfTen(Math.max(shift, 0));
  return { coefficient: divideIntegers(dividend, b.coefficient * powerOfTen(Math.max(-shift, 0)), rounding), scale };
}

export function compareDecimals(a: Decimal, b: Decimal): number {
  const scale = Math.max(a.scale, b.scale);
  return compareIntegers(coefficientAt(a, scale), coefficientAt(b, scale));
}

/** The exponent e for which 10^(e-1) <= |value| < 10^e: the count of digits before the point. Not for zero. */
export function integerDigits({ coefficient, scale }: Decimal): number {
  return magnitudeOf(coefficient).toString().length - scale;
}

/** Postgres keeps digits in groups of four, counted from the point, and its choices of scale show that. */
export const GROUP_DIGITS = 4;

/** The first group that is not zero, and the power of 10000 that it stands for. Both are 0 for zero. */
export function leadingGroup({ coefficient, scale }: Decimal): { readonly group: number; readonly weight: number } {
  if (coefficient === 0n) return { group: 0, weight: 0 };
  const digits = magnitudeOf(coefficient).toString();
  const weight = Math.floor((digits.length - scale - 1) / GROUP_DIGITS);
  const length = digits.length - scale - weight * GROUP_DIGITS;
  return { group: Number(digits.slice(0, length).padEnd(length, "0")), weight };
}

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end);
}

/** The same value with the least scale that shows it. */
export function trimScale(value: Decimal): Decimal {
  if (value.coefficient === 0n) return ZERO;
  const digits = value.coefficient.toString();
  return withScale(value, Math.max(0, value.scale - (digits.length - withoutTrailingZeros(digits).length)));
}

export function formatDecimal({ coefficient, scale }: Decimal): string {
  if (scale === 0) return coefficient.toString();
  const digits = String(magnitudeOf(coefficient)).padStart(scale + 1, "0");
  return `${coefficient < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** The nearest double, which may be zero or infinite. */
export function approximate({ coefficient, scale }: Decimal): number {
  return Number(`${coefficient}e${-scale}`);
}
