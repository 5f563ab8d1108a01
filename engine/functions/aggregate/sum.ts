// sum and avg.
import { castTo, constant } from "../../plan/build.ts";
import type { AggregateCall, Expr } from "../../plan/expr.ts";
import { addIntervals, divideInterval } from "../../types/datetime/interval.ts";
import { decimalOf } from "../../types/number/decimal.ts";
import { floatOverflow } from "../../types/number/faults.ts";
import { addNumerics, divideNumerics } from "../../types/number/numeric.ts";
import { FLOAT8, NUMERIC, type SqlType } from "../../types/type.ts";
import type { Interval, Numeric } from "../../types/value.ts";
import { type AggregateOptions, aggregate, type Reducer, type Splitter } from "../aggregate.ts";
import type { Entry } from "../entry.ts";
import { exactSum, floatSum, integerSum } from "./sum-accumulators.ts";

/** A reducer that adds up its values, and ends with `finish`. */
function adding<In, Sum, Out = Sum>(
  convert: (value: In) => Sum,
  add: (a: Sum, b: Sum) => Sum,
  finish: (sum: Sum, count: number) => Out,
): () => Reducer<[In], Out> {
  return () => {
    let sum: Sum | undefined;
    let count = 0;
    return {
      add(value) {
        sum = sum === undefined ? convert(value) : add(sum, convert(value));
        count++;
      },
      result: () => (sum === undefined ? null : finish(sum, count)),
    };
  };
}

function same<T>(value: T): T {
  return value;
}

function floatAdder(round: (value: number) => number): (a: number, b: number) => number {
  return (a, b) => {
    const sum = round(a + b);
    if (!Number.isFinite(sum) && Number.isFinite(a) && Number.isFinite(b)) throw floatOverflow();
    return sum;
  };
}

function summed(name: string, merge: string, accumulator?: AggregateOptions["accumulator"]): AggregateOptions {
  return { accumulator, split: ({ args }, { part }) => part(name, args, merge) };
}

const bigintSum = adding<number | bigint, bigint>(BigInt, (a, b) => a + b, same);
const numericMean = (sum: Numeric, count: number): Numeric => divideNumerics(sum, decimalOf(count));

function as(type: SqlType, expr: Expr): Expr {
  return expr.type.name === type.name ? expr : castTo(expr, type);
}

function exactMean({ args }: AggregateCall, { part, call }: Splitter): Expr {
  const sum = part("sum", args, args[0].type.name === "int2" || args[0].type.name === "int4" ? "sum_int8" : "sum");
  return call("/", as(NUMERIC, sum), as(NUMERIC, part("count", args, "sum_int8")));
}

/** Postgres starts the sum of an average at positive zero. */
function floatMean({ args }: AggregateCall, { part, call }: Splitter): Expr {
  const sum = call("+", part("sum", [as(FLOAT8, args[0])], "sum"), constant(0, FLOAT8));
  return call("/", sum, as(FLOAT8, part("count", args, "sum_int8")));
}

function intervalMean({ args }: AggregateCall, { part, call }: Splitter): Expr {
  return call("/", part("sum", args, "sum"), as(FLOAT8, part("count", args, "sum_int8")));
}

const SMALL_INTEGERS = ["int2", "int4"] as const;
const FLOATS = ["float4", "float8"] as const;

export const SUMS: readonly Entry[] = [
  ...SMALL_INTEGERS.map((type) => aggregate("sum", [type], "int8", bigintSum, summed("sum", "sum_int8", integerSum))),
  aggregate("sum_int8", ["int8"], "int8", bigintSum, { ...summed("sum_int8", "sum_int8", integerSum), internal: true }),
  aggregate(
    "sum",
    ["int8"],
    "numeric",
    adding<bigint, Numeric>(decimalOf, addNumerics, same),
    summed("sum", "sum", exactSum),
  ),
  aggregate(
    "sum",
    ["numeric"],
    "numeric",
    adding<Numeric, Numeric>(same, addNumerics, same),
    summed("sum", "sum", exactSum),
  ),
  ...FLOATS.map((type) => {
    const add = floatAdder(type === "float4" ? Math.fround : same);
    return aggregate("sum", [type], type, adding<number, number>(same, add, same), summed("sum", "sum", floatSum));
  }),
  aggregate(
    "sum",
    ["interval"],
    "interval",
    adding<Interval, Interval>(same, addIntervals, same),
    summed("sum", "sum"),
  ),

  ...[...SMALL_INTEGERS, "int8" as const].map((type) =>
    aggregate("avg", [type], "numeric", adding<number | bigint, Numeric>(decimalOf, addNumerics, numericMean), {
      split: exactMean,
    }),
  ),
  aggregate("avg", ["numeric"], "numeric", adding<Numeric, Numeric>(same, addNumerics, numericMean), {
    split: exactMean,
  }),
  ...FLOATS.map((type) => {
    const reducer = adding<number, number>(same, floatAdder(same), (sum, count) => (sum + 0) / count);
    return aggregate("avg", [type], "float8", reducer, { split: floatMean });
  }),
  aggregate("avg", ["interval"], "interval", adding<Interval, Interval>(same, addIntervals, divideInterval), {
    split: intervalMean,
  }),
];
