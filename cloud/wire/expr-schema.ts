// The shapes of types and expressions on the wire.
import * as v from "valibot";
import type { AggregateCall, Column, Expr, SortKey, WindowCall } from "../../engine/plan/expr.ts";
import { TYPE_DEFINITIONS } from "../../engine/types/registry.ts";
import { ARRAY_ALIASES, type ScalarTypeName, type SqlType } from "../../engine/types/type.ts";
import { demand } from "./faults.ts";
import { decodeValue } from "./values.ts";

export type Schema<T> = v.GenericSchema<unknown, T>;

export const natural = v.pipe(v.number(), v.safeInteger(), v.minValue(0));

const SCALAR_NAMES = TYPE_DEFINITIONS.map(({ name }) => name).filter(
  (name): name is ScalarTypeName => name !== "array" && name !== "record",
);

export const type: Schema<SqlType> = v.lazy(() => typeVariants);

const typeVariants = v.variant("name", [
  v.strictObject({ name: v.picklist(SCALAR_NAMES), modifier: v.optional(v.pipe(natural, v.maxValue(2 ** 31 - 1))) }),
  v.strictObject({
    name: v.literal("array"),
    element: v.pipe(
      type,
      v.check((element) => element.name !== "array", "an array's element cannot be an array"),
    ),
    alias: v.optional(v.picklist(Object.keys(ARRAY_ALIASES) as (keyof typeof ARRAY_ALIASES)[])),
  }),
  v.strictObject({ name: v.literal("record"), fields: v.array(v.object({ name: v.string(), type })) }),
]);

export const column: Schema<Column> = v.object({ id: natural, name: v.string(), type });

export const expr: Schema<Expr> = v.lazy(() => decodedExpr);

const operands = { type, args: v.array(expr) };

function node<const Kind extends Expr["kind"], const Entries extends v.ObjectEntries>(kind: Kind, entries: Entries) {
  return v.object({ kind: v.literal(kind), ...operands, ...entries });
}

/** An optimized plan has no parameters or subqueries. */
const exprVariants = v.variant("kind", [
  node("column", { id: natural }),
  node("constant", { value: v.unknown() }),
  node("call", { function: v.string() }),
  node("cast", { explicit: v.boolean() }),
  node("compare", { op: v.picklist(["=", "<>", "<", "<=", ">", ">=", "notDistinct"]) }),
  node("in", { values: v.array(v.unknown()) }),
  node("quantified", { quantifier: v.picklist(["any", "all"]), function: v.string() }),
  node("field", { index: natural }),
  v.object({ kind: v.picklist(["and", "or", "not", "isNull", "case", "coalesce", "row", "array"]), ...operands }),
]);

function withValues(shaped: v.InferOutput<typeof exprVariants>): Expr {
  if (shaped.kind === "constant") return { ...shaped, value: decodeValue(shaped.value, shaped.type) };
  if (shaped.kind !== "in") return shaped;
  demand(shaped.args.length === 1, 'an expression "in" needs one operand');
  return { ...shaped, values: shaped.values.map((value) => decodeValue(value, shaped.args[0].type)) };
}

const decodedExpr = v.pipe(exprVariants, v.transform(withValues));

export const sortKeys: Schema<SortKey[]> = v.array(
  v.object({ expr, descending: v.boolean(), nullsFirst: v.boolean() }),
);

const called = { function: v.string(), ...operands };

export const setCall = v.object(called);

export const aggregateCall: Schema<AggregateCall> = v.object({
  ...called,
  directArgs: v.array(expr),
  distinct: v.boolean(),
  filter: v.nullable(expr),
  order: sortKeys,
});

const frameBound = v.variant("kind", [
  v.object({ kind: v.picklist(["unbounded", "current"]) }),
  v.object({ kind: v.picklist(["preceding", "following"]), offset: expr }),
]);

export const windowCall: Schema<WindowCall> = v.object({
  ...called,
  filter: v.nullable(expr),
  frame: v.object({
    unit: v.picklist(["rows", "range", "groups"]),
    start: frameBound,
    end: frameBound,
    exclude: v.picklist(["none", "current", "group", "ties"]),
  }),
});
