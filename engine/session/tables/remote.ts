// Writing to the tables of a remote tier. Until its commit, a transaction keeps what it does to one in its draft of
// the local store, as if to an empty own table. So rules, savepoints and rollback work as they do there.

import {
  type Declarations,
  type DeclaredTable,
  isOwnTable,
  sameName,
} from "../../catalog/declarations/declarations.ts";
import type { RelationName } from "../../catalog/description.ts";
import { indexesOf } from "../../catalog/indexes.ts";
import type { Relation, Table } from "../../catalog/relation.ts";
import type { RemoteChange, RemoteDefinition, RemoteStore } from "../../catalog/remote-store.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import type { WrittenFile } from "../../formats/written.ts";
import { memoize } from "../../memoize.ts";
import { EMPTY_DRAFT } from "../../storage/tables/draft.ts";
import { exportFiles } from "../../storage/tables/export.ts";
import type { TableLayout } from "../../storage/tables/layout.ts";
import type { OwnTable } from "../../storage/tables/own-table.ts";
import { isPortableType } from "../../types/portable.ts";
import { typeName } from "../../types/registry.ts";
import type { Transactions } from "../transactions.ts";
import type { Own } from "./own.ts";

export const CLOUD_OPTION = "cloud";

function refusal(feature: string): SqlError {
  return new SqlError(SqlState.featureNotSupported, `${feature} is not supported`, {
    hint: `CREATE TABLE ... WITH (${CLOUD_OPTION} = false) makes a local table.`,
  });
}

/** Refuses a column, such as one of an enum, that only this server's catalog gives a meaning. */
export function definitionOf(declaration: DeclaredTable, layout: TableLayout): RemoteDefinition {
  const local = layout.columns.find(({ type }) => !isPortableType(type));
  if (local) throw refusal(`a cloud table with a column of type ${typeName(local.type)}`);
  const { comment, columnNotes, constraints, indexes } = declaration;
  return { layout, notes: { comment, columnNotes, constraints, indexes } };
}

/** Each of these would have a writer look at the rows or the counters of all other writers. */
export function checkAppendable({ layout, notes }: RemoteDefinition): void {
  const isNumbered = notes.columnNotes?.some((note) => note.identity || note.default?.sequences?.length);
  const feature =
    (indexesOf({ ...notes }).some(({ unique }) => unique) && "a primary key or unique constraint") ||
    (isNumbered && "a serial or identity column") ||
    (layout.dedup !== undefined && "DEDUP") ||
    (layout.columns.length === 0 && "no columns");
  if (feature) throw refusal(`writing to a cloud table with ${feature}`);
}

export function isRemote(relation: Relation): relation is Table {
  return relation.kind === "table" && relation.remote !== undefined;
}

/** For a command that changes a table's definition. Notes on pushed files are kept locally, like those on any file. */
export function checkNotRemote(relation: Relation, command: string): void {
  if (isRemote(relation) && relation.remote?.definition) throw notSupported(`${command} on a cloud table`);
}

const declarationOf = memoize(({ layout, notes }: RemoteDefinition): DeclaredTable => {
  const { id, schema, name, columns } = layout;
  return { schema, name, ...notes, table: { id, lastColumnId: Math.max(...columns.map((column) => column.id)) } };
});

/** A pushed table shares its layout's id with the local table that it came from, so the tier's id takes its place. */
const standIn = memoize((table: Table): RemoteDefinition => {
  const { schema, name, remote } = table;
  const { id = "", definition } = remote ?? {};
  const layout = { revision: 0, columns: [], keys: [], ...definition?.layout, id, schema, name };
  return { layout, notes: definition?.notes ?? {} };
});

/** One session's. */
export class RemoteWrites {
  private readonly store: RemoteStore;
  private readonly transactions: Transactions;
  /** Those that a statement was bound to change, by the ids of their stand-ins. */
  private readonly targets = new Map<string, Table>();
  private readonly exported = memoize((rows: OwnTable): Promise<WrittenFile[]> => {
    const { tables } = this.transactions;
    return exportFiles(rows, () => tables.fileFolder(rows.layout.id), tables.transaction.ledger.tools);
  });
  private readonly extended = memoize((rows: OwnTable) =>
    memoize((table: Table) => this.store.extended(table, () => this.exported(rows))),
  );

  constructor(store: RemoteStore, transactions: Transactions) {
    this.store = store;
    this.transactions = transactions;
  }

  /** What a statement binds its rules to. Nothing is drafted until `open`. */
  target(table: Table, command: string): Own {
    if (command !== "INSERT") throw notSupported(`${command} on a cloud table`);
    const definition = this.note(table);
    checkAppendable(definition);
    return { declaration: declarationOf(definition), layout: definition.layout, access: this.transactions.tables };
  }

  /** Before rows are written to any table. */
  open(id: string): void {
    const { tables } = this.transactions;
    const table = this.targets.get(id);
    if (table !== undefined && !tables.transaction.draft.tables.has(id)) tables.define(standIn(table).layout);
  }

  drop(table: Table): void {
    const { id } = this.note(table).layout;
    this.open(id);
    this.transactions.tables.drop(id);
  }

  /** A relation of the shared catalog, as the transaction has left it. */
  seen(relation: Relation | undefined): Relation | undefined {
    const { tables } = this.transactions;
    if (relation?.kind !== "table" || relation.remote?.id === undefined) return relation;
    const change = tables.transaction.draft.tables.get(relation.remote.id);
    if (change === undefined) return relation;
    return change.layout === null ? undefined : this.extended(tables.view(relation.remote.id))(relation);
  }

  withoutDropped<Name extends RelationName>(names: readonly Name[]): readonly Name[] {
    const dropped = this.drafted().filter(({ isDropped }) => isDropped);
    return dropped.length === 0 ? names : names.filter((name) => !dropped.some(({ table }) => sameName(table, name)));
  }

  /** Commits what is the tier's, and takes it out of the drafts. */
  async commit(): Promise<void> {
    const { transactions } = this;
    const { transaction } = transactions.tables;
    if (transaction.draft.tables.size === 0) return;
    const drafted = this.drafted();
    const created = transactions.declarations.relations.filter(isOwnTable).filter(({ table }) => table.isRemote);
    const ids = new Set([...drafted.map(({ id }) => id), ...created.map(({ table }) => table.id)]);
    if (ids.size === 0) return;
    const rest = [...transaction.draft.tables].filter(([id]) => !ids.has(id));
    // One that was made and dropped again never reaches the store.
    if (rest.some(([, { layout, base }]) => layout !== null || base !== undefined)) {
      throw notSupported("changing both cloud tables and local tables in one transaction");
    }
    const changes: RemoteChange[] = [];
    for (const { id, table, isDropped } of drafted) {
      const files = isDropped ? [] : await this.exported(transactions.tables.view(id));
      if (isDropped || files.length > 0)
        changes.push(isDropped ? { kind: "drop", table } : { kind: "append", table, files });
    }
    for (const declaration of created) changes.push(await this.creation(declaration));
    if (changes.length > 0) await this.store.commit(changes);
    const { draft } = transaction;
    transaction.restore(draft.droppedSequences.length === 0 ? EMPTY_DRAFT : { ...draft, tables: new Map() });
    if (created.length > 0) transactions.declare(withoutRemoteTables);
  }

  private note(table: Table): RemoteDefinition {
    const definition = standIn(table);
    this.targets.set(definition.layout.id, table);
    return definition;
  }

  private drafted(): { id: string; table: Table; isDropped: boolean }[] {
    return [...this.transactions.tables.transaction.draft.tables].flatMap(([id, { layout }]) => {
      const table = this.targets.get(id);
      return table === undefined ? [] : [{ id, table, isDropped: layout === null }];
    });
  }

  private async creation(declaration: DeclaredTable): Promise<RemoteChange> {
    const rows = this.transactions.tables.view(declaration.table.id);
    const definition = definitionOf(declaration, rows.layout);
    checkAppendable(definition);
    return { kind: "create", definition, files: await this.exported(rows) };
  }
}

/** Who may read a table is each server's own affair, and stays behind as a note. */
function withoutRemoteTables(declarations: Declarations): Declarations {
  const relations = declarations.relations.flatMap((relation) => {
    const { schema, name, table, readers, grantees } = relation;
    if (!table?.isRemote) return [relation];
    return readers || grantees ? [{ schema, name, readers, grantees }] : [];
  });
  return { ...declarations, relations };
}
