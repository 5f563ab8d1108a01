import { kernels } from "../../../wasm/index.ts";
import { outOfRange } from "../../types/number/faults.ts";
import type { ScalarFunction } from "../scalar.ts";
import { inRange, isInfinite, onDoubles } from "./floats.ts";

const RADIANS_PER_DEGREE = Math.PI / 180;

/** `x`, unless it is `outside` the function's domain. */
function inDomain(x: number, outside: boolean): number {
  if (outside) throw outOfRange("input is out of range");
  return x;
}

const finite = (x: number): number => inDomain(x, isInfinite(x));
const unit = (x: number): number => inDomain(x, Math.abs(x) > 1);

/** JavaScript takes what the kernels do not: zeros, NaN and extreme sizes. */
function isOrdinary(x: number, limit: number): boolean {
  return Math.abs(x) < limit && Math.abs(x) > 2 ** -400;
}

const sin = (x: number): number => (isOrdinary(x, 2 ** 30) ? kernels.mathSin(x) : Math.sin(finite(x)));
const cos = (x: number): number => (isOrdinary(x, 2 ** 30) ? kernels.mathCos(x) : Math.cos(finite(x)));
const tan = (x: number): number => (isOrdinary(x, 2 ** 30) ? kernels.mathTan(x) : Math.tan(finite(x)));
const asin = (x: number): number => (isOrdinary(x, 1) ? kernels.mathAsin(x) : Math.asin(unit(x)));
const acos = (x: number): number => (isOrdinary(x, 1) ? kernels.mathAcos(x) : Math.acos(unit(x)));

function atan2(y: number, x: number): number {
  return isOrdinary(y, 2 ** 400) && isOrdinary(x, 2 ** 400) ? kernels.mathAtan2(y, x) : Math.atan2(y, x);
}

// The forms in degrees are scaled by their own value at 30, 45 or 60 degrees, which makes those angles exact.

const sineTo30 = (x: number): number => sin(x * RADIANS_PER_DEGREE) / sin(30 * RADIANS_PER_DEGREE) / 2;
const cosineTo60 = (x: number): number =>
  1 - (1 - cos(x * RADIANS_PER_DEGREE)) / (1 - cos(60 * RADIANS_PER_DEGREE)) / 2;
const sineTo90 = (x: number): number => (x <= 30 ? sineTo30(x) : cosineTo60(90 - x));
const cosineTo90 = (x: number): number => (x <= 60 ? cosineTo60(x) : sineTo30(90 - x));

/** The angle's mirror image in the first quadrant, and the signs of its sine and cosine. */
function folded(degrees: number): { angle: number; sineSign: number; cosineSign: number } {
  const turn = finite(degrees) % 360;
  const magnitude = turn < 0 ? -turn : turn;
  const half = magnitude > 180 ? 360 - magnitude : magnitude;
  return {
    angle: half > 90 ? 180 - half : half,
    sineSign: turn < 0 !== magnitude > 180 ? -1 : 1,
    cosineSign: half > 90 ? -1 : 1,
  };
}

function sind(degrees: number): number {
  const { angle, sineSign } = folded(degrees);
  return sineSign * sineTo90(angle);
}

function cosd(degrees: number): number {
  const { angle, cosineSign } = folded(degrees);
  return cosineSign * cosineTo90(angle);
}

function ratioInDegrees(above: typeof sineTo90, below: typeof sineTo90): (degrees: number) => number {
  return (degrees) => {
    const { angle, sineSign, cosineSign } = folded(degrees);
    // Adding zero turns -0 into 0.
    return sineSign * cosineSign * (above(angle) / below(angle) / (above(45) / below(45))) + 0;
  };
}

const arcsineTo30 = (x: number): number => (asin(x) / asin(0.5)) * 30;
const arccosineTo60 = (x: number): number => (acos(x) / acos(0.5)) * 60;

function asind(x: number): number {
  if (x < 0) return -asind(-x);
  return x <= 0.5 ? arcsineTo30(x) : 90 - arccosineTo60(x);
}

function acosd(x: number): number {
  if (x < 0) return 90 + asind(-x);
  return x <= 0.5 ? 90 - arcsineTo30(x) : arccosineTo60(x);
}

const atan2d = (y: number, x: number): number => (atan2(y, x) / (Math.PI / 4)) * 45;

// Where a hyperbolic function is a plain formula in exp or ln, it uses the kernels' for the sake of the last digit.

function sinh(x: number): number {
  return Math.abs(x) >= 22 && Math.abs(x) < 709 ? (Math.sign(x) * kernels.mathExp(Math.abs(x))) / 2 : Math.sinh(x);
}

function cosh(x: number): number {
  if (!(Math.abs(x) >= Math.LN2 / 2 && Math.abs(x) < 709)) return Math.cosh(x);
  const growth = kernels.mathExp(Math.abs(x));
  return growth / 2 + 0.5 / growth;
}

/** ln(x + sqrt(x² + offset)), for a finite x above 2. */
function area(x: number, offset: 1 | -1): number {
  return x > 2 ** 28
    ? kernels.mathLog(x) + Math.LN2
    : kernels.mathLog(2 * x + offset / (x + Math.sqrt(x * x + offset)));
}

const asinh = (x: number): number =>
  Math.abs(x) > 2 && !isInfinite(x) ? Math.sign(x) * area(Math.abs(x), 1) : Math.asinh(x);
const acosh = (x: number): number => (x > 2 && x < Infinity ? area(x, -1) : Math.acosh(inDomain(x, x < 1)));

const PARTIAL: Readonly<Record<string, (x: number) => number>> = {
  sin,
  cos,
  tan,
  cot: (x) => 1 / tan(x),
  asin,
  acos,
  sind,
  cosd,
  tand: ratioInDegrees(sineTo90, cosineTo90),
  cotd: ratioInDegrees(cosineTo90, sineTo90),
  asind,
  acosd,
  acosh,
  atanh: (x) => Math.atanh(unit(x)),
  degrees: (x) => inRange(x / RADIANS_PER_DEGREE, isInfinite(x)),
  radians: (x) => inRange(x * RADIANS_PER_DEGREE, true, x === 0),
};

const TOTAL: typeof PARTIAL = {
  atan: (x) => atan2(x, 1),
  atand: (x) => atan2d(x, 1),
  sinh,
  cosh,
  tanh: Math.tanh,
  asinh,
};

export const TRIGONOMETRY: readonly ScalarFunction[] = [
  ...Object.entries(PARTIAL).map(([name, call]) => onDoubles(name, 1, call)),
  ...Object.entries(TOTAL).map(([name, call]) => onDoubles(name, 1, call, { total: true })),
  onDoubles("atan2", 2, atan2, { total: true }),
  onDoubles("atan2d", 2, atan2d, { total: true }),
];
