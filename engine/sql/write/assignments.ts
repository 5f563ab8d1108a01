// The columns that an INSERT lists, and the SET of an UPDATE.
import type { MultiAssignRef, Node, OverridingKind, ResTarget } from "libpg-query";
import { SqlError, SqlState } from "../../errors.ts";
import { constant, reference } from "../../plan/build.ts";
import { project } from "../../plan/construct.ts";
import type { Column, Expr } from "../../plan/expr.ts";
import { listOf, locationOf, nodeAs, required } from "../ast.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import { expandIfStar, fieldsOf } from "../expr/indirection.ts";
import { outputOf } from "../query/nodes.ts";
import type { Scope } from "../scope.ts";
import { coerceStored } from "../typing/coerce.ts";
import { rowOf } from "../typing/invocation.ts";
import { defaultOf, type TargetTable } from "./target.ts";

/** Undefined stands for DEFAULT. */
export type Supplied = Expr | undefined;

export function bindSupplied(nodes: readonly Node[], scope: Scope): Supplied[] {
  return nodes.flatMap((node) => {
    if ("SetToDefault" in node) return [undefined];
    return expandIfStar(node, scope)?.map(({ expr }) => expr) ?? scope.bind(node);
  });
}

function positionOf({ name, indirection, location }: ResTarget, target: TargetTable): number {
  const position = target.inputs.findIndex((column) => column.name === name);
  if (position < 0) {
    const isQualified = name === target.name && nodeAs(indirection?.[0], "String") !== undefined;
    const hint = isQualified ? "SET target columns cannot be qualified with the relation name." : undefined;
    const message = `column "${name}" of relation "${target.name}" does not exist`;
    throw errorAt(location, SqlState.undefinedColumn, message, { hint });
  }
  if (indirection) throw notSupportedAt(location, "assigning to a part of a column");
  return position;
}

function generatedAlways(target: TargetTable, position: number, verb: "insert" | "update"): SqlError {
  const { name } = target.inputs[position];
  const isIdentity = target.identity[position] !== undefined;
  const message =
    verb === "insert"
      ? `cannot insert a non-DEFAULT value into column "${name}"`
      : `column "${name}" can only be updated to DEFAULT`;
  return new SqlError(SqlState.generatedAlways, message, {
    detail: `Column "${name}" is ${isIdentity ? "an identity column defined as GENERATED ALWAYS" : "a generated column"}.`,
    hint: isIdentity && verb === "insert" ? "Use OVERRIDING SYSTEM VALUE to override." : undefined,
  });
}

/** Spreads the values of an INSERT over the table's columns. */
export class InsertList {
  private readonly listed: readonly ResTarget[];
  private readonly target: TargetTable;
  private readonly overriding: OverridingKind | undefined;
  private readonly positions: readonly number[];

  constructor(columns: readonly Node[] | undefined, overriding: OverridingKind | undefined, target: TargetTable) {
    this.listed = listOf(columns, "ResTarget");
    this.target = target;
    this.overriding = overriding;
    const named = this.listed.map((column) => positionOf(column, target));
    const repeated = this.listed.find((_, at) => named.indexOf(named[at]) < at);
    if (repeated) {
      throw errorAt(repeated.location, SqlState.duplicateColumn, `column "${repeated.name}" specified more than once`);
    }
    this.positions = columns ? named : [...target.inputs.keys()];
  }

  /** By position, and of the columns' types. */
  arrange(values: readonly Supplied[], scope: Scope): Supplied[] {
    const { listed, positions, target, overriding } = this;
    if (values.length > positions.length) {
      const location = scope.locate(values[positions.length]);
      throw errorAt(location, SqlState.syntaxError, "INSERT has more expressions than target columns");
    }
    if (values.length < listed.length) {
      const { location } = listed[values.length];
      throw errorAt(location, SqlState.syntaxError, "INSERT has more target columns than expressions");
    }
    const row: Supplied[] = target.inputs.map(() => undefined);
    for (const [at, value] of values.entries()) {
      if (value === undefined) continue;
      const position = positions[at];
      const stored = coerceStored(value, target.inputs[position], scope);
      const identity = target.identity[position];
      if (identity && overriding === "OVERRIDING_USER_VALUE") continue;
      const isGuarded = identity === "always" && overriding !== "OVERRIDING_SYSTEM_VALUE";
      if (isGuarded || target.generated[position]) throw generatedAlways(target, position, "insert");
      row[position] = stored;
    }
    return row;
  }
}

/** The sub-select is computed once for a row, however many columns it sets. */
function bindRowSource({ source, ncolumns }: MultiAssignRef, scope: Scope): Supplied[] {
  const [row, link] = [nodeAs(source, "RowExpr"), nodeAs(source, "SubLink")];
  let values: Supplied[];
  if (row) {
    values = bindSupplied(row.args ?? [], scope);
  } else if (link?.subLinkType === "EXPR_SUBLINK") {
    const { plan, columns } = scope.behind("a subquery", () => scope.bindQuery(nodeAs(link.subselect, "SelectStmt")));
    const record = rowOf(
      columns.map(reference),
      columns.map(({ name }) => name),
    );
    const selected = project(plan, [outputOf(record, "row", scope)]);
    const subquery: Expr = { kind: "subquery", mode: "scalar", plan: selected, type: record.type, args: [] };
    const pinned = outputOf(subquery, "row", scope);
    scope.pinned.push(pinned);
    values = required(fieldsOf(reference(pinned.column))).map(({ expr }) => expr);
  } else {
    const message = "source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression";
    throw errorAt(locationOf(source), SqlState.featureNotSupported, message);
  }
  if (values.length === ncolumns) return values;
  throw errorAt(locationOf(source), SqlState.syntaxError, "number of columns does not match number of values");
}

/** The whole row after the assignments, but for its generated columns. */
export function bindAssignments(
  list: readonly Node[] | undefined,
  target: TargetTable,
  old: readonly Column[],
  scope: Scope,
): Expr[] {
  const assignments = listOf(list, "ResTarget");
  const values = scope.within("UPDATE", () =>
    assignments.flatMap(({ val }): Supplied[] => {
      const multiple = nodeAs(val, "MultiAssignRef");
      if (multiple) return multiple.colno === 1 ? bindRowSource(multiple, scope) : [];
      return [nodeAs(val, "SetToDefault") ? undefined : scope.bind(val)];
    }),
  );
  const assigned = new Map<number, Expr>();
  for (const [at, assignment] of assignments.entries()) {
    const position = positionOf(assignment, target);
    const value = values[at] && coerceStored(values[at], target.inputs[position], scope);
    if (assigned.has(position)) {
      throw new SqlError(SqlState.syntaxError, `multiple assignments to same column "${assignment.name}"`);
    }
    if (position === target.timestamp) {
      const message = `cannot update column "${assignment.name}" because it is the designated timestamp`;
      throw errorAt(assignment.location, SqlState.featureNotSupported, message);
    }
    const isGuarded = target.identity[position] === "always" || target.generated[position];
    if (value && isGuarded) throw generatedAlways(target, position, "update");
    assigned.set(position, value ?? defaultOf(target, position));
  }
  return old.map((column, position) =>
    target.generated[position] ? constant(null, column.type) : (assigned.get(position) ?? reference(column)),
  );
}
