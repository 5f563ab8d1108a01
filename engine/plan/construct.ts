// Constructors for plan nodes. Each leaves out a node that would do nothing.
import { INT8 } from "../types/type.ts";
import { and, constant, reference, TRUE } from "./build.ts";
import type { Column, ColumnId, Expr } from "./expr.ts";
import { columnsOf, type Join, type JoinType, type Limit, type LogicalPlan, type Output } from "./logical.ts";

/** One row of no columns. */
export const UNIT: LogicalPlan = { kind: "values", columns: [], rows: [[]] };

export function isUnit(plan: LogicalPlan): boolean {
  return plan.kind === "values" && plan.rows.length === 1 && plan.columns.length === 0;
}

export function emptyLike(plan: LogicalPlan): LogicalPlan {
  return { kind: "values", columns: columnsOf(plan), rows: [] };
}

export function filter(input: LogicalPlan, predicates: readonly Expr[]): LogicalPlan {
  const predicate = and(predicates);
  return predicate === TRUE ? input : { kind: "filter", input, predicate };
}

export function passThrough(column: Column): Output {
  return { column, expr: reference(column) };
}

export function isPassThrough({ column, expr }: Output): boolean {
  return expr.kind === "column" && expr.id === column.id;
}

export function nullOutput(column: Column): Output {
  return { column, expr: constant(null, column.type) };
}

export function project(input: LogicalPlan, outputs: readonly Output[]): LogicalPlan {
  const columns = columnsOf(input);
  const isSame = (output: Output, i: number): boolean =>
    isPassThrough(output) && output.column.id === columns[i].id && output.column.name === columns[i].name;
  return outputs.length === columns.length && outputs.every(isSame) ? input : { kind: "project", input, outputs };
}

/** Just these of the input's columns, in this order. */
export function select(input: LogicalPlan, columns: readonly Column[]): LogicalPlan {
  return columnsOf(input) === columns ? input : project(input, columns.map(passThrough));
}

/** The input's columns, then more. */
export function extend(input: LogicalPlan, outputs: readonly Output[]): LogicalPlan {
  return project(input, [...columnsOf(input).map(passThrough), ...outputs]);
}

/** `columns`, each computed as `definitions` says, or else taken from the input. */
export function define(
  input: LogicalPlan,
  columns: readonly Column[],
  definitions: ReadonlyMap<ColumnId, Expr>,
): LogicalPlan {
  return project(
    input,
    columns.map((column) => ({ column, expr: definitions.get(column.id) ?? reference(column) })),
  );
}

export function definitionsOf(outputs: readonly Output[]): Map<ColumnId, Expr> {
  const definitions = new Map<ColumnId, Expr>();
  for (const { column, expr } of outputs) definitions.set(column.id, expr);
  return definitions;
}

/** Replaces each column of `from` with the one at its position in `to`. */
export function renaming(from: readonly Column[], to: readonly Column[]): Map<ColumnId, Expr> {
  return new Map(from.map((column, i) => [column.id, reference(to[i])]));
}

export function join(type: JoinType, left: LogicalPlan, right: LogicalPlan, conditions: readonly Expr[]): Join {
  return { kind: "join", type, left, right, condition: and(conditions), mark: null, lateral: false };
}

export function bigint(value: number | null): Expr {
  return constant(value === null ? null : BigInt(value), INT8);
}

export function firstRows(input: LogicalPlan, count: number): Limit {
  return { kind: "limit", input, count: bigint(count), offset: bigint(null), ties: null };
}
