import { kernels, Lane } from "../../../wasm/index.ts";
import { FloatMap, FloatOp } from "../../../wasm/kernels/arithmetic.ts";
import { flatVector } from "../../columnar/vector.ts";
import { divisionByZero } from "../../types/number/faults.ts";
import { DOUBLE, REAL, roundHalfEven } from "../../types/number/float.ts";
import { type Kernel, RELABEL, type ScalarFunction, scalar } from "../scalar.ts";
import { asDoubles, inRange, isInfinite, mapFloats } from "./floats.ts";
import { operandsOf } from "./lanes.ts";

type FloatName = "float4" | "float8";
const FLOAT_NAMES = ["float4", "float8"] as const;

/** Doubles have more than twice a real's bits, so rounding a double result gives the real one exactly. */
type OnValues = (a: number, b: number, round: (value: number) => number) => number;

const add: OnValues = (a, b, round) => inRange(round(a + b), isInfinite(a) || isInfinite(b));

const multiply: OnValues = (a, b, round) => inRange(round(a * b), isInfinite(a) || isInfinite(b), a === 0 || b === 0);

const divide: OnValues = (a, b, round) => {
  if (b === 0 && !Number.isNaN(a)) throw divisionByZero();
  return inRange(round(a / b), isInfinite(a), a === 0 || isInfinite(b));
};

const ARITHMETIC: readonly (readonly [string, FloatOp, OnValues])[] = [
  ["+", FloatOp.add, add],
  ["-", FloatOp.subtract, (a, b, round) => add(a, -b, round)],
  ["*", FloatOp.multiply, multiply],
  ["/", FloatOp.divide, divide],
];

function binary([name, op, onValues]: (typeof ARITHMETIC)[number], left: FloatName, right: FloatName): ScalarFunction {
  const single = left === "float4" && right === "float4";
  const lane = single ? Lane.f32 : Lane.f64;
  const { round } = single ? REAL : DOUBLE;
  const kernel: Kernel = ({ args, rows, validity, arena }) => {
    const [a, b] = single ? args : args.map((arg) => asDoubles(arg, rows, arena));
    const data = arena.lane(lane, rows);
    return kernels.floatCombine(op, lane, ...operandsOf(a, b), validity, rows, data)
      ? flatVector(lane, data, validity)
      : undefined;
  };
  return scalar(name, [left, right], single ? "float4" : "float8", (a, b) => onValues(a, b, round), { kernel });
}

function unary(name: string, type: FloatName, op: FloatMap, onValue: (value: number) => number): ScalarFunction {
  return scalar(name, [type], type, onValue, {
    total: true,
    kernel: ({ args, rows, arena }) => mapFloats(op, args[0], rows, arena),
  });
}

export const FLOAT_OPERATORS: readonly ScalarFunction[] = [
  ...FLOAT_NAMES.flatMap((type) => [
    ...ARITHMETIC.flatMap((operation) => FLOAT_NAMES.map((right) => binary(operation, type, right))),
    scalar("+", [type], type, (value) => value, RELABEL),
    unary("-", type, FloatMap.negate, (value) => -value),
    ...["@", "abs"].map((name) => unary(name, type, FloatMap.abs, Math.abs)),
  ]),
  unary("round", "float8", FloatMap.round, roundHalfEven),
  unary("trunc", "float8", FloatMap.trunc, Math.trunc),
  unary("floor", "float8", FloatMap.floor, Math.floor),
  ...["ceil", "ceiling"].map((name) => unary(name, "float8", FloatMap.ceil, Math.ceil)),
];
