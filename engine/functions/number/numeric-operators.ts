// Operators and rounding on numeric. Kernels work on scaled integers where all rows share a scale, and else on text.
import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { IntegerOp } from "../../../wasm/kernels/arithmetic.ts";
import { NUMERIC_RESULT_BYTES, NumericOp } from "../../../wasm/kernels/numeric.ts";
import { resize } from "../../columnar/reshape.ts";
import { numberReader } from "../../columnar/values.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { SCALED_SCALE_MAX } from "../../limits.ts";
import type { Rounding } from "../../types/number/decimal.ts";
import {
  absNumeric,
  addNumerics,
  divideNumerics,
  divideNumericsWhole,
  multiplyNumerics,
  negateNumeric,
  remainderOfNumerics,
  roundNumeric,
  subtractNumerics,
} from "../../types/number/numeric.ts";
import { type Kernel, type KernelCall, RELABEL, type ScalarFunction, scalar } from "../scalar.ts";
import { absIntegers, combineIntegers, divideIntegerVectors, integerConstant, negateIntegers } from "./lanes.ts";
import { alignNumerics, asScaled, atScale, rescale } from "./vectors.ts";

function sourceOf(vector: PlainVector, rows: number, arena: Arena): Pointer {
  const { lane, data, scale, form } = vector.lane === Lane.bytes ? vector : resize(vector, Lane.i128, rows, arena);
  const source = arena.allocate(16);
  memory.i32.set([lane, data, scale, form === "constant" ? 0 : 1], source / 4);
  return source;
}

/** Gives each row its own scale. */
function combineAsText(op: NumericOp, { args, rows, validity, arena }: KernelCall): PlainVector | undefined {
  const [left, right] = args.map((arg) => sourceOf(arg, rows, arena));
  const data = arena.lane(Lane.bytes, rows);
  const done = kernels.numericCombine(
    op,
    left,
    right,
    validity,
    rows,
    arena.allocate(rows * NUMERIC_RESULT_BYTES),
    data,
  );
  return done ? flatVector(Lane.bytes, data, validity) : undefined;
}

function scaledOperands({ args, rows, arena }: KernelCall): [PlainVector, PlainVector] | undefined {
  const a = asScaled(args[0], rows, arena);
  const b = a && asScaled(args[1], rows, arena);
  return a && b && [a, b];
}

/** The operands at the greater of their scales, which is that of a sum or a remainder. */
function alignedOperands(call: KernelCall): [PlainVector, PlainVector] | undefined {
  const operands = scaledOperands(call);
  return operands && alignNumerics(...operands, call.rows, call.arena);
}

function sumKernel(op: "add" | "subtract"): Kernel {
  return (call) => {
    const operands = alignedOperands(call);
    const sum =
      operands && atScale(combineIntegers(IntegerOp[op], ...operands, call.rows, call.arena), operands[0].scale);
    return sum ?? combineAsText(NumericOp[op], call);
  };
}

const productKernel: Kernel = (call) => {
  const operands = scaledOperands(call);
  const scale = operands ? operands[0].scale + operands[1].scale : Infinity;
  const product =
    operands && scale <= SCALED_SCALE_MAX
      ? combineIntegers(IntegerOp.multiply, ...operands, call.rows, call.arena)
      : undefined;
  return atScale(product, scale) ?? combineAsText(NumericOp.multiply, call);
};

export function quotientKernel(call: KernelCall): PlainVector | undefined {
  return combineAsText(NumericOp.divide, call);
}

const remainderKernel: Kernel = (call) => {
  const operands = alignedOperands(call);
  return operands && atScale(divideIntegerVectors("remainder", ...operands, call.rows, call.arena), operands[0].scale);
};

const wholeQuotientKernel: Kernel = ({ args, rows, arena }) => {
  const operands = alignNumerics(args[0], args[1], rows, arena);
  return operands && divideIntegerVectors("trunc", ...operands, rows, arena);
};

const negateKernel: Kernel = (call) => {
  const { args, rows, arena } = call;
  if (args[0].lane !== Lane.bytes) return atScale(negateIntegers(args[0], rows, arena), args[0].scale);
  return combineAsText(NumericOp.subtract, { ...call, args: [integerConstant(0n, arena), args[0]] });
};

const absKernel: Kernel = ({ args: [vector], rows, validity, arena }) => {
  if (vector.lane !== Lane.bytes) return atScale(absIntegers(vector, rows, arena), vector.scale);
  const data = arena.lane(Lane.bytes, rows);
  kernels.numericAbs(vector.data, rows, data);
  return flatVector(Lane.bytes, data, validity);
};

function roundingKernel(rounding: Rounding): Kernel {
  return ({ args: [values, scale], rows, arena }) =>
    scale?.form === "flat" ? undefined : rescale(values, scale ? numberReader(scale)(0) : 0, rounding, rows, arena);
}

function toInteger(name: string, rounding: Rounding): ScalarFunction {
  return scalar(name, ["numeric"], "numeric", (value) => roundNumeric(value, 0, rounding), {
    total: rounding === "trunc",
    kernel: roundingKernel(rounding),
  });
}

function toScale(name: string, rounding: Rounding): ScalarFunction {
  return scalar(name, ["numeric", "int4"], "numeric", (value, scale) => roundNumeric(value, scale, rounding), {
    total: rounding === "trunc",
    kernel: roundingKernel(rounding),
  });
}

const PAIR = ["numeric", "numeric"] as const;

export const NUMERIC_OPERATORS: readonly ScalarFunction[] = [
  scalar("+", PAIR, "numeric", addNumerics, { kernel: sumKernel("add") }),
  scalar("-", PAIR, "numeric", subtractNumerics, { kernel: sumKernel("subtract") }),
  scalar("*", PAIR, "numeric", multiplyNumerics, { kernel: productKernel }),
  scalar("/", PAIR, "numeric", divideNumerics, { kernel: quotientKernel }),
  ...["%", "mod"].map((name) => scalar(name, PAIR, "numeric", remainderOfNumerics, { kernel: remainderKernel })),
  scalar("div", PAIR, "numeric", divideNumericsWhole, { kernel: wholeQuotientKernel }),
  scalar("+", ["numeric"], "numeric", (value) => value, RELABEL),
  scalar("-", ["numeric"], "numeric", negateNumeric, { total: true, kernel: negateKernel }),
  ...["@", "abs"].map((name) => scalar(name, ["numeric"], "numeric", absNumeric, { total: true, kernel: absKernel })),
  toInteger("round", "nearest"),
  toInteger("trunc", "trunc"),
  toInteger("floor", "floor"),
  toInteger("ceil", "ceil"),
  toInteger("ceiling", "ceil"),
  toScale("round", "nearest"),
  toScale("trunc", "trunc"),
];
