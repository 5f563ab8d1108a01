// An own table has two halves: its declaration, with the names and the rules, and its layout in the store. Temporary
// tables have declarations and a store of their own, and are otherwise the same.
import {
  type Change,
  type Declarations,
  type DeclaredTable,
  findDeclaration,
  isOwnTable,
} from "../../catalog/declarations/declarations.ts";
import { type RelationName, TEMP_SCHEMA } from "../../catalog/description.ts";
import { indexesOf, plainColumns } from "../../catalog/indexes.ts";
import type { Table } from "../../catalog/relation.ts";
import { required } from "../../sql/ast.ts";
import type { TableAccess } from "../../storage/tables/access.ts";
import type { TableLayout } from "../../storage/tables/layout.ts";
import type { Transactions } from "../transactions.ts";

type Session = { readonly transactions: Transactions };

export interface Own {
  readonly declaration: DeclaredTable;
  readonly layout: TableLayout;
  readonly access: TableAccess;
}

export function declarationsOf(schema: string, { transactions }: Session): Declarations {
  return schema === TEMP_SCHEMA ? transactions.temp : transactions.declarations;
}

export function accessOf(schema: string, { transactions }: Session): TableAccess {
  return schema === TEMP_SCHEMA ? transactions.tempTables : transactions.tables;
}

/** As it is now. Undefined for anything else. */
export function ownTable(name: RelationName, session: Session): Own | undefined {
  const declaration = findDeclaration(declarationsOf(name.schema, session), name);
  if (declaration === undefined || !isOwnTable(declaration)) return undefined;
  const access = accessOf(name.schema, session);
  return { declaration, layout: access.layout(declaration.table.id), access };
}

/** Of a table that is known to be an own one. */
export function currentTable(name: RelationName, session: Session): Table {
  const { access, layout } = required(ownTable(name, session));
  return access.view(layout.id);
}

export function columnId({ columns }: TableLayout, name: string): number {
  return required(columns.find((column) => column.name === name)).id;
}

/** The store enforces the unique indexes that are on plain columns. */
function keysOf(declaration: DeclaredTable, layout: TableLayout): TableLayout["keys"] {
  const primary = declaration.constraints?.find(({ kind }) => kind === "primary")?.name;
  return indexesOf(declaration).flatMap((index) => {
    const { name, unique, nullsNotDistinct } = index;
    const columns = unique ? plainColumns(index)?.map((column) => columnId(layout, column)) : undefined;
    return columns ? [{ name, columns, primary: name === primary, nullsDistinct: !nullsNotDistinct }] : [];
  });
}

function updateLayout(declaration: DeclaredTable, access: TableAccess): void {
  const { schema, name, table } = declaration;
  const old = access.layout(table.id);
  const layout = { ...old, schema, name, keys: keysOf(declaration, old) };
  if (JSON.stringify(layout) !== JSON.stringify(old)) access.define(layout);
}

function updateStore(before: Declarations, after: Declarations, access: TableAccess): void {
  const unchanged = new Set(before.relations);
  const kept = new Set(after.relations.map(({ table, sequence }) => (table ?? sequence)?.id));
  for (const { table, sequence } of before.relations) {
    if (table && !kept.has(table.id)) access.drop(table.id);
    if (sequence && !kept.has(sequence.id)) access.dropSequence(sequence.id);
  }
  for (const relation of after.relations)
    if (!unchanged.has(relation) && isOwnTable(relation)) updateLayout(relation, access);
}

/** Changes the declarations that hold `schema`. The store follows: its names and keys, and what has been dropped. */
export function declareIn(schema: string, session: Session, change: Change): void {
  const before = declarationsOf(schema, session);
  if (schema === TEMP_SCHEMA) session.transactions.temp = change(before);
  else session.transactions.declare(change);
  updateStore(before, declarationsOf(schema, session), accessOf(schema, session));
}

/** For a change to something in `schema` that temporary relations may refer to. */
export function declareThroughout(schema: string, session: Session, change: Change): void {
  declareIn(schema, session, change);
  if (schema !== TEMP_SCHEMA && session.transactions.temp.relations.length > 0) declareIn(TEMP_SCHEMA, session, change);
}

/** After relying on all of a table's rows: this transaction, or another that changes them meanwhile, will fail. */
export function pinRows(name: RelationName, session: Session): void {
  const own = ownTable(name, session);
  own?.access.define({ ...own.layout, revision: own.layout.revision + 1 });
}
