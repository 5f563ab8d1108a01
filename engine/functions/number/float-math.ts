// Roots, powers, logarithms and the special functions, on double precision.

import { kernels, Lane } from "../../../wasm/index.ts";
import { flatVector } from "../../columnar/vector.ts";
import { floatOverflow } from "../../types/number/faults.ts";
import { binaryExponent } from "../../types/number/float.ts";
import { type Kernel, type ScalarFunction, scalar } from "../scalar.ts";
import { checkLogarithmArgument, checkPowerArguments, checkRootArgument } from "./domain.ts";
import { inRange, onDoubles } from "./floats.ts";

function sqrt(x: number): number {
  checkRootArgument(x);
  return Math.sqrt(x);
}

const sqrtKernel: Kernel = ({ args, rows, validity, arena }) => {
  const data = arena.lane(Lane.f64, rows);
  return kernels.floatRoots(args[0].data, validity, rows, data) ? flatVector(Lane.f64, data, validity) : undefined;
};

/** A polynomial near the cube root from 1/2 to 1, highest power first. */
const CUBE_ROOT_GUESS = [
  -0.14526389938548637, 0.7849323449766392, -1.8346927748361308, 2.4469312256353444, -2.114994941673713,
  1.508191937815849, 0.35489576504391984,
];
const CUBE_ROOT_OF_2 = 1.2599210498948732;
const CUBE_ROOT_OF_4 = 1.5874010519681996;
const CUBE_ROOTS = [1 / CUBE_ROOT_OF_4, 1 / CUBE_ROOT_OF_2, 1, CUBE_ROOT_OF_2, CUBE_ROOT_OF_4];

/** One step of Halley's method from the guess that glibc makes. A better root would differ from Postgres's half the time. */
function cbrt(x: number): number {
  if (!(Math.abs(x) > 0 && Math.abs(x) < Infinity)) return x;
  const exponent = binaryExponent(Math.abs(x)) + 1;
  const fraction = Math.abs(x) / 2 ** (exponent - 1) / 2;
  const guess = CUBE_ROOT_GUESS.reduce((sum, coefficient) => sum * fraction + coefficient);
  const cube = guess * guess * guess;
  const root = ((guess * (cube + 2 * fraction)) / (2 * cube + fraction)) * CUBE_ROOTS[2 + (exponent % 3)];
  return Math.sign(x) * root * 2 ** Math.trunc(exponent / 3);
}

function exp(x: number): number {
  return Number.isFinite(x) ? inRange(kernels.mathExp(x), false, false) : Math.exp(x);
}

function ln(x: number): number {
  checkLogarithmArgument(x);
  return Number.isFinite(x) ? kernels.mathLog(x) : x;
}

const LOG10_2_TOP = 0.30102999566361177;
const LOG10_2_REST = 3.694239077158931e-13;

/** Takes the binary exponent apart and sums in the order that C libraries do, since that decides the last digit. */
function log10(x: number): number {
  checkLogarithmArgument(x);
  if (!Number.isFinite(x)) return x;
  const exponent = binaryExponent(x) + (x < 1 ? 1 : 0);
  return exponent * LOG10_2_REST + Math.LOG10E * kernels.mathLog(x / 2 ** exponent) + exponent * LOG10_2_TOP;
}

function power(base: number, exponent: number): number {
  if (base === 1 || exponent === 0) return 1;
  if (Number.isNaN(base) || Number.isNaN(exponent)) return Number.NaN;
  checkPowerArguments(base, exponent, Math.floor(exponent) === exponent);
  if (base === -1) return Math.abs(exponent % 2) === 1 ? -1 : 1;
  if (base === 0 || !Number.isFinite(base) || !Number.isFinite(exponent)) return base ** exponent;
  if (exponent === 2) return inRange(base * base, false, false);
  const clamped = Math.min(Math.max(exponent, -1e30), 1e30);
  const magnitude = inRange(kernels.mathPower(Math.abs(base), clamped), false, false);
  return base < 0 && exponent % 2 !== 0 ? -magnitude : magnitude;
}

/** The poles are the integers from 0 down. */
function checkNoPole(x: number): void {
  if (x <= 0 && Math.floor(x) === x) throw floatOverflow();
}

function gamma(x: number): number {
  checkNoPole(x);
  return Number.isFinite(x) ? inRange(kernels.mathGamma(x), false, false) : x;
}

function logGamma(x: number): number {
  if (!Number.isFinite(x)) return Math.abs(x);
  checkNoPole(x);
  return inRange(kernels.mathLogGamma(x), false);
}

const TOTAL = { total: true };

export const FLOAT_MATH: readonly ScalarFunction[] = [
  scalar("pi", [], "float8", () => Math.PI, TOTAL),
  onDoubles("sign", 1, (x) => Math.sign(x) || 0, TOTAL),
  ...["sqrt", "|/"].map((name) => scalar(name, ["float8"], "float8", sqrt, { kernel: sqrtKernel })),
  ...["cbrt", "||/"].map((name) => onDoubles(name, 1, cbrt, TOTAL)),
  ...["power", "pow", "^"].map((name) => onDoubles(name, 2, power)),
  onDoubles("exp", 1, exp),
  onDoubles("ln", 1, ln),
  ...["log", "log10"].map((name) => onDoubles(name, 1, log10)),
  onDoubles("erf", 1, (x) => (Number.isNaN(x) ? x : kernels.mathErf(x)), TOTAL),
  onDoubles("erfc", 1, (x) => (Number.isNaN(x) ? x : kernels.mathErfc(x)), TOTAL),
  onDoubles("gamma", 1, gamma),
  onDoubles("lgamma", 1, logGamma),
];
