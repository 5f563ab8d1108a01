// Divisors, factorials, and what can be asked of a numeric's sign and scale.

import { Lane } from "../../../wasm/index.ts";
import { coefficientAt, decimalOf, magnitudeOf, trimScale } from "../../types/number/decimal.ts";
import { numericOverflow, outOfRange } from "../../types/number/faults.ts";
import { checkedDecimal, isDecimal, signOf } from "../../types/number/numeric.ts";
import type { Numeric } from "../../types/value.ts";
import { type Kernel, type ScalarFunction, scalar } from "../scalar.ts";
import { BIGINT, checked, INTEGER } from "./integers.ts";
import { clampIntegers } from "./lanes.ts";

function gcd(a: bigint, b: bigint): bigint {
  let [larger, smaller] = [magnitudeOf(a), magnitudeOf(b)];
  while (smaller !== 0n) [larger, smaller] = [smaller, larger % smaller];
  return larger;
}

function lcm(a: bigint, b: bigint): bigint {
  return a === 0n ? 0n : magnitudeOf((a / gcd(a, b)) * b);
}

function overloads(name: string, call: (a: bigint, b: bigint) => bigint): ScalarFunction[] {
  const onNumerics = (a: Numeric, b: Numeric): Numeric => {
    if (!isDecimal(a) || !isDecimal(b)) return "NaN";
    const scale = Math.max(a.scale, b.scale);
    return checkedDecimal({ coefficient: call(coefficientAt(a, scale), coefficientAt(b, scale)), scale });
  };
  return [
    ...[INTEGER, BIGINT].map((type) =>
      scalar(name, [type.name, type.name], type.name, (a, b) => checked(call(BigInt(a), BigInt(b)), type)),
    ),
    scalar(name, ["numeric", "numeric"], "numeric", onNumerics),
  ];
}

/** The next factorial has more digits than a numeric may. */
const FACTORIAL_MAX = 32177n;

/** Halving the range keeps the factors of like size, which big integers multiply fastest. */
function productOfRange(first: bigint, last: bigint): bigint {
  if (first >= last) return first;
  const middle = (first + last) / 2n;
  return productOfRange(first, middle) * productOfRange(middle + 1n, last);
}

function factorial(count: bigint): Numeric {
  if (count < 0n) throw outOfRange("factorial of a negative number is undefined");
  if (count > FACTORIAL_MAX) throw numericOverflow();
  return decimalOf(productOfRange(1n, count));
}

const signKernel: Kernel = ({ args: [vector], rows, arena }) =>
  vector.lane === Lane.bytes ? undefined : clampIntegers(vector, -1, 1, rows, arena);

const TOTAL = { total: true };

export const EXACT_MATH: readonly ScalarFunction[] = [
  ...overloads("gcd", gcd),
  ...overloads("lcm", lcm),
  scalar("factorial", ["int8"], "numeric", factorial),
  scalar("sign", ["numeric"], "numeric", (value) => (value === "NaN" ? value : decimalOf(signOf(value))), {
    ...TOTAL,
    kernel: signKernel,
  }),
  scalar("scale", ["numeric"], "int4", (value) => (isDecimal(value) ? value.scale : null), TOTAL),
  scalar("min_scale", ["numeric"], "int4", (value) => (isDecimal(value) ? trimScale(value).scale : null), TOTAL),
  scalar("trim_scale", ["numeric"], "numeric", (value) => (isDecimal(value) ? trimScale(value) : value), TOTAL),
];
