// The comparison operators are here to be resolved, and to serve `op ANY (array)`. Elsewhere the binder turns them
// into comparisons of one type, which the executor has kernels for.
import { interleave } from "../../columnar/interleave.ts";
import { intersectMasks, invertMask, selectionOf } from "../../columnar/mask.ts";
import { gather } from "../../columnar/reshape.ts";
import { compareVectors, nullRows, trueRows } from "../../exec/expr/compare.ts";
import type { Comparison } from "../../plan/expr.ts";
import { compareValues, TYPE_DEFINITIONS } from "../../types/registry.ts";
import { FLOAT8, REFERENCE_TYPE_NAMES, type SqlType, TEXT } from "../../types/type.ts";
import type { Datum, SqlRecord } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { type Kernel, nonStrict, type ScalarFunction, scalar } from "../scalar.ts";
import type { DeclaredType } from "../signature.ts";

type Order = (a: Datum, b: Datum, type: SqlType) => number;

const TESTS: Readonly<Record<Comparison, (order: number) => boolean>> = {
  "=": (order) => order === 0,
  "<>": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

function operators(left: DeclaredType, right: DeclaredType, order: Order): ScalarFunction[] {
  return Object.entries(TESTS).map(([symbol, holds]) =>
    scalar(symbol, [left, right], "bool", (a, b, { argumentTypes }) => holds(order(a, b, argumentTypes[0])), {
      total: true,
    }),
  );
}

/** As in Postgres, these are compared as the type that they convert to. */
const WITHOUT_OPERATORS = ["varchar", ...REFERENCE_TYPE_NAMES, "pg_node_tree", "unknown", "void"];

const WITHIN_TYPES = TYPE_DEFINITIONS.filter(({ name, compare }) => compare && !WITHOUT_OPERATORS.includes(name))
  .map(({ name }) => (name === "array" ? "anyarray" : name === "enum" ? "anyenum" : name))
  .flatMap((name) => operators(name, name, compareValues));

function acrossTypes(family: readonly DeclaredType[], order: Order): ScalarFunction[] {
  return family.flatMap((left) => family.flatMap((right) => (left === right ? [] : operators(left, right, order))));
}

/** `~<~` and its kin compare bytes whatever the collation, as all comparisons of text do here. */
const BYTEWISE = (["text", "bpchar"] as const)
  .flatMap((type) => operators(type, type, compareValues))
  .filter(({ name }) => name !== "=" && name !== "<>")
  .map((operator) => ({ ...operator, name: `~${operator.name}~` }));

function extremeKernel(comparison: "<" | ">"): Kernel {
  return ({ args: [first, second], rows, arena, context }) => {
    const beaten = trueRows(compareVectors(comparison, second, first, context.resultType, rows, arena), rows, arena);
    const present = invertMask(nullRows(first, rows, arena), rows, arena);
    const kept = intersectMasks(present, invertMask(beaten, rows, arena), rows, arena);
    const parts = [kept, invertMask(kept, rows, arena)].map((mask, side) => {
      const places = selectionOf(mask, rows, arena);
      return { vector: gather(side === 0 ? first : second, places, arena), places };
    });
    const whole = parts.findIndex(({ places }) => places.rows === rows);
    return [first, second][whole] ?? interleave(parts, rows, arena);
  };
}

/** GREATEST or LEAST of two values. NULLs are ignored, and of equal values the first is kept. */
function extreme(name: string, comparison: "<" | ">"): ScalarFunction {
  return nonStrict(
    name,
    ["anyelement", "anyelement"],
    "anyelement",
    (a, b, { resultType }) =>
      a === null || (b !== null && TESTS[comparison](compareValues(b, a, resultType))) ? b : a,
    { internal: true, total: true, kernel: extremeKernel(comparison) },
  );
}

function counter(name: string, ofNulls: boolean): ScalarFunction {
  const count = (values: Datum): number =>
    (values as SqlRecord).fields.filter((value) => (value === null) === ofNulls).length;
  return scalar(name, ["any"], "int4", count, { variadic: true, total: true });
}

export const COMPARISON_FUNCTIONS: readonly Entry[] = [
  ...WITHIN_TYPES,
  ...BYTEWISE,
  ...acrossTypes(["int2", "int4", "int8"], (a, b) => Number(a > b) - Number(a < b)),
  ...acrossTypes(["float4", "float8"], (a, b) => compareValues(a, b, FLOAT8)),
  ...acrossTypes(["name", "text"], (a, b) => compareValues(a, b, TEXT)),
  extreme("greatest", ">"),
  extreme("least", "<"),
  counter("num_nulls", true),
  counter("num_nonnulls", false),
];
