// From the rows that the select list reads to its own rows, in order.
import { reference } from "../../plan/build.ts";
import { passThrough, project, renaming } from "../../plan/construct.ts";
import type { Expr, SetCall } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan } from "../../plan/logical.ts";
import { referencedColumns, substitute } from "../../plan/walk.ts";
import type { NamedExpr } from "../namespace.ts";
import type { Computed, Scope } from "../scope.ts";
import { outputOf, sorted } from "./nodes.ts";
import { deduplicated, keysOver, type Ordering } from "./ordering.ts";
import { expanded, setCallsIn } from "./set-calls.ts";

/** Targets that are yet to be computed from `input`, with the set-returning calls that they need. */
export interface Selection {
  readonly input: LogicalPlan;
  readonly targets: readonly NamedExpr[];
  readonly sets: readonly Computed<SetCall>[];
}

function computeTargets({ input, targets, sets }: Selection, scope: Scope): LogicalPlan {
  const outputs = targets.map(({ name, expr }) => outputOf(expr, name, scope));
  return project(expanded(input, sets), outputs);
}

function orderRows(input: LogicalPlan, ordering: Ordering, scope: Scope): LogicalPlan {
  const rows = deduplicated(input, ordering, scope);
  return sorted(rows, keysOver(ordering.keys, columnsOf(rows)));
}

/** Orders the keys' values together with the columns that the other targets read, and computes those afterwards. */
function orderThenExpand({ input, targets, sets }: Selection, ordering: Ordering, scope: Scope): LogicalPlan {
  const keyIndex = (position: number): number => ordering.keys.findIndex((key) => key.position === position);
  const needed = new Set<number>();
  for (const [position, { expr }] of targets.entries()) if (keyIndex(position) < 0) referencedColumns(expr, needed);
  for (const arg of sets.flatMap(({ call }) => call.args)) referencedColumns(arg, needed);
  const carried = columnsOf(input).filter(({ id }) => needed.has(id));
  const keys = ordering.keys.map((key, i) => ({ ...key, position: carried.length + i }));
  const values = ordering.keys.map(({ position }) => outputOf(targets[position].expr, targets[position].name, scope));
  const rows = orderRows(project(input, [...carried.map(passThrough), ...values]), { ...ordering, keys }, scope);

  const renamed = renaming(carried, columnsOf(rows));
  const rewrite = (expr: Expr): Expr => substitute(expr, renamed);
  const late = targets.map(({ name, expr }, position) => ({
    name,
    expr: keyIndex(position) < 0 ? rewrite(expr) : reference(columnsOf(rows)[carried.length + keyIndex(position)]),
  }));
  const calls = sets.map(({ column, call }) => ({ column, call: { ...call, args: call.args.map(rewrite) } }));
  return computeTargets({ input: rows, targets: late, sets: calls }, scope);
}

/** One column for each target. As in Postgres, sets that no key needs are expanded after an ORDER BY and its DISTINCT ON. */
export function orderedTargets(selection: Selection, ordering: Ordering, scope: Scope): LogicalPlan {
  const { targets, sets } = selection;
  const keys = ordering.keys.map(({ position }) => targets[position].expr);
  const expandsLast =
    sets.length > 0 &&
    keys.length > 0 &&
    !ordering.implied &&
    ordering.distinct !== "rows" &&
    setCallsIn(keys, sets).length === 0;
  if (expandsLast) return orderThenExpand(selection, ordering, scope);
  return orderRows(computeTargets(selection, scope), ordering, scope);
}
