// pgvector's functions, operators and aggregates on `vector`.
import { SqlError, SqlState } from "../../errors.ts";
import { checkDimension, checkExpected, dimensionOf, floatsOf, toVector } from "../../types/vector.ts";
import { aggregate, type Reducer } from "../aggregate.ts";
import type { Entry } from "../entry.ts";
import { scalar } from "../scalar.ts";
import { checkSameDimension, DISTANCES } from "./distance.ts";

type Operation = (a: Uint8Array, b: Uint8Array) => Uint8Array;

function outOfRange(way: "overflow" | "underflow"): SqlError {
  return new SqlError(SqlState.numericValueOutOfRange, `value out of range: ${way}`);
}

function elementwise(combine: (a: number, b: number) => number): Operation {
  return (left, right) => {
    checkSameDimension(left, right);
    const others = floatsOf(right);
    const floats = floatsOf(left).map((float, at) => combine(float, others[at]));
    if (!floats.every(Number.isFinite)) throw outOfRange("overflow");
    return new Uint8Array(floats.buffer);
  };
}

const add = elementwise((a, b) => a + b);

const multiply = elementwise((a, b) => {
  if (Math.fround(a * b) === 0 && a !== 0 && b !== 0) throw outOfRange("underflow");
  return a * b;
});

const concatenate: Operation = (a, b) => toVector([...floatsOf(a), ...floatsOf(b)]);

function norm(value: Uint8Array): number {
  return Math.sqrt(floatsOf(value).reduce((sum, float) => sum + float * float, 0));
}

function normalize(value: Uint8Array): Uint8Array {
  const length = norm(value);
  return toVector(floatsOf(value).map((float) => (length > 0 ? float / length : 0)));
}

function subvector(value: Uint8Array, start: number, count: number): Uint8Array {
  const [first, end] = [Math.max(start, 1) - 1, Math.min(start + count - 1, dimensionOf(value))];
  checkDimension(end - first);
  return value.slice(4 * first, 4 * end);
}

function sum(): Reducer<[Uint8Array], Uint8Array> {
  let total: Uint8Array | null = null;
  return {
    add(value) {
      total = total === null ? value : add(total, value);
    },
    result: () => total,
  };
}

function average(): Reducer<[Uint8Array], Uint8Array> {
  let totals: Float64Array | undefined;
  let count = 0;
  return {
    add(value) {
      const floats = floatsOf(value);
      totals ??= new Float64Array(floats.length);
      checkExpected(totals.length, floats.length);
      for (let at = 0; at < floats.length; at++) totals[at] += floats[at];
      count++;
    },
    result: () => (totals === undefined ? null : toVector(totals.map((total) => total / count))),
  };
}

const OPERATORS: Readonly<Record<string, Operation>> = {
  "+": add,
  "-": elementwise((a, b) => a - b),
  "*": multiply,
  "||": concatenate,
};

export const VECTOR_FUNCTIONS: readonly Entry[] = [
  ...DISTANCES,
  ...Object.entries(OPERATORS).map(([symbol, operation]) => scalar(symbol, ["vector", "vector"], "vector", operation)),
  scalar("vector_dims", ["vector"], "int4", dimensionOf, { total: true }),
  scalar("vector_norm", ["vector"], "float8", norm, { total: true }),
  scalar("l2_normalize", ["vector"], "vector", normalize),
  scalar("subvector", ["vector", "int4", "int4"], "vector", subvector),
  aggregate("sum", ["vector"], "vector", sum),
  aggregate("avg", ["vector"], "vector", average),
];
