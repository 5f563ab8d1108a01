// FILL: every bucket, for every key, is joined to the nearest sampled row before it and, for LINEAR, after it.
import type { Node } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { compare, constant, reference } from "../../plan/build.ts";
import { join, project, select } from "../../plan/construct.ts";
import { copyPlan } from "../../plan/copy.ts";
import { sameKeys } from "../../plan/decorrelate/push-domain.ts";
import { SharedPlan } from "../../plan/decorrelate/shared-plan.ts";
import type { Column, ColumnId, Expr } from "../../plan/expr.ts";
import { type AsOf, columnsOf, type LogicalPlan, type Output } from "../../plan/logical.ts";
import { mapArgs, referencedColumns } from "../../plan/walk.ts";
import { definitionOf, typeName } from "../../types/registry.ts";
import { FLOAT8, type SqlType, TEXT } from "../../types/type.ts";
import { locationOf, namesOf, nodeAs } from "../ast.ts";
import { errorAt } from "../error.ts";
import { applyOperator } from "../expr/operator.ts";
import type { NamedExpr } from "../namespace.ts";
import { aggregation, outputOf, plainAggregate } from "../query/nodes.ts";
import type { Targets } from "../query/targets.ts";
import type { Scope } from "../scope.ts";
import { coerce, coerceArgument } from "../typing/coerce.ts";
import { callByName, invokeByName } from "../typing/invocation.ts";

type Fill =
  | { readonly kind: "value"; readonly value: Expr }
  | { readonly kind: "previous"; readonly source: ColumnId }
  | { readonly kind: "linear" };

/** By the column of the aggregate. One that is not listed is NULL in the gaps. */
export type Fills = ReadonlyMap<ColumnId, Fill>;

/** A call that the select list repeats is computed once, but each mention may be filled in its own way. */
export function withSeparateAggregates(selected: readonly NamedExpr[], scope: Scope): NamedExpr[] {
  const mentioned = new Set<ColumnId>();
  const separate = (expr: Expr): Expr => {
    if (expr.kind !== "column") return mapArgs(expr, separate);
    const found = scope.aggregates.find(({ column }) => column.id === expr.id);
    const isRepeat = found !== undefined && mentioned.has(expr.id);
    mentioned.add(expr.id);
    if (!isRepeat) return expr;
    const column = scope.statement.columns.create(found.column.name, found.column.type);
    scope.aggregates.push({ ...found, column });
    return reference(column);
  };
  return selected.map((target) => ({ ...target, expr: separate(target.expr) }));
}

function keywordOf(node: Node | undefined): string {
  return namesOf(nodeAs(node, "ColumnRef")?.fields).join(".");
}

/** `PREV(name)`. */
function previousOf(call: Node, { type }: Column, targets: Targets, scope: Scope): Fill {
  const [argument, extra] = nodeAs(call, "FuncCall")?.args ?? [];
  const target = targets.all.find(({ name }) => name === keywordOf(argument))?.expr;
  const source = scope.aggregates.find(({ column }) => target?.kind === "column" && column.id === target.id)?.column;
  if (source === undefined || extra !== undefined) {
    const message = "argument of PREV must be the name of an aggregate in the select list";
    throw errorAt(locationOf(argument ?? call), SqlState.undefinedColumn, message);
  }
  if (source.type.name === type.name) return { kind: "previous", source: source.id };
  const message = `FILL cannot put a value of type ${typeName(source.type)} in a column of type ${typeName(type)}`;
  throw errorAt(locationOf(argument), SqlState.datatypeMismatch, message);
}

function bindFill(node: Node, column: Column, targets: Targets, bind: (node: Node) => Expr, scope: Scope): Fill {
  const keyword = keywordOf(node);
  if (keyword === "prev") return { kind: "previous", source: column.id };
  if (namesOf(nodeAs(node, "FuncCall")?.funcname).join() === "prev") return previousOf(node, column, targets, scope);
  if (keyword === "none") throw errorAt(locationOf(node), SqlState.syntaxError, "NONE cannot be one of several fills");
  if (keyword !== "linear") return { kind: "value", value: coerceArgument(bind(node), column.type, "FILL", scope) };
  if (definitionOf(column.type).category === "N") return { kind: "linear" };
  const message = `FILL(LINEAR) needs a number, not type ${typeName(column.type)}`;
  throw errorAt(locationOf(node), SqlState.datatypeMismatch, message);
}

/** Undefined if gaps are left out. One fill serves every aggregate, and a list those of the select list in turn. */
export function bindFills(
  nodes: readonly Node[],
  targets: Targets,
  bind: (node: Node) => Expr,
  scope: Scope,
): Fills | undefined {
  if (nodes.length === 0 || (nodes.length === 1 && keywordOf(nodes[0]) === "none")) return undefined;
  const all = scope.aggregates.map(({ column }) => column);
  const mentioned = targets.all.slice(0, targets.shown).flatMap(({ expr }) => [...referencedColumns(expr)]);
  const shown = mentioned.flatMap((id) => all.filter((column) => column.id === id));
  if (nodes.length > 1 && nodes.length !== shown.length) {
    const message = `FILL has ${nodes.length} values, but the select list has ${shown.length} aggregate${shown.length === 1 ? "" : "s"}`;
    throw errorAt(locationOf(nodes[0]), SqlState.syntaxError, message);
  }
  const columns = nodes.length === 1 ? all : shown;
  return new Map(columns.map((column, i) => [column.id, bindFill(nodes[i] ?? nodes[0], column, targets, bind, scope)]));
}

/** A value at a time. */
type Point = readonly [time: Expr, value: Expr];

/** On the straight line through two points. For integers the fraction is cut off. */
function interpolated(time: Expr, [since, from]: Point, [until, to]: Point, scope: Scope): Expr {
  const isFloat = from.type.name.startsWith("float");
  const type: SqlType = isFloat ? FLOAT8 : { name: "numeric" };
  const apply = (name: string, ...operands: Expr[]): Expr =>
    applyOperator(
      { name, location: undefined, scope },
      operands.map((operand) => coerce(operand, type, scope, true)),
    );
  const elapsed = (end: Expr): Expr => callByName("datediff", [constant("u", TEXT), since, end], scope);
  const value = apply("+", from, apply("/", apply("*", apply("-", to, from), elapsed(time)), elapsed(until)));
  const isInteger = !isFloat && from.type.name !== "numeric";
  return coerce(isInteger ? callByName("trunc", [value], scope) : value, from.type, scope, true);
}

/** Yields a row for each bucket and combination of keys, with the bucket first. */
function allBuckets(sampled: SharedPlan, keyCount: number, series: Series, scope: Scope): LogicalPlan {
  const times = sampled.read();
  const ends = ["min", "max"].map((name) => plainAggregate(name, [reference(times.columns[0])], scope));
  const call = invokeByName("sample_buckets", series(reference(ends[0].column), reference(ends[1].column)), scope);
  const column = scope.statement.columns.create("bucket", times.columns[0].type);
  const input = aggregation(times, [], ends);
  const buckets = select({ kind: "expand", input, calls: [{ column, call }], ordinality: null }, [column]);
  if (keyCount === 1) return buckets;
  const keyed = sampled.read();
  const keys = keyed.columns.slice(1, keyCount).map((key) => outputOf(reference(key), key.name, scope));
  return join("inner", buckets, aggregation(keyed, keys, []), []);
}

/** Makes the arguments of `sample_buckets` from the first and last buckets that have rows. */
type Series = (first: Expr, last: Expr) => Expr[];

/** Yields the columns of `groups`: the bucket, the other keys, and the aggregates. */
export function filled(groups: LogicalPlan, keyCount: number, fills: Fills, series: Series, scope: Scope): LogicalPlan {
  const { columns: factory } = scope.statement;
  const columns = columnsOf(groups);
  const sampled = new SharedPlan("samples", copyPlan(groups, factory), factory);
  let plan = allBuckets(sampled, keyCount, series, scope);
  const grid = columnsOf(plan);
  const time = reference(grid[0]);
  const attach = (op: AsOf["op"]): Expr[] => {
    const near = sampled.read();
    const asOf = { left: time, op, right: reference(near.columns[0]) };
    plan = { ...join("asof", plan, near, sameKeys(grid.slice(1), near.columns.slice(1))), asOf };
    return near.columns.map(reference);
  };
  const before = attach(">=");
  const after = [...fills.values()].some(({ kind }) => kind === "linear") ? attach("<=") : [];
  const inGap = ({ id, type }: Column, at: number): Expr => {
    const fill = fills.get(id) ?? { kind: "value", value: constant(null, type) };
    if (fill.kind === "previous") return before[columns.findIndex((column) => column.id === fill.source)];
    if (fill.kind === "value") return fill.value;
    return interpolated(time, [before[0], before[at]], [after[0], after[at]], scope);
  };
  const outputs = columns.map((column, at): Output => {
    if (at < keyCount) return { column, expr: reference(grid[at]) };
    const args = [compare("=", time, before[0]), before[at], inGap(column, at)];
    return { column, expr: { kind: "case", type: column.type, args } };
  });
  return sampled.around(project(plan, outputs));
}
