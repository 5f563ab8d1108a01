import { Lane, memory } from "../../../wasm/index.ts";
import { IntegerOp } from "../../../wasm/kernels/arithmetic.ts";
import { numberReader } from "../../columnar/values.ts";
import { bitAt, flatVector, type PlainVector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { decimalOf, divideDecimals, multiplyDecimals, subtractDecimals } from "../../types/number/decimal.ts";
import { compareNumerics, isDecimal } from "../../types/number/numeric.ts";
import { compareValues } from "../../types/registry.ts";
import type { Datum, Decimal, Numeric, SqlArray } from "../../types/value.ts";
import { type Kernel, type ScalarFunction, scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { INTEGER, integerOverflow } from "./integers.ts";
import { clampIntegers, combineIntegers, divideIntegerVectors, integerConstant } from "./lanes.ts";
import { alignNumerics, atScale } from "./vectors.ts";

function checkHistogram(count: number, anyNaN: boolean, finiteBounds: boolean, equalBounds: boolean): void {
  const refuse = (message: string): never => {
    throw new SqlError(SqlState.invalidArgumentForWidthBucketFunction, message);
  };
  if (count <= 0) refuse("count must be greater than zero");
  if (anyNaN) refuse("operand, lower bound, and upper bound cannot be NaN");
  if (!finiteBounds) refuse("lower and upper bounds must be finite");
  if (equalBounds) refuse("lower bound cannot equal upper bound");
}

function bucketAfter(count: number): number {
  if (count === 2 ** 31 - 1) throw integerOverflow(INTEGER);
  return count + 1;
}

function floatBucket(value: number, first: number, last: number, count: number): number {
  const anyNaN = Number.isNaN(value) || Number.isNaN(first) || Number.isNaN(last);
  checkHistogram(count, anyNaN, Number.isFinite(first) && Number.isFinite(last), first === last);
  if (first > last) return floatBucket(-value, -first, -last, count);
  if (value < first) return 0;
  if (value >= last) return bucketAfter(count);
  const share = Number.isFinite(last - first)
    ? (value - first) / (last - first)
    : (value / 2 - first / 2) / (last / 2 - first / 2);
  return Math.min(Math.trunc(count * share), count - 1) + 1;
}

const floatKernel: Kernel = ({ args: [values, ...rest], rows, validity, arena }) => {
  if (rest.some(({ form }) => form !== "constant")) return undefined;
  const [first, last, count] = rest.map((arg) => numberReader(arg)(0));
  const data = arena.lane(Lane.i32, rows);
  for (let row = 0; row < rows; row++) {
    if (validity !== 0 && !bitAt(validity, row)) continue;
    memory.i32[data / 4 + row] = floatBucket(memory.view.getFloat64(values.data + row * 8, true), first, last, count);
  }
  return flatVector(Lane.i32, data, validity, 0, count + 1);
};

function numericBucket(value: Numeric, first: Numeric, last: Numeric, count: number): number {
  const direction = compareNumerics(last, first);
  checkHistogram(count, [value, first, last].includes("NaN"), isDecimal(first) && isDecimal(last), direction === 0);
  if (compareNumerics(value, first) * direction < 0) return 0;
  if (compareNumerics(value, last) * direction >= 0) return bucketAfter(count);
  const [offset, width] = [value, last].map((end) => subtractDecimals(end as Decimal, first as Decimal));
  return Number(divideDecimals(multiplyDecimals(offset, decimalOf(count)), width, 0, "trunc").coefficient) + 1;
}

/** floor(count * (value - first) / (last - first)) + 1, held between 0 and count + 1. */
const numericKernel: Kernel = ({ args: [values, first, last, counts], rows, arena }) => {
  const count = counts.form === "constant" ? numberReader(counts)(0) : 0;
  if (count <= 0 || count >= 2 ** 31 - 1) return undefined;
  const fromFirst = (end: PlainVector): PlainVector | undefined => {
    const operands = alignNumerics(end, first, rows, arena);
    return operands && atScale(combineIntegers(IntegerOp.subtract, ...operands, rows, arena), operands[0].scale);
  };
  const [offsets, width] = [fromFirst(values), fromFirst(last)];
  const aligned = offsets && width && alignNumerics(offsets, width, rows, arena);
  const stretched = aligned && combineIntegers(IntegerOp.multiply, aligned[0], counts, rows, arena);
  const below = stretched && divideIntegerVectors("floor", stretched, aligned[1], rows, arena);
  const buckets = below && combineIntegers(IntegerOp.add, below, integerConstant(1n, arena), rows, arena);
  return buckets && clampIntegers(buckets, 0, count + 1, rows, arena);
};

function thresholdBucket(value: Datum, { dimensions, elements }: SqlArray, { argumentTypes }: CallContext): number {
  if (dimensions.length > 1)
    throw new SqlError(SqlState.arraySubscriptError, "thresholds must be one-dimensional array");
  if (elements.includes(null))
    throw new SqlError(SqlState.nullValueNotAllowed, "thresholds array must not contain NULLs");
  let [low, high] = [0, elements.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (compareValues(value, elements[middle] as Datum, argumentTypes[0]) < 0) high = middle;
    else low = middle + 1;
  }
  return low;
}

export const WIDTH_BUCKET: readonly ScalarFunction[] = [
  scalar("width_bucket", ["float8", "float8", "float8", "int4"], "int4", floatBucket, { kernel: floatKernel }),
  scalar("width_bucket", ["numeric", "numeric", "numeric", "int4"], "int4", numericBucket, { kernel: numericKernel }),
  scalar("width_bucket", ["anycompatible", "anycompatiblearray"], "int4", thresholdBucket),
];
