// round(a / b, scale) and its kin in one step, for the optimizer. The quotient itself has a scale for each row,
// and so would be text, while its rounding is a plain division of integers.

import { numberReader } from "../../columnar/values.ts";
import type { PlainVector } from "../../columnar/vector.ts";
import { SCALED_SCALE_MAX } from "../../limits.ts";
import type { Rounding } from "../../types/number/decimal.ts";
import { divideNumerics, roundNumeric } from "../../types/number/numeric.ts";
import { type Kernel, type KernelCall, type ScalarFunction, scalar } from "../scalar.ts";
import { divideIntegerVectors, within } from "./lanes.ts";
import { quotientKernel } from "./numeric-operators.ts";
import { alignNumerics, atScale, rescale } from "./vectors.ts";

/**
 * The quotient's own rounding, to 16 digits or more, moves it by less than 1/(2 * divisor) when the dividend is
 * below 10^16. That is too little to reach an integer or a half, so it cannot change the second rounding.
 */
const DIVIDEND_MAX = Number.MAX_SAFE_INTEGER;

function inOneStep({ args, rows, arena }: KernelCall, scale: number, rounding: Rounding): PlainVector | undefined {
  const operands = scale >= 0 && scale <= SCALED_SCALE_MAX ? alignNumerics(args[0], args[1], rows, arena) : undefined;
  if (operands === undefined) return undefined;
  const shifted = rescale(operands[0], operands[0].scale + scale, rounding, rows, arena);
  const dividend = shifted && within(shifted, -DIVIDEND_MAX, DIVIDEND_MAX, rows, arena);
  return dividend && atScale(divideIntegerVectors(rounding, dividend, operands[1], rows, arena), scale);
}

function kernelFor(rounding: Rounding): Kernel {
  return (call) => {
    if (call.args[2].form !== "constant") return undefined;
    const scale = numberReader(call.args[2])(0);
    const direct = inOneStep(call, scale, rounding);
    if (direct !== undefined) return direct;
    const quotients = quotientKernel({ ...call, args: call.args.slice(0, 2) });
    return quotients && rescale(quotients, scale, rounding, call.rows, call.arena);
  };
}

function roundedQuotient(name: string, rounding: Rounding): ScalarFunction {
  return scalar(
    `${name}_quotient`,
    ["numeric", "numeric", "int4"],
    "numeric",
    (a, b, scale) => roundNumeric(divideNumerics(a, b), scale, rounding),
    { internal: true, kernel: kernelFor(rounding) },
  );
}

export const ROUNDED_QUOTIENTS: readonly ScalarFunction[] = [
  roundedQuotient("round", "nearest"),
  roundedQuotient("trunc", "trunc"),
  roundedQuotient("floor", "floor"),
  roundedQuotient("ceil", "ceil"),
];
