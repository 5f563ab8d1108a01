// UNION, INTERSECT and EXCEPT. The last two count how often each row occurs on either side.

import type { SelectStmt } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { compare, constant, reference } from "../../plan/build.ts";
import { bigint, extend, filter, passThrough, project } from "../../plan/construct.ts";
import type { Column, Expr } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan } from "../../plan/logical.ts";
import { BOOL, INT8 } from "../../types/type.ts";
import { required } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { Query } from "../namespace.ts";
import type { Scope } from "../scope.ts";
import { coerceToCommon, commonType } from "../typing/common-type.ts";
import { callByName, invokeByName } from "../typing/invocation.ts";
import { aggregation, distinctRows, outputOf, plainAggregate } from "./nodes.ts";
import { checkGroupable } from "./sort-key.ts";

/** Two queries converted to the same types, and new columns of those types. */
export interface Aligned {
  readonly inputs: readonly LogicalPlan[];
  readonly columns: readonly Column[];
}

function valuesOf({ columns }: Query, scope: Scope): Expr[] {
  return columns.map((column) => column.untyped ?? scope.locatedAs(reference(column), column.source));
}

export function align(select: SelectStmt, sides: readonly [Query, Query], scope: Scope): Aligned {
  const construct = required(select.op).replace("SETOP_", "");
  const [left, right] = sides.map((side) => valuesOf(side, scope));
  if (left.length !== right.length) {
    const message = `each ${construct} query must have the same number of columns`;
    throw errorAt(scope.locate(right[0]), SqlState.syntaxError, message);
  }
  const columns = sides[0].columns.map(({ name }, i) => {
    const column = scope.statement.columns.create(name, commonType([left[i], right[i]], construct, scope));
    if (construct !== "UNION" || !select.all) checkGroupable(reference(column), scope, scope.locate(left[i]));
    return column;
  });
  const inputs = [left, right].map((values, side) => {
    const converted = values.map((value, i) => coerceToCommon(value, columns[i].type, construct, scope));
    if (converted.every((expr) => expr.kind === "column")) return sides[side].plan;
    const outputs = converted.map((expr, i) => outputOf(expr, columns[i].name, scope));
    return project(sides[side].plan, outputs);
  });
  return { inputs, columns };
}

function repeated(input: LogicalPlan, times: Expr, scope: Scope): LogicalPlan {
  const call = invokeByName("generate_series", [bigint(1), times], scope);
  const calls = [{ column: scope.statement.columns.create("copy", INT8), call }];
  return { kind: "expand", input, calls, ordinality: null };
}

function byCounting({ op, all }: SelectStmt, { inputs, columns }: Aligned, scope: Scope): LogicalPlan {
  // Each side fills its own marker column and leaves the other NULL.
  const markers = ["left", "right"].map((name) => scope.statement.columns.create(name, BOOL));
  const marked = inputs.map((input, side) => {
    const marks = markers.map(({ name }, i) => outputOf(constant(i === side || null, BOOL), name, scope));
    return extend(input, marks);
  });
  const keys = columns.map((column) => outputOf(reference(column), column.name, scope));
  const counts = markers.map((marker) => plainAggregate("count", [reference(marker)], scope));
  const groups = aggregation({ kind: "union", inputs: marked, columns: [...columns, ...markers] }, keys, counts);
  const [left, right] = counts.map(({ column }) => reference(column));
  const zero = bigint(0);
  const intersects = op === "SETOP_INTERSECT";
  const rows = all
    ? repeated(groups, callByName(intersects ? "least" : "-", [left, right], scope), scope)
    : filter(groups, [compare(">", left, zero), compare(intersects ? ">" : "=", right, zero)]);
  return project(
    rows,
    keys.map(({ column }) => passThrough(column)),
  );
}

const distinctUnions = new WeakSet<LogicalPlan>();

/** The inputs of a union that `input` can be replaced by. Under a UNION, removing duplicates earlier is needless. */
function unionInputs(input: LogicalPlan, all: boolean): readonly LogicalPlan[] {
  const isDistinct = input.kind === "aggregate" && distinctUnions.has(input);
  const rows = isDistinct && !all ? input.input : input;
  return rows.kind === "union" ? rows.inputs : [rows];
}

function combine(select: SelectStmt, aligned: Aligned, scope: Scope): LogicalPlan {
  const { op, all = false } = select;
  if (op !== "SETOP_UNION") return byCounting(select, aligned, scope);
  const [left, right] = aligned.inputs.map((input) => unionInputs(input, all));
  const union: LogicalPlan = { kind: "union", inputs: left.concat(right), columns: aligned.columns };
  if (all) return union;
  const distinct = distinctRows(union, scope);
  distinctUnions.add(distinct);
  return distinct;
}

/** Where a recursive query may not read itself, since more rows there could mean fewer in the result. */
function barriersOf({ op, all }: SelectStmt): readonly (string | undefined)[] {
  if (op === "SETOP_EXCEPT") return [all ? "EXCEPT" : undefined, "EXCEPT"];
  return op === "SETOP_INTERSECT" && all ? ["INTERSECT", "INTERSECT"] : [];
}

function applyOperation(select: SelectStmt, left: Query, scope: Scope): Query {
  const right = scope.behind(barriersOf(select)[1], () => scope.bindQuery(select.rarg, true));
  const plan = combine(select, align(select, [left, right], scope), scope);
  return { plan, columns: columnsOf(plan).map((column, i) => ({ ...column, source: left.columns[i].source })) };
}

function continuesChain(outer: SelectStmt, inner: SelectStmt): boolean {
  const { op, all, withClause, sortClause, limitCount, limitOffset, lockingClause } = inner;
  const isBare = !(withClause || sortClause || limitCount || limitOffset || lockingClause);
  return isBare && op === "SETOP_UNION" && outer.op === op && outer.all === all;
}

/** A chain of like unions is bound in a loop and becomes one node, so it may be longer than the limit on nesting. */
export function bindSetOperation(select: SelectStmt, scope: Scope): Query {
  const chain = [select];
  for (let link = select; link.larg && continuesChain(link, link.larg); link = link.larg) chain.push(link.larg);
  const first = chain[chain.length - 1];
  const start = scope.behind(barriersOf(first)[0], () => scope.bindQuery(first.larg, true));
  return chain.reduceRight((left, link) => applyOperation(link, left, scope), start);
}
