import type { InsertStmt, Node, ResTarget, SelectStmt } from "libpg-query";
import { SqlState } from "../errors.ts";
import { constant, reference } from "../plan/build.ts";
import { UNIT } from "../plan/construct.ts";
import type { Expr } from "../plan/expr.ts";
import type { Field } from "../types/type.ts";
import { itemsOf, listOf, nodeAs } from "./ast.ts";
import { errorAt, notSupportedAt } from "./error.ts";
import type { Query } from "./namespace.ts";
import { outputOf, projected } from "./query/nodes.ts";
import { checkRowLengths, rowsQuery } from "./query/values.ts";
import { bindWith } from "./query/with.ts";
import type { Scope } from "./scope.ts";
import { coerceStored } from "./typing/coerce.ts";

export interface InsertTarget {
  readonly name: string;
  readonly columns: readonly Field[];
  /** By the columns' positions. A column without one gets NULL. */
  readonly defaults?: readonly (Node | undefined)[];
}

function listedPositions(listed: readonly ResTarget[], target: InsertTarget): number[] {
  if (listed.length === 0) return target.columns.map((_, position) => position);
  return listed.map(({ name, indirection, location }, i) => {
    const position = target.columns.findIndex((column) => column.name === name);
    if (position < 0) {
      throw errorAt(location, SqlState.undefinedColumn, `column "${name}" of relation "${target.name}" does not exist`);
    }
    if (indirection) throw notSupportedAt(location, "inserting into a part of a column");
    if (listed.findIndex((other) => other.name === name) < i) {
      throw errorAt(location, SqlState.duplicateColumn, `column "${name}" specified more than once`);
    }
    return position;
  });
}

function checkCount(values: readonly Expr[], listed: readonly ResTarget[], room: number, scope: Scope): void {
  if (values.length > room) {
    throw errorAt(scope.locate(values[room]), SqlState.syntaxError, "INSERT has more expressions than target columns");
  }
  if (values.length < listed.length) {
    const { location } = listed[values.length];
    throw errorAt(location, SqlState.syntaxError, "INSERT has more target columns than expressions");
  }
}

/** Only a bare VALUES list takes its types from the table, and may say DEFAULT. */
function bareRows(select: SelectStmt): Node[][] | undefined {
  const { valuesLists, sortClause, limitCount, limitOffset, withClause } = select;
  return sortClause || limitCount || limitOffset || withClause ? undefined : valuesLists?.map(itemsOf);
}

function bindSource(insert: InsertStmt, target: InsertTarget, scope: Scope): Query {
  const listed = listOf(insert.cols, "ResTarget");
  const positions = listedPositions(listed, target);
  const defaultAt = (position: number): Expr => {
    const node = target.defaults?.[position];
    if (node !== undefined) return scope.within("DEFAULT expressions", () => scope.bind(node));
    return constant(null, target.columns[position]?.type ?? target.columns[0].type);
  };
  const tableRow = (values: readonly Expr[]): Expr[] =>
    target.columns.map((column, position) =>
      coerceStored(values[positions.indexOf(position)] ?? defaultAt(position), column, scope),
    );
  const checkedRow = (values: readonly Expr[]): Expr[] => {
    checkCount(values, listed, positions.length, scope);
    return tableRow(values);
  };
  const named = (row: readonly Expr[], input = UNIT): Query =>
    projected(
      input,
      row.map((expr, i) => outputOf(expr, target.columns[i].name, scope)),
    );

  const select = nodeAs(insert.selectStmt, "SelectStmt");
  if (select === undefined) return named(tableRow([]));
  const lists = bareRows(select);
  if (lists === undefined) {
    const { plan, columns } = scope.within("FROM", () => scope.bindQuery(select, true));
    const values = columns.map((column) => column.untyped ?? scope.locatedAs(reference(column), column.source));
    return named(checkedRow(values), plan);
  }
  const bindItem = (node: Node, i: number): Expr =>
    "SetToDefault" in node ? defaultAt(positions[i]) : scope.bind(node);
  const rows = scope.within(lists.length === 1 ? "the one row of an INSERT" : "VALUES", () =>
    lists.map((list) => list.map(bindItem)),
  );
  checkRowLengths(rows, scope);
  return rowsQuery(rows.map(checkedRow), target.columns, scope);
}

export function bindInsertedRows(insert: InsertStmt, target: InsertTarget, scope: Scope): Query {
  if (insert.onConflictClause) throw notSupportedAt(insert.onConflictClause.location, "ON CONFLICT");
  if (insert.returningClause) throw notSupportedAt(undefined, "RETURNING");
  return bindWith(insert.withClause, scope, () => bindSource(insert, target, scope));
}
