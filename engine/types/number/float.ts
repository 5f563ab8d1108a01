// The text forms of real and double precision.
import type { Decimal } from "../value.ts";
import {
  compareDecimals,
  divideIntegers,
  formatDecimal,
  powerOfTen,
  withoutTrailingZeros,
  withScale,
} from "./decimal.ts";
import { invalidSyntax, outOfRange } from "./faults.ts";
import { trimSpaces } from "./input.ts";

export interface FloatFormat {
  readonly sqlName: string;
  /** Bits of the significand, with the hidden one. */
  readonly bits: number;
  /** The power of two that the least subnormal is. */
  readonly exponentMin: number;
  /** Decimal digits that always survive a round trip. */
  readonly digits: number;
  readonly round: (value: number) => number;
}

export const REAL: FloatFormat = { sqlName: "real", bits: 24, exponentMin: -149, digits: 6, round: Math.fround };
export const DOUBLE: FloatFormat = {
  sqlName: "double precision",
  bits: 53,
  exponentMin: -1074,
  digits: 15,
  round: (value) => value,
};

/** NaN equals itself and ranks above everything else. */
export function compareFloats(a: number, b: number): number {
  if (a < b) return -1;
  return a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

/** To the nearest integer, and from a half to the even one. */
export function roundHalfEven(value: number): number {
  return Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

/** The exponent of the greatest power of two that is not above a positive finite value. */
export function binaryExponent(value: number): number {
  const guess = Math.round(Math.log2(value));
  return 2 ** guess > value ? guess - 1 : guess;
}

/** A positive finite value as `significand * 2^exponent`, where 1 is the format's last place. */
function binaryParts(value: number, format: FloatFormat): { significand: bigint; exponent: number } {
  const exponent = Math.max(binaryExponent(value) + 1 - format.bits, format.exponentMin);
  return { significand: BigInt(value / 2 ** exponent), exponent };
}

function binaryToDecimal(significand: bigint, exponent: number): Decimal {
  if (exponent >= 0) return { coefficient: significand << BigInt(exponent), scale: 0 };
  return { coefficient: significand * 5n ** BigInt(-exponent), scale: -exponent };
}

/** All the digits of a finite value's magnitude. */
export function exactDecimal(value: number): Decimal {
  if (value === 0) return { coefficient: 0n, scale: 0 };
  const { significand, exponent } = binaryParts(Math.abs(value), DOUBLE);
  return binaryToDecimal(significand, exponent);
}

export function divideHalfEven(dividend: bigint, divisor: bigint): bigint {
  const rounded = divideIntegers(dividend, divisor, "nearest");
  return (dividend % divisor) * 2n === divisor ? rounded & ~1n : rounded;
}

/** Reads `digits[.digits][e±n]`. The scale may be negative. */
function readUnsigned(text: string): Decimal {
  const [mantissa, exponent = "0"] = text.toLowerCase().split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  return { coefficient: BigInt(whole + fraction), scale: fraction.length - Number(exponent) };
}

/** A finite value's magnitude in `count` significant digits, as C's printf rounds it. The scale may be negative. */
export function significantDigits(value: number, count: number): Decimal {
  const magnitude = Math.abs(value);
  // JavaScript rounds an exact half up, where C rounds it to even.
  if (count < 100 && !magnitude.toExponential(count).includes("5e"))
    return readUnsigned(magnitude.toExponential(count - 1));
  const { coefficient, scale } = exactDecimal(magnitude);
  const dropped = String(coefficient).length - count;
  if (dropped <= 0) return { coefficient, scale };
  return { coefficient: divideHalfEven(coefficient, powerOfTen(dropped)), scale: scale - dropped };
}

/** The fewest digits that are strictly nearer to a positive value than to its neighbours. */
function shortestDigits(value: number, format: FloatFormat): Decimal {
  // JavaScript also accepts digits exactly halfway to a neighbour, but only large integers have such.
  if (format === DOUBLE && value < 2 ** format.bits) return readUnsigned(value.toExponential());
  const { significand, exponent } = binaryParts(value, format);
  const startsBinade = significand === 1n << BigInt(format.bits - 1) && exponent > format.exponentMin;
  const { coefficient: quarter, scale } = binaryToDecimal(1n, exponent - 2);
  const exact = 4n * significand * quarter;
  const [low, high] = [exact - (startsBinade ? quarter : 2n * quarter), exact + 2n * quarter];
  for (let dropped = String(high - low).length; ; dropped--) {
    const unit = powerOfTen(dropped);
    const [least, greatest] = [low / unit + 1n, (high - 1n) / unit];
    if (least > greatest) continue;
    const nearest = divideHalfEven(exact, unit);
    return { coefficient: nearest < least ? least : nearest > greatest ? greatest : nearest, scale: scale - dropped };
  }
}

export function formatExponent(exponent: number): string {
  return `e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

/** As C's %g: plain notation for exponents from -4 to below `precision`. */
function spell({ coefficient, scale }: Decimal, precision: number): string {
  const all = String(coefficient);
  const digits = withoutTrailingZeros(all);
  const exponent = all.length - scale - 1;
  const shown = (fraction: number): string =>
    formatDecimal(withScale({ coefficient: BigInt(digits), scale: fraction }, Math.max(fraction, 0)));
  if (exponent >= -4 && exponent < precision) return shown(digits.length - 1 - exponent);
  return shown(digits.length - 1) + formatExponent(exponent);
}

export function formatFloat(value: number, format: FloatFormat, extraDigits: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0" : "0";
  if (value < 0) return `-${formatFloat(-value, format, extraDigits)}`;
  if (extraDigits <= 0) {
    const precision = Math.max(format.digits + extraDigits, 1);
    return spell(significantDigits(value, precision), precision);
  }
  if (format === DOUBLE && value >= 1e-4 && value < 1e15) return String(value);
  return spell(shortestDigits(value, format), format.digits);
}

/** In six digits, as error messages show a double. */
export function formatBriefly(value: number): string {
  return formatFloat(value, DOUBLE, 6 - DOUBLE.digits);
}

/** Reading a real by way of a double rounds twice, which errs when the double falls halfway between two reals. */
function nearestReal(digits: string, double: number): number {
  const [below, above] = [Math.fround(double * (1 - 2 ** -52)), Math.fround(double * (1 + 2 ** -52))];
  const side = below === above ? 0 : compareDecimals(readUnsigned(digits), exactDecimal(double));
  return side === 0 ? Math.fround(double) : side < 0 ? below : above;
}

const DECIMAL_FLOAT = /^(?=\.?\d)\d*(\.\d*)?(e[+-]?\d+)?$/i;
const HEX_FLOAT = /^0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?$/i;

/** The magnitude that C's strtod would read, and whether its digits are all zeros. */
function readMagnitude(digits: string, format: FloatFormat): { value: number; zero: boolean } | undefined {
  if (DECIMAL_FLOAT.test(digits)) {
    const value = format === REAL ? nearestReal(digits, Number(digits)) : Number(digits);
    return { value, zero: !/^[0.]*[1-9]/.test(digits) };
  }
  const hex = HEX_FLOAT.exec(digits);
  if (hex === null) return undefined;
  const [, whole, fraction = "", power = "0"] = hex;
  const significand = Number(`0x${whole}${fraction}`);
  if (significand === 0) return { value: 0, zero: true };
  const exponent = Number(power) - 4 * fraction.length;
  const half = Math.trunc(exponent / 2);
  return { value: format.round(significand * 2 ** half * 2 ** (exponent - half)), zero: false };
}

export function parseFloatAs(text: string, format: FloatFormat): number {
  const word = trimSpaces(text);
  const sign = word[0] === "-" ? -1 : 1;
  const digits = word.replace(/^[+-]/, "");
  const magnitude = readMagnitude(digits, format);
  if (magnitude === undefined) {
    if (/^nan(\(\w*\))?$/i.test(digits)) return Number.NaN;
    if (/^inf(inity)?$/i.test(digits)) return sign * Infinity;
    throw invalidSyntax(format.sqlName, text);
  }
  if (magnitude.value === Infinity || (magnitude.value === 0 && !magnitude.zero)) {
    throw outOfRange(`"${word}" is out of range for type ${format.sqlName}`);
  }
  return sign * magnitude.value;
}
