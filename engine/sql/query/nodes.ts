// Constructors for the plan nodes that several parts of the binder make.

import { reference } from "../../plan/build.ts";
import { firstRows, project } from "../../plan/construct.ts";
import type { AggregateCall, Expr, SortKey } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan, type Output } from "../../plan/logical.ts";
import type { Query } from "../namespace.ts";
import type { Computed, Scope } from "../scope.ts";
import { invokeByName } from "../typing/invocation.ts";

export function outputOf(expr: Expr, name: string, scope: Scope): Output {
  return { column: scope.statement.columns.create(name, expr.type), expr };
}

export function projected(input: LogicalPlan, outputs: readonly Output[]): Query {
  return { plan: project(input, outputs), columns: outputs.map(({ column }) => column) };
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
  return firstRows(input, 1);
}
