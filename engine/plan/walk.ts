// Walks over expressions and plans. Every `map` returns the very same object when nothing changes.

import { findCast, functionByKey } from "../functions/registry.ts";
import type { ScalarFunction } from "../functions/scalar.ts";
import { memoize } from "../memoize.ts";
import { type SqlType, sameType } from "../types/type.ts";
import type { Column, ColumnId, Expr, FrameBound, SortKey } from "./expr.ts";
import { exprKey } from "./expr-key.ts";
import { columnsOf, type LogicalPlan } from "./logical.ts";

type Rewrite<T> = (item: T) => T;

function mapList<T>(items: readonly T[], rewrite: Rewrite<T>): readonly T[] {
  let changed: T[] | undefined;
  for (let i = 0; i < items.length; i++) {
    const item = rewrite(items[i]);
    if (item !== items[i]) changed ??= items.slice(0, i);
    changed?.push(item);
  }
  return changed ?? items;
}

function update<T extends object>(node: T, fields: Partial<T>): T {
  for (const name in fields) if (fields[name] !== node[name]) return { ...node, ...fields };
  return node;
}

export function mapArgs(expr: Expr, rewrite: Rewrite<Expr>): Expr {
  const args = mapList(expr.args, rewrite);
  return args === expr.args ? expr : { ...expr, args };
}

/** Does not enter the plans of subqueries. */
export function someExpr(expr: Expr, test: (node: Expr) => boolean): boolean {
  if (test(expr)) return true;
  for (const arg of expr.args) if (someExpr(arg, test)) return true;
  return false;
}

export function hasSubquery(expr: Expr): boolean {
  return expr.kind === "subquery" || expr.args.some(hasSubquery);
}

/** Replaces references to columns, in subqueries too. */
export function substitute(expr: Expr, replacements: ReadonlyMap<ColumnId, Expr>): Expr {
  if (expr.kind === "column") return replacements.get(expr.id) ?? expr;
  const rewritten = mapArgs(expr, (arg) => substitute(arg, replacements));
  if (rewritten.kind !== "subquery") return rewritten;
  return update(rewritten, { plan: substituteInPlan(rewritten.plan, replacements) });
}

export function substituteInPlan(plan: LogicalPlan, replacements: ReadonlyMap<ColumnId, Expr>): LogicalPlan {
  const inputs = mapInputs(plan, (input) => substituteInPlan(input, replacements));
  return mapExpressions(inputs, (expr) => substitute(expr, replacements));
}

/** The columns that an expression needs from outside itself, added to `found`. */
export function referencedColumns(expr: Expr, found = new Set<ColumnId>()): Set<ColumnId> {
  if (expr.kind === "column") return found.add(expr.id);
  if (expr.kind === "subquery") {
    const own = idsOf(columnsOf(expr.plan));
    for (const id of outerColumns(expr.plan)) found.add(id);
    for (const arg of expr.args) for (const id of referencedColumns(arg)) if (!own.has(id)) found.add(id);
  } else {
    for (const arg of expr.args) referencedColumns(arg, found);
  }
  return found;
}

export function idsOf(columns: readonly Column[]): Set<ColumnId> {
  const ids = new Set<ColumnId>();
  for (const column of columns) ids.add(column.id);
  return ids;
}

export const columnIds: (plan: LogicalPlan) => ReadonlySet<ColumnId> = memoize((plan) => idsOf(columnsOf(plan)));

/** The columns that a plan refers to but does not make: its correlation. */
export const outerColumns: (plan: LogicalPlan) => ReadonlySet<ColumnId> = memoize((plan) => {
  const found = new Set<ColumnId>();
  const inputs = inputsOf(plan);
  for (const expr of expressionsOf(plan)) referencedColumns(expr, found);
  for (const input of inputs) for (const id of outerColumns(input)) found.add(id);
  if (found.size > 0) for (const input of inputs) for (const { id } of columnsOf(input)) found.delete(id);
  if (plan.kind === "aggregate") {
    // Direct arguments refer to the keys.
    for (const { column, expr } of plan.keys) if (!referencedColumns(expr).has(column.id)) found.delete(column.id);
  }
  return found;
});

/** Structural equality. Constants must be alike in every way: 1.0 is not 1.00. */
export function sameExpr(a: Expr, b: Expr): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind || a.args.length !== b.args.length) return false;
  return a.kind === "column" && b.kind === "column" ? a.id === b.id : exprKey(a) === exprKey(b);
}

function scalarOf(expr: Expr): ScalarFunction | undefined {
  return expr.kind === "call" || expr.kind === "quantified" ? functionByKey(expr.function, "scalar") : undefined;
}

/** Whether two evaluations on one row may differ. */
export function isVolatile(expr: Expr): boolean {
  if (expr.kind === "subquery" && hasVolatile(expr.plan)) return true;
  return scalarOf(expr)?.volatility === "volatile" || expr.args.some(isVolatile);
}

/** Whether two runs of a plan may differ. */
export const hasVolatile: (plan: LogicalPlan) => boolean = memoize(
  (plan) =>
    (plan.kind === "sample" && plan.seed === null) ||
    expressionsOf(plan).some(isVolatile) ||
    inputsOf(plan).some(hasVolatile),
);

function hasModifier(type: SqlType): boolean {
  if (type.name === "array") return hasModifier(type.element);
  return type.name === "record" ? type.fields.some((field) => hasModifier(field.type)) : type.modifier !== undefined;
}

function castCanFail(from: SqlType, to: SqlType): boolean {
  if (hasModifier(to)) return true;
  if (sameType(from, to)) return false;
  const cast = findCast(from.name, to.name);
  return cast === undefined ? to.name !== "text" && to.name !== "varchar" : !cast.function.total;
}

/** The pattern of a LIKE or NOT LIKE, if it is a constant that does not end in a lone escape. */
export function likePattern(expr: Expr): string | undefined {
  if (expr.kind !== "call" || !/^!?~~\((text|name),text\)$/.test(expr.function)) return undefined;
  const [, pattern] = expr.args;
  if (pattern.kind !== "constant" || typeof pattern.value !== "string") return undefined;
  return pattern.value.replaceAll(/\\./gs, "").endsWith("\\") ? undefined : pattern.value;
}

/** Whether some row could make it raise an error. */
export function canFail(expr: Expr): boolean {
  return someExpr(expr, (node) => {
    switch (node.kind) {
      case "call":
      case "quantified":
        return !scalarOf(node)?.total && likePattern(node) === undefined;
      case "cast":
        return castCanFail(node.args[0].type, node.type);
      case "array":
        return node.args.some((arg) => arg.type.name === "array");
      default:
        return node.kind === "subquery";
    }
  });
}

/** A With has its definition first; a Recursive, its seed. */
export function inputsOf(plan: LogicalPlan): readonly LogicalPlan[] {
  switch (plan.kind) {
    case "scan":
    case "values":
    case "sharedScan":
      return [];
    case "join":
      return [plan.left, plan.right];
    case "union":
      return plan.inputs;
    case "with":
      return [plan.definition, plan.input];
    case "recursive":
      return [plan.seed, plan.step];
    default:
      return [plan.input];
  }
}

/** `inputs` are in the order of `inputsOf`. */
function withInputs(plan: LogicalPlan, inputs: readonly LogicalPlan[]): LogicalPlan {
  const [first, second] = inputs;
  switch (plan.kind) {
    case "scan":
    case "values":
    case "sharedScan":
      return plan;
    case "join":
      return update(plan, { left: first, right: second });
    case "union":
      return update(plan, { inputs });
    case "with":
      return update(plan, { definition: first, input: second });
    case "recursive":
      return update(plan, { seed: first, step: second });
    default:
      return plan.input === first ? plan : { ...plan, input: first };
  }
}

export function mapInputs(plan: LogicalPlan, rewrite: Rewrite<LogicalPlan>): LogicalPlan {
  const before = inputsOf(plan);
  const after = mapList(before, rewrite);
  return after === before ? plan : withInputs(plan, after);
}

/** Rewrites every node, inputs first. */
export function transformUp(plan: LogicalPlan, rewrite: Rewrite<LogicalPlan>): LogicalPlan {
  const visit = (node: LogicalPlan): LogicalPlan => rewrite(mapInputs(node, visit));
  return visit(plan);
}

/** Rewrites the plans of the subqueries in a node's own expressions. */
export function mapSubqueries(plan: LogicalPlan, rewrite: Rewrite<LogicalPlan>): LogicalPlan {
  const visit = (expr: Expr): Expr => {
    const mapped = mapArgs(expr, visit);
    return mapped.kind === "subquery" ? update(mapped, { plan: rewrite(mapped.plan) }) : mapped;
  };
  return mapExpressions(plan, visit);
}

/** Like `transformUp`, but enters subqueries. */
export function transformDeep(plan: LogicalPlan, rewrite: Rewrite<LogicalPlan>): LogicalPlan {
  const visit = (node: LogicalPlan): LogicalPlan => rewrite(mapSubqueries(mapInputs(node, visit), visit));
  return visit(plan);
}

/** Does not enter the plans of subqueries. */
export function somePlan(plan: LogicalPlan, test: (node: LogicalPlan) => boolean): boolean {
  return test(plan) || inputsOf(plan).some((input) => somePlan(input, test));
}

/** A node's own expressions, not its inputs'. */
export function expressionsOf(plan: LogicalPlan): readonly Expr[] {
  const found: Expr[] = [];
  mapExpressions(plan, (expr) => {
    found.push(expr);
    return expr;
  });
  return found;
}

function mapHolders<T extends { readonly expr: Expr }>(holders: readonly T[], rewrite: Rewrite<Expr>): readonly T[] {
  return mapList(holders, (holder) => {
    const expr = rewrite(holder.expr);
    return expr === holder.expr ? holder : { ...holder, expr };
  });
}

function mapCalls<T extends { readonly call: object }>(
  holders: readonly T[],
  fields: (call: T["call"]) => Partial<T["call"]>,
): readonly T[] {
  return mapList(holders, (holder) => {
    const call = update<T["call"]>(holder.call, fields(holder.call));
    return call === holder.call ? holder : { ...holder, call };
  });
}

function mapBound(bound: FrameBound, rewrite: Rewrite<Expr>): FrameBound {
  return "offset" in bound ? update(bound, { offset: rewrite(bound.offset) }) : bound;
}

/** Rewrites a node's own expressions, not its inputs'. */
export function mapExpressions(plan: LogicalPlan, rewrite: Rewrite<Expr>): LogicalPlan {
  switch (plan.kind) {
    case "values":
      return update(plan, { rows: mapList(plan.rows, (row) => mapList(row, rewrite)) });
    case "filter":
      return update(plan, { predicate: rewrite(plan.predicate) });
    case "project":
      return update(plan, { outputs: mapHolders(plan.outputs, rewrite) });
    case "sample":
      return update(plan, { percent: rewrite(plan.percent), seed: plan.seed && rewrite(plan.seed) });
    case "expand":
      return update(plan, { calls: mapCalls(plan.calls, (call) => ({ args: mapList(call.args, rewrite) })) });
    case "aggregate":
      return update(plan, {
        keys: mapHolders(plan.keys, rewrite),
        aggregates: mapCalls(plan.aggregates, (call) => ({
          args: mapList(call.args, rewrite),
          directArgs: mapList(call.directArgs, rewrite),
          filter: call.filter && rewrite(call.filter),
          order: mapHolders(call.order, rewrite),
        })),
      });
    case "window":
      return update(plan, {
        partition: mapList(plan.partition, rewrite),
        order: mapHolders(plan.order, rewrite),
        calls: mapCalls(plan.calls, ({ args, filter, frame }) => ({
          args: mapList(args, rewrite),
          filter: filter && rewrite(filter),
          frame: update(frame, { start: mapBound(frame.start, rewrite), end: mapBound(frame.end, rewrite) }),
        })),
      });
    case "join":
      return update(plan, {
        condition: rewrite(plan.condition),
        mark: plan.mark && update(plan.mark, { test: rewrite(plan.mark.test) }),
        asOf: plan.asOf && update(plan.asOf, { left: rewrite(plan.asOf.left), right: rewrite(plan.asOf.right) }),
      });
    case "sort":
    case "topN":
      return update(plan, { keys: mapHolders<SortKey>(plan.keys, rewrite) });
    case "limit":
      return update(plan, {
        count: rewrite(plan.count),
        offset: rewrite(plan.offset),
        ties: plan.ties && mapHolders(plan.ties, rewrite),
      });
    default:
      return plan;
  }
}
