// A query as a plain HTTP caller posts it, and its plan. docs/cloud.md describes the fields.
import * as v from "valibot";
import type { Table } from "../../engine/catalog/relation.ts";
import { DEFAULT_ENVIRONMENT } from "../../engine/environment.ts";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { type DeclaredType, keyOf } from "../../engine/functions/signature.ts";
import { CLOUD_DESCRIPTOR_CONDITIONS_MAX, FILTER_GROUPS_MAX, TARGETS_MAX } from "../../engine/limits.ts";
import { ColumnFactory, castTo, constant, reference } from "../../engine/plan/build.ts";
import type { AggregateCall, Column, SortKey } from "../../engine/plan/expr.ts";
import type { Condition } from "../../engine/plan/filter-groups.ts";
import { filterGroupsToExpr } from "../../engine/plan/filter-groups-to-expr.ts";
import { columnsOf, type LogicalPlan, type Output } from "../../engine/plan/logical.ts";
import { optimize } from "../../engine/plan/optimize.ts";
import { resolveOverload } from "../../engine/sql/typing/overloads.ts";
import { actualType, bindPseudoTypes } from "../../engine/sql/typing/polymorphic.ts";
import { isOrdered, parseValue, typeName } from "../../engine/types/registry.ts";
import { INT8, type SqlType, sameType } from "../../engine/types/type.ts";
import type { Value } from "../../engine/types/value.ts";
import { identifier } from "../catalog/segment.ts";

function listOf<Item extends v.GenericSchema>(item: Item, lengthMax: number) {
  return v.pipe(v.array(item), v.maxLength(lengthMax));
}

/** JSON.parse has rounded a larger whole number, so that has to come as a string. */
const exactNumber = v.pipe(
  v.number(),
  v.check((number) => !Number.isInteger(number) || Number.isSafeInteger(number), "give so large a number as a string"),
);
const scalar = v.union([v.string(), exactNumber, v.boolean()]);
const rowCount = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const column = v.string();

const condition = v.variant("op", [
  v.strictObject({ column, op: v.picklist(["eq", "neq", "gt", "gte", "lt", "lte"]), value: scalar }),
  v.strictObject({ column, op: v.picklist(["in", "not_in"]), value: v.array(v.nullable(scalar)) }),
  v.strictObject({ column, op: v.picklist(["between", "not_between"]), value: v.strictTuple([scalar, scalar]) }),
  v.strictObject({ column, op: v.picklist(["like", "not_like"]), value: v.string() }),
  v.strictObject({ column, op: v.picklist(["is_null", "is_not_null"]), value: v.optional(v.null(), null) }),
]);

const aggregate = v.strictObject({
  function: v.picklist(["count", "sum", "avg", "min", "max"]),
  column: v.optional(column),
  distinct: v.optional(v.boolean(), false),
  as: v.optional(identifier),
});

export const descriptorSchema = v.strictObject({
  schema: v.optional(v.string(), "public"),
  table: v.string(),
  columns: v.optional(listOf(column, TARGETS_MAX)),
  filterGroups: v.optional(listOf(listOf(condition, CLOUD_DESCRIPTOR_CONDITIONS_MAX), FILTER_GROUPS_MAX), []),
  aggregates: v.optional(listOf(aggregate, TARGETS_MAX), []),
  order: v.optional(
    listOf(v.strictObject({ column, direction: v.optional(v.picklist(["asc", "desc"]), "asc") }), TARGETS_MAX),
    [],
  ),
  limit: v.optional(rowCount),
  offset: v.optional(rowCount, 0),
});

export type Descriptor = v.InferOutput<typeof descriptorSchema>;

function findColumn(columns: readonly Column[], name: string): Column {
  const found = columns.find((each) => each.name === name);
  if (found === undefined) throw new SqlError(SqlState.undefinedColumn, `column "${name}" does not exist`);
  return found;
}

function comparable(found: Column): Column {
  if (isOrdered(found.type)) return found;
  throw new SqlError(SqlState.undefinedFunction, `values of type ${typeName(found.type)} cannot be compared`);
}

/** A value is read as its column's type reads a quoted literal. */
function conditionOf(given: v.InferOutput<typeof condition>, columns: readonly Column[]): Condition {
  const found = findColumn(columns, given.column);
  const type: SqlType = "modifier" in found.type ? { name: found.type.name } : found.type;
  if (given.value !== null) comparable(found);
  if (given.op.endsWith("like") && !["text", "varchar", "name"].includes(type.name)) {
    throw new SqlError(SqlState.undefinedFunction, `"${given.op}" needs a column of text, not of ${typeName(type)}`);
  }
  const read = (json: unknown): Value => (json === null ? null : parseValue(String(json), type, DEFAULT_ENVIRONMENT));
  const value = Array.isArray(given.value) ? given.value.map(read) : read(given.value);
  return { column: columns.indexOf(found), op: given.op, value } as Condition;
}

function callOf(given: v.InferOutput<typeof aggregate>, columns: readonly Column[]): AggregateCall {
  const { function: name, distinct } = given;
  const operands = given.column === undefined ? [] : [findColumn(columns, given.column)];
  const types = operands.map(({ type }) => type);
  const found = resolveOverload({ name, types, caller: "function" });
  const bindings = typeof found === "object" && bindPseudoTypes(found.declared, types);
  if (!bindings || (distinct && operands.length === 0)) {
    throw new SqlError(SqlState.undefinedFunction, `function ${name}(${types.map(typeName)}) does not exist`);
  }
  const typeOf = (declared: DeclaredType): SqlType =>
    declared === "any" || declared === "record" ? types[0] : actualType(declared, bindings);
  const args = (distinct ? operands.map(comparable) : operands).map((operand) => {
    const wanted = typeOf(found.declared[0]);
    return sameType(wanted, operand.type) ? reference(operand) : castTo(reference(operand), wanted);
  });
  const type = typeOf(found.function.returns);
  return { function: keyOf(found.function), type, args, directArgs: [], distinct, filter: null, order: [] };
}

function passed(kept: Column): Output {
  return { column: kept, expr: reference(kept) };
}

function grouped(
  input: LogicalPlan,
  all: readonly Column[],
  descriptor: Descriptor,
  factory: ColumnFactory,
): LogicalPlan {
  const keys = (descriptor.columns ?? []).map((name): Output => {
    const key = comparable(findColumn(all, name));
    return { column: factory.create(name, key.type), expr: reference(key) };
  });
  const aggregates = descriptor.aggregates.map((given) => {
    const call = callOf(given, all);
    const name = given.as ?? [given.function, given.column].filter((part) => part !== undefined).join("_");
    return { column: factory.create(name, call.type), call };
  });
  return { kind: "aggregate", input, keys, aggregates, groupingSets: null };
}

function sortKeyOf({ column: name, direction }: Descriptor["order"][number], columns: readonly Column[]): SortKey {
  const descending = direction === "desc";
  return { expr: reference(comparable(findColumn(columns, name))), descending, nullsFirst: descending };
}

/** Optimized. Its columns have different names, as the fields of a JSON row must. */
export function planOf(descriptor: Descriptor, table: Table): LogicalPlan {
  const { filterGroups, aggregates, order, limit, offset } = descriptor;
  const factory = new ColumnFactory();
  const all = table.columns.map(({ name, type }) => factory.create(name, type));
  let plan: LogicalPlan = { kind: "scan", table, columns: all, positions: [...all.keys()], filter: null, limit: null };
  if (filterGroups.length > 0) {
    const groups = filterGroups.map((group) => group.map((given) => conditionOf(given, all)));
    plan = { kind: "filter", input: plan, predicate: filterGroupsToExpr(groups, (at) => reference(all[at])) };
  }
  if (aggregates.length > 0) plan = grouped(plan, all, descriptor, factory);
  const visible = columnsOf(plan);
  const chosen = (aggregates.length === 0 && descriptor.columns?.map((name) => findColumn(all, name))) || visible;
  const repeated = chosen.find(({ name }, at) => chosen.findIndex((other) => other.name === name) < at);
  if (repeated) throw new SqlError(SqlState.duplicateColumn, `column "${repeated.name}" specified more than once`);
  if (order.length > 0) plan = { kind: "sort", input: plan, keys: order.map((key) => sortKeyOf(key, visible)) };
  if (limit !== undefined || offset > 0) {
    const count = constant(limit === undefined ? null : BigInt(limit), INT8);
    plan = { kind: "limit", input: plan, count, offset: constant(BigInt(offset), INT8), ties: null };
  }
  plan = { kind: "project", input: plan, outputs: chosen.map(passed) };
  return optimize(plan, { parameters: [], environment: DEFAULT_ENVIRONMENT, columns: factory });
}
