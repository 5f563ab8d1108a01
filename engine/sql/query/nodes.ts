// Constructors for the plan nodes that several parts of the binder make.
import { constant, reference, TRUE } from "../../plan/build.ts";
import type { AggregateCall, Column, Expr, SortKey } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan, type Output } from "../../plan/logical.ts";
import { INT8 } from "../../types/type.ts";
import type { Query } from "../namespace.ts";
import type { Computed, Scope } from "../scope.ts";
import { invokeByName } from "../typing/invocation.ts";

export const ONE_ROW: LogicalPlan = { kind: "values", columns: [], rows: [[]] };

export const NO_BOUND = constant(null, INT8);

export function outputOf(expr: Expr, name: string, scope: Scope): Output {
  return { column: scope.statement.columns.create(name, expr.type), expr };
}

export function passed(columns: readonly Column[]): Output[] {
  return columns.map((column) => ({ column, expr: reference(column) }));
}

export function projection(input: LogicalPlan, outputs: readonly Output[]): LogicalPlan {
  return { kind: "project", input, outputs };
}

export function projected(input: LogicalPlan, outputs: readonly Output[]): Query {
  return { plan: projection(input, outputs), columns: outputs.map(({ column }) => column) };
}

/** The input's columns, then `outputs`. */
export function extended(input: LogicalPlan, outputs: readonly Output[]): LogicalPlan {
  return outputs.length === 0 ? input : projection(input, [...passed(columnsOf(input)), ...outputs]);
}

export function filtered(input: LogicalPlan, predicate: Expr | undefined): LogicalPlan {
  return predicate === undefined || predicate === TRUE ? input : { kind: "filter", input, predicate };
}

export function sorted(input: LogicalPlan, keys: readonly SortKey[]): LogicalPlan {
  return keys.length === 0 ? input : { kind: "sort", input, keys };
}

export function aggregation(
  input: LogicalPlan,
  keys: readonly Output[],
  aggregates: readonly Computed<AggregateCall>[],
): LogicalPlan {
  return { kind: "aggregate", input, keys, aggregates, groupingSets: null };
}

export function plainAggregate(
  name: string,
  args: readonly Expr[],
  scope: Scope,
  order: readonly SortKey[] = [],
): Computed<AggregateCall> {
  const call = { ...invokeByName(name, args, scope), directArgs: [], distinct: false, filter: null, order };
  return { column: scope.statement.columns.create(name, call.type), call };
}

/** One of each row, in new columns. */
export function distinctRows(input: LogicalPlan, scope: Scope): LogicalPlan {
  const keys = columnsOf(input).map((column) => outputOf(reference(column), column.name, scope));
  if (keys.length > 0) return aggregation(input, keys, []);
  return { kind: "limit", input, count: constant(1n, INT8), offset: NO_BOUND, ties: null };
}
