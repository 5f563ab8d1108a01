// MERGE: a join of the source to the target, in which each row picks the first WHEN clause that applies to it.
import type { MergeStmt, MergeWhenClause } from "libpg-query";
import { SqlError, SqlState } from "../../errors.ts";
import { and, compare, constant, isNull, not, reference, TRUE } from "../../plan/build.ts";
import { extend, filter, join, passThrough } from "../../plan/construct.ts";
import type { Column, Expr } from "../../plan/expr.ts";
import type { JoinType } from "../../plan/logical.ts";
import { BOOL, INT4, type SqlType, TEXT } from "../../types/type.ts";
import { listOf, required } from "../ast.ts";
import { outputOf } from "../query/nodes.ts";
import { withPinned } from "../query/pinned.ts";
import type { Scope } from "../scope.ts";
import { coerceCondition } from "../typing/coerce.ts";
import { bindAssignments, bindSupplied, InsertList } from "./assignments.ts";
import { bindBeside, newRow, planChanges } from "./change.ts";
import { bindReturning } from "./returning.ts";
import type { WriteStep } from "./steps.ts";
import { bindTarget, defaultOf, noteReading, type TargetItem } from "./target.ts";

interface Action {
  readonly applies: Expr;
  readonly command: string;
  /** For DELETE, the old row. */
  readonly row: readonly Expr[];
}

function checkReachable(clauses: readonly MergeWhenClause[]): void {
  const isHidden = ({ matchKind }: MergeWhenClause, at: number): boolean =>
    clauses.slice(0, at).some((earlier) => earlier.matchKind === matchKind && !earlier.condition);
  if (!clauses.some(isHidden)) return;
  throw new SqlError(SqlState.syntaxError, "unreachable WHEN clause specified after unconditional WHEN clause");
}

function bindRow(clause: MergeWhenClause, { target, old }: TargetItem, scope: Scope): Expr[] {
  const { commandType, targetList, values = [], override } = clause;
  if (commandType === "CMD_UPDATE") return bindAssignments(targetList, target, old, scope);
  if (commandType !== "CMD_INSERT") return old.map(reference);
  const supplied = scope.within("VALUES", () => bindSupplied(values, scope));
  const row = new InsertList(targetList, override, target).arrange(supplied, scope);
  return row.map((value, position) => value ?? defaultOf(target, position));
}

/** A clause sees only the sides that its rows have. `inSource` is NULL for a row of the target alone. */
function bindAction(clause: MergeWhenClause, of: TargetItem, inSource: Column, scope: Scope): Action {
  const { matchKind, condition, commandType } = clause;
  const hasTarget = matchKind !== "MERGE_WHEN_NOT_MATCHED_BY_TARGET";
  const hasSource = matchKind !== "MERGE_WHEN_NOT_MATCHED_BY_SOURCE";
  const side = (marker: Column, present: boolean): Expr =>
    present ? not(isNull(reference(marker))) : isNull(reference(marker));
  const whole = scope.namespace;
  scope.namespace = whole.filter(({ item }) => (item === of.item ? hasTarget : hasSource));
  const stated = condition
    ? scope.within("MERGE WHEN conditions", () => coerceCondition(scope.bind(condition), "WHEN", scope))
    : TRUE;
  const row = bindRow(clause, of, scope);
  scope.namespace = whole;
  const applies = and([side(of.rowId, hasTarget), side(inSource, hasSource), stated]);
  return { applies, command: required(commandType).replace("CMD_", ""), row };
}

function joinTypeFor(clauses: readonly MergeWhenClause[]): JoinType {
  const acts = (kind: MergeWhenClause["matchKind"]): boolean =>
    clauses.some(({ matchKind, commandType }) => matchKind === kind && commandType !== "CMD_NOTHING");
  if (acts("MERGE_WHEN_NOT_MATCHED_BY_TARGET")) return acts("MERGE_WHEN_NOT_MATCHED_BY_SOURCE") ? "full" : "left";
  return acts("MERGE_WHEN_NOT_MATCHED_BY_SOURCE") ? "right" : "inner";
}

function caseOf(type: SqlType, branches: readonly (readonly [condition: Expr, result: Expr])[]): Expr {
  return { kind: "case", type, args: [...branches.flat(), constant(null, type)] };
}

export function bindMerge(merge: MergeStmt, scope: Scope): WriteStep {
  const name = required(merge.relation);
  const clauses = listOf(merge.mergeWhenClauses, "MergeWhenClause");
  checkReachable(clauses);
  const of = bindTarget(name, scope);
  const source = bindBeside(of, [required(merge.sourceRelation)], scope);
  const on = scope.within("JOIN conditions", () => coerceCondition(scope.bind(merge.joinCondition), "JOIN/ON", scope));
  const inSource = outputOf(TRUE, "source", scope);
  const actions = clauses.map((clause) => bindAction(clause, of, inSource.column, scope));

  const numbers = actions.map(({ command }, at) => constant(command === "NOTHING" ? null : at, INT4));
  const choice = caseOf(
    INT4,
    actions.map(({ applies }, at) => [applies, numbers[at]]),
  );
  const chosen = outputOf(choice, "clause", scope);
  const byAction = (type: SqlType, result: (action: Action) => Expr): Expr =>
    caseOf(
      type,
      actions.map((action, at) => [compare("=", reference(chosen.column), constant(at, INT4)), result(action)]),
    );
  const values = of.old.map(({ type }, position) => byAction(type, ({ row }) => row[position]));
  const row = newRow(values, of, scope);
  const names = byAction(TEXT, ({ command }) => constant(command, TEXT));
  const stays = byAction(BOOL, ({ command }) => constant(command === "DELETE" ? null : true, BOOL));
  const [action, remains] = [outputOf(names, "action", scope), outputOf(stays, "new", scope)];

  scope.mergeAction = action.column;
  scope.namespace = [...scope.namespace.slice(1), scope.namespace[0]];
  const versions = { written: row.map(({ column }) => column), newPresence: remains.column };
  const returning = bindReturning(merge.returningClause, of, versions, scope);
  noteReading(of, name, scope);
  const pairs = join(joinTypeFor(clauses), extend(source(), [inSource]), of.scan, [on]);
  const found = filter(extend(withPinned(pairs, [choice], scope), [chosen]), [not(isNull(reference(chosen.column)))]);
  const changes = planChanges(found, [...row, passThrough(of.rowId), remains, action], returning, scope);
  const privileges = actions.map(({ command }) => command).filter((command) => command !== "NOTHING");
  return { command: "MERGE", target: of.target, privileges, ...changes };
}
