// UPDATE and DELETE: a query that finds the rows, and works out what becomes of them.
import type { DeleteStmt, Node, UpdateStmt } from "libpg-query";
import { constant } from "../../plan/build.ts";
import { filter, join, passThrough, project } from "../../plan/construct.ts";
import type { Expr } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan, type Output } from "../../plan/logical.ts";
import { BOOL } from "../../types/type.ts";
import { nodeAs, required } from "../ast.ts";
import { notSupportedAt } from "../error.ts";
import { bindFrom } from "../from/from.ts";
import { visible } from "../from/item.ts";
import { checkNameConflicts } from "../namespace.ts";
import { outputOf } from "../query/nodes.ts";
import { withPinned } from "../query/pinned.ts";
import { bindCondition } from "../query/select.ts";
import { withShared } from "../query/with.ts";
import type { Scope } from "../scope.ts";
import { bindAssignments } from "./assignments.ts";
import { bindReturning, type Returning, readBy, resultOf } from "./returning.ts";
import type { WriteStep } from "./steps.ts";
import { bindTarget, noteReading, type TargetItem } from "./target.ts";

/** Puts the target and the other tables in scope. Their plan is to be asked for once all else is bound. */
export function bindBeside(of: TargetItem, from: readonly Node[], scope: Scope): () => LogicalPlan {
  const others = bindFrom(from, scope);
  checkNameConflicts([visible(of.item)], scope.namespace);
  scope.namespace = [visible(of.item), ...scope.namespace];
  return others;
}

/** The plan that yields `outputs` for the rows found, followed by whatever RETURNING reads besides. */
export function planChanges(
  found: LogicalPlan,
  outputs: readonly Output[],
  returning: Returning | undefined,
  scope: Scope,
): Pick<WriteStep, "plan" | "returning" | "columns" | "output"> {
  const others = columnsOf(found).filter(({ id }) => !outputs.some(({ column }) => column.id === id));
  const all = [...outputs, ...readBy(returning, others, scope).map(passThrough)];
  const exprs = outputs.map(({ expr }) => expr);
  const plan = project(withPinned(found, exprs, scope), all);
  return { plan: withShared(plan, scope), ...resultOf(returning, columnsOf(plan), scope) };
}

function bindFound(of: TargetItem, from: Node[] | undefined, where: Node | undefined, scope: Scope): () => LogicalPlan {
  if (nodeAs(where, "CurrentOfExpr")) throw notSupportedAt(undefined, "WHERE CURRENT OF");
  const others = bindBeside(of, from ?? [], scope);
  const condition = bindCondition(where, "WHERE", scope);
  return () =>
    filter(withPinned(from ? join("inner", of.scan, others(), []) : of.scan, [condition], scope), [condition]);
}

export function newRow(values: readonly Expr[], { old }: TargetItem, scope: Scope): Output[] {
  return values.map((expr, position) => ({
    column: scope.statement.columns.create(old[position].name, old[position].type),
    expr,
  }));
}

export function bindUpdate(update: UpdateStmt, scope: Scope): WriteStep {
  const name = required(update.relation);
  const of = bindTarget(name, scope);
  const found = bindFound(of, update.fromClause, update.whereClause, scope);
  const row = newRow(bindAssignments(update.targetList, of.target, of.old, scope), of, scope);
  const returning = bindReturning(update.returningClause, of, { written: row.map(({ column }) => column) }, scope);
  noteReading(of, name, scope);
  const changes = planChanges(found(), [...row, passThrough(of.rowId)], returning, scope);
  return { command: "UPDATE", target: of.target, privileges: ["UPDATE"], ...changes };
}

export function bindDelete(statement: DeleteStmt, scope: Scope): WriteStep {
  const name = required(statement.relation);
  const of = bindTarget(name, scope);
  const found = bindFound(of, statement.usingClause, statement.whereClause, scope);
  const nulls = of.old.map(({ type }) => constant(null, type));
  const absent = outputOf(constant(null, BOOL), "new", scope);
  const returning = bindReturning(statement.returningClause, of, { newPresence: absent.column }, scope);
  noteReading(of, name, scope);
  const changes = planChanges(found(), [...newRow(nulls, of, scope), passThrough(of.rowId), absent], returning, scope);
  return { command: "DELETE", target: of.target, privileges: ["DELETE"], ...changes };
}
