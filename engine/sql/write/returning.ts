import type { ReturningClause } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { constant, isNull, reference } from "../../plan/build.ts";
import { UNIT } from "../../plan/construct.ts";
import type { Column, Expr } from "../../plan/expr.ts";
import type { LogicalPlan, Output } from "../../plan/logical.ts";
import { hasSubquery, outerColumns } from "../../plan/walk.ts";
import { INT4 } from "../../types/type.ts";
import { listOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import { addItem, itemOver } from "../from/item.ts";
import type { QueryColumn, RangeItem, Visible } from "../namespace.ts";
import { outputOf, projected } from "../query/nodes.ts";
import { withPinned } from "../query/pinned.ts";
import { bindSelectList } from "../query/targets.ts";
import { withShared } from "../query/with.ts";
import type { Scope } from "../scope.ts";
import { orText } from "../typing/coerce.ts";
import { type BatchPlan, newSlot, scanOf, type WriteStep } from "./steps.ts";
import type { TargetItem } from "./target.ts";

/** What RETURNING's names for the changed table stand for. */
export interface Versions {
  /** The row that was written. Without it the table's name stands for the old row. */
  readonly written?: readonly Column[];
  /** NULL where there is no new row. Absent if there always is one. */
  readonly newPresence?: Column;
  readonly isInsert?: boolean;
}

export interface Returning {
  readonly outputs: readonly Output[];
  readonly columns: readonly QueryColumn[];
}

function namesFor({ options }: ReturningClause, scope: Scope): Map<"OLD" | "NEW", string> {
  const isTaken = (name: string): boolean => scope.namespace.some(({ item, byName }) => byName && item.name === name);
  const names = new Map<"OLD" | "NEW", string>();
  for (const { option, value = "", location } of listOf(options, "ReturningOption")) {
    const version = option === "RETURNING_OPTION_OLD" ? "OLD" : "NEW";
    if (names.has(version))
      throw errorAt(location, SqlState.syntaxError, `${version} cannot be specified multiple times`);
    if (isTaken(value) || [...names.values()].includes(value)) {
      throw errorAt(location, SqlState.duplicateAlias, `table name "${value}" specified more than once`);
    }
    names.set(version, value);
  }
  for (const version of ["OLD", "NEW"] as const) {
    const name = version.toLowerCase();
    if (!names.has(version) && !isTaken(name) && ![...names.values()].includes(name)) names.set(version, name);
  }
  return names;
}

function versionItem(name: string, values: readonly Expr[], presence: Column | undefined, of: TargetItem): RangeItem {
  const columns = values.map((expr, position) => ({ name: of.old[position].name, expr }));
  return { name, columns, relation: of.table, aliased: true, nullable: presence !== undefined, presence };
}

function newValues({ written, newPresence }: Versions, { old }: TargetItem): Expr[] {
  return old.map(({ type }, position): Expr => {
    if (written === undefined) return constant(null, type);
    const value = reference(written[position]);
    if (newPresence === undefined) return value;
    return { kind: "case", type, args: [isNull(reference(newPresence)), constant(null, type), value] };
  });
}

function namespaceFor(clause: ReturningClause, of: TargetItem, versions: Versions, scope: Scope): Visible[] {
  const { columns: _, nullable: __, presence: ___, ...traits } = of.item;
  const located = (versions.written ?? of.old).map((column, position) => ({
    ...column,
    origin: { relation: of.table, position },
  }));
  const shown = itemOver(located, traits, scope);
  // `RETURNING xmax = 0` is how clients tell the rows that an upsert has inserted from those that it has updated.
  const xmax: Expr = {
    kind: "case",
    type: INT4,
    args: [isNull(reference(of.rowId)), constant(0, INT4), constant(1, INT4)],
  };
  const offersXmax = versions.isInsert && !located.some(({ name }) => name === "xmax");
  const item = offersXmax
    ? { ...shown, columns: [...shown.columns, { name: "xmax", expr: xmax, hidden: true }] }
    : shown;
  const extra = Array.from(namesFor(clause, scope), ([version, name]): Visible => {
    const row =
      version === "OLD"
        ? versionItem(name, of.old.map(reference), of.rowId, of)
        : versionItem(name, newValues(versions, of), versions.newPresence, of);
    return { item: addItem(row, scope), byName: true, byColumn: false };
  });
  return [...scope.namespace.map((entry) => (entry.item === of.item ? { ...entry, item } : entry)), ...extra];
}

/** The scope's namespace must hold the target. */
export function bindReturning(
  clause: ReturningClause | undefined,
  of: TargetItem,
  versions: Versions,
  scope: Scope,
): Returning | undefined {
  if (clause === undefined) return undefined;
  scope.namespace = namespaceFor(clause, of, versions, scope);
  const selected = scope.within("RETURNING", () => bindSelectList(clause.exprs, scope));
  const outputs = selected.map(({ name, expr }) => outputOf(orText(expr, scope), name, scope));
  const columns = outputs.map(({ column, expr }) => ({
    ...column,
    origin: expr.kind === "column" ? scope.statement.inputs.get(expr.id)?.origin : undefined,
  }));
  return { outputs, columns };
}

function over(input: LogicalPlan, outputs: readonly Output[], scope: Scope): LogicalPlan {
  const exprs = outputs.map(({ expr }) => expr);
  return projected(withPinned(input, exprs, scope), outputs).plan;
}

/** Those of `available` that it reads. */
export function readBy(returning: Returning | undefined, available: readonly Column[], scope: Scope): Column[] {
  const needed = returning && outerColumns(over(UNIT, returning.outputs, scope));
  return available.filter(({ id }) => needed?.has(id));
}

/** `build` makes the plan from the scan of the slot. */
export function batchPlan(
  columns: readonly Column[],
  exprs: readonly Expr[],
  build: (input: LogicalPlan) => LogicalPlan,
  scope: Scope,
): BatchPlan {
  const slot = newSlot("rows", columns);
  const plan = build(scanOf(slot, columns));
  const mayReadCtes = exprs.some(hasSubquery) || scope.pinned.length > 0;
  return { slot, plan: mayReadCtes ? withShared(plan, scope) : plan };
}

/** The parts of a step that follow from its RETURNING, which reads rows of `columns`. */
export function resultOf(
  returning: Returning | undefined,
  columns: readonly Column[],
  scope: Scope,
): Pick<WriteStep, "returning" | "columns" | "output"> {
  const output = newSlot("returned", returning?.columns ?? []);
  if (returning === undefined) return { columns: [], output };
  const { outputs } = returning;
  const exprs = outputs.map(({ expr }) => expr);
  const plan = batchPlan(columns, exprs, (input) => over(input, outputs, scope), scope);
  return { returning: plan, columns: returning.columns, output };
}
