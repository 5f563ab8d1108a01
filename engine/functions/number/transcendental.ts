// Roots, logarithms and powers of decimals, to any scale. The series run in binary fixed point with spare bits.
import {
  coefficientAt,
  divideDecimals,
  divideIntegers,
  integerDigits,
  magnitudeOf,
  multiplyDecimals,
  ONE,
  powerOfTen,
  withScale,
} from "../../types/number/decimal.ts";
import type { Decimal } from "../../types/value.ts";

/** Digits worked out beyond those wanted, so that the last wanted one is rounded right. */
export const GUARD_DIGITS = 12;

function bitLength(positive: bigint): number {
  return positive.toString(2).length;
}

function integerRoot(square: bigint): bigint {
  if (square < 2n ** 52n) return BigInt(Math.floor(Math.sqrt(Number(square))));
  // The root of the upper half of the bits starts Newton's method from above, a step or two away.
  const shift = BigInt(bitLength(square) >> 2);
  let root = (integerRoot(square >> (2n * shift)) + 1n) << shift;
  while (root * root > square) root = (root + square / root) >> 1n;
  return root;
}

export function sqrtDecimal(value: Decimal, scale: number): Decimal {
  return withScale({ coefficient: integerRoot(coefficientAt(value, 2 * scale + 2, "trunc")), scale: scale + 1 }, scale);
}

function bitsFor(digits: number): bigint {
  return BigInt(Math.ceil((Math.max(digits, 0) + GUARD_DIGITS) * Math.log2(10)) + 24);
}

/** ln(above / below), for a ratio near 1, as twice an inverse hyperbolic tangent. */
function seriesLog(above: bigint, below: bigint, bits: bigint): bigint {
  if (above < below) return -seriesLog(below, above, bits);
  const ratio = ((above - below) << bits) / (above + below);
  const square = (ratio * ratio) >> bits;
  let sum = 0n;
  for (let term = ratio, n = 1n; term > 0n; term = (term * square) >> bits, n += 2n) sum += term / n;
  return 2n * sum;
}

const KEPT_BITS = 512n;
const LN2 = seriesLog(2n, 1n, KEPT_BITS);

/** For many bits, square roots first bring the ratio so near to 1 that the series is short. */
function fixedLog(above: bigint, below: bigint, bits: bigint): bigint {
  if (bits <= KEPT_BITS) return seriesLog(above, below, bits);
  const roots = integerRoot(bits) / 3n;
  const wide = bits + roots;
  let ratio = (above << wide) / below;
  for (let taken = 0n; taken < roots; taken++) ratio = integerRoot(ratio << wide);
  // Each root halved the logarithm, which the bits added for them make up for.
  return seriesLog(ratio, 1n << wide, wide);
}

function fixedLn2(bits: bigint): bigint {
  return bits <= KEPT_BITS ? LN2 >> (KEPT_BITS - bits) : fixedLog(2n, 1n, bits);
}

function fromFixed(fixed: bigint, bits: bigint, scale: number): Decimal {
  const shifted = fixed * powerOfTen(scale);
  return { coefficient: bits > 0n ? divideIntegers(shifted, 1n << bits, "nearest") : shifted << -bits, scale };
}

/** For a positive value. */
export function lnDecimal({ coefficient, scale: own }: Decimal, scale: number): Decimal {
  const bits = bitsFor(scale);
  const below = powerOfTen(own);
  const twos = BigInt(bitLength(coefficient) - bitLength(below));
  const rest = twos < 0n ? fixedLog(coefficient << -twos, below, bits) : fixedLog(coefficient, below << twos, bits);
  return fromFixed(rest + twos * fixedLn2(bits), bits, scale);
}

/** For a value of a few thousand at most. */
export function expDecimal(value: Decimal, scale: number): Decimal {
  const bits = bitsFor(scale + Math.ceil(Number(coefficientAt(value, 0)) * Math.LOG10E));
  const fixed = (value.coefficient << bits) / powerOfTen(value.scale);
  const ln2 = fixedLn2(bits);
  const twos = divideIntegers(fixed, ln2, "floor");
  const rest = fixed - twos * ln2;
  let sum = 0n;
  for (let term = 1n << bits, n = 1n; term > 0n; term = ((term * rest) >> bits) / n++) sum += term;
  return fromFixed(sum, bits - twos, scale);
}

/** `base` is not zero, and the result has about `wholeDigits` digits before its point. */
export function integerPower(base: Decimal, exponent: number, wholeDigits: number, scale: number): Decimal {
  const kept = Math.max(scale + wholeDigits, 0) + String(exponent).length + GUARD_DIGITS;
  const limit = powerOfTen(kept);
  const shortened = (value: Decimal): Decimal => {
    if (magnitudeOf(value.coefficient) < limit) return value;
    const shorter = kept - integerDigits(value);
    return { coefficient: coefficientAt(value, shorter), scale: shorter };
  };
  let power = ONE;
  for (const bit of Math.abs(exponent).toString(2)) {
    power = shortened(multiplyDecimals(power, power));
    if (bit === "1") power = shortened(multiplyDecimals(power, base));
  }
  return exponent < 0 ? divideDecimals(ONE, power, scale) : withScale(power, scale);
}
