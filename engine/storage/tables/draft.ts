// What a transaction has done to tables and not yet committed. A rollback is a return to an earlier draft.
import { SqlError, SqlState } from "../../errors.ts";
import type { SearchTools } from "./key-search.ts";
import { type Comparison, enforceKeys, replacedRows } from "./keys.ts";
import type { TableLayout } from "./layout.ts";
import { anew, inWrittenOrder, liveRows, type NewFile, type Part } from "./part.ts";
import { buildRowList, forEachRun, joinRowLists, type RowList } from "./row-list.ts";
import { Rows } from "./rows.ts";
import type { Commit, Snapshot, TableEffect, TableState } from "./snapshot.ts";

/** Until its commit, a transaction numbers its new rows from here, beyond all that are committed. */
export const FIRST_DRAFT_ID = 2 ** 50;

/** Committed rows that are deleted, the latest first. */
export interface Deletion {
  readonly ids: RowList;
  /** Whether it is a conflict if another transaction has deleted one of them too. */
  readonly exclusive: boolean;
  readonly earlier: Deletion | undefined;
}

export interface TableChange {
  /** The table as the transaction found it. Absent if it made the table. */
  readonly base: TableState | undefined;
  /** Null if it is dropped. */
  readonly layout?: TableLayout | null;
  readonly truncated?: boolean;
  readonly deleted?: Deletion;
  readonly added: Rows;
  /** The added rows before this id have been compared with the rows that the transaction saw. */
  readonly settled: number;
  /** Whether any added row is to replace others by DEDUP. */
  readonly replaces?: boolean;
  readonly detached?: readonly NewFile[];
}

export interface Draft {
  /** By id. */
  readonly tables: ReadonlyMap<string, TableChange>;
  readonly droppedSequences: readonly string[];
}

export const EMPTY_DRAFT: Draft = { tables: new Map(), droppedSequences: [] };

export function unchanged(base: TableState | undefined): TableChange {
  return { base, added: new Rows([], FIRST_DRAFT_ID), settled: FIRST_DRAFT_ID };
}

export function conflict(cause: string, detail?: string): SqlError {
  const message = `could not serialize access due to ${cause}`;
  return new SqlError(SqlState.serializationFailure, message, { detail, hint: "Run the transaction again." });
}

export function raiseConcurrentUpdate(): never {
  throw conflict("concurrent update");
}

export function concurrentDefinition({ name }: TableLayout, happened: string): SqlError {
  return conflict("a concurrent change of a table", `Another transaction has ${happened} table "${name}".`);
}

/** The ids that the deleted rows have in `committed`. */
function findDeleted(deleted: Deletion | undefined, committed: Rows, until?: Deletion): RowList {
  const lists: RowList[] = [];
  for (let each = deleted; each !== undefined && each !== until; each = each.earlier) {
    lists.push(committed.findAll(each.ids, each.exclusive ? raiseConcurrentUpdate : undefined));
  }
  return joinRowLists(lists.reverse());
}

/** Only the latest of a chain is remembered, since each holds bitmaps of its own. */
const lastKept = new WeakMap<Deletion, { readonly committed: Rows; readonly kept: Rows }>();

/** The committed rows that the change leaves. */
export function keptRows({ truncated, deleted }: TableChange, committed: Rows): Rows {
  if (truncated) return Rows.NONE;
  if (deleted === undefined) return committed;
  let known: Deletion | undefined = deleted;
  while (known !== undefined && lastKept.get(known)?.committed !== committed) known = known.earlier;
  const before = (known && lastKept.get(known)?.kept) ?? committed;
  if (known === deleted) return before;
  const kept = before.without(findDeleted(deleted, committed, known));
  if (deleted.earlier !== undefined) lastKept.delete(deleted.earlier);
  lastKept.set(deleted, { committed, kept });
  return kept;
}

/** In the order of their ids. */
export function visibleParts(change: TableChange | undefined, committed: Rows): readonly Part[] {
  return change === undefined ? committed.parts : [...keptRows(change, committed).parts, ...change.added.parts];
}

export function withDeleted(change: TableChange, ids: RowList, exclusive: boolean): TableChange {
  if (ids.length === 0) return change;
  const committed = buildRowList((list) =>
    forEachRun(ids, (first, count) => {
      if (first < FIRST_DRAFT_ID) list.add(first, count);
    }),
  );
  const deleted = committed.length === 0 ? change.deleted : { ids: committed, exclusive, earlier: change.deleted };
  return { ...change, deleted, added: change.added.without(ids) };
}

function checkDefinition({ base, layout, detached }: TableChange, table: TableState | undefined): void {
  if (base === undefined) return;
  if (table === undefined) throw concurrentDefinition(base.layout, "dropped");
  const isAltered =
    layout === undefined ? table.layout.revision !== base.layout.revision : table.layout !== base.layout;
  if (isAltered || (detached && table.detached !== base.detached)) throw concurrentDefinition(base.layout, "altered");
  if (layout && layout.revision !== base.layout.revision && table.writtenIn !== base.writtenIn) {
    throw concurrentDefinition(base.layout, "written to");
  }
}

/** Compares the added rows with those that others have committed since the transaction found the table. */
async function reconcile(change: TableChange, table: TableState, tools: SearchTools): Promise<TableChange> {
  const { base, added, replaces } = change;
  const layout = change.layout ?? table.layout;
  const dedups = replaces && layout.dedup !== undefined;
  if (added.parts.length === 0 || table.writtenIn === base?.writtenIn || !(dedups || layout.keys.length > 0))
    return change;
  const since = base?.rows.next ?? 0;
  const comparisonOf = (version: TableChange): Comparison => {
    const parts = visibleParts(version, table.rows);
    const among = parts.filter(({ first, newest }) => first < FIRST_DRAFT_ID && newest >= since);
    return { layout, parts, from: FIRST_DRAFT_ID, among };
  };
  const result = dedups ? withDeleted(change, await replacedRows(comparisonOf(change), tools), false) : change;
  await enforceKeys(comparisonOf(result), tools);
  return result;
}

async function effectOf(id: string, drafted: TableChange, head: Snapshot, tools: SearchTools): Promise<TableEffect> {
  if (drafted.layout === null) return { id, layout: null };
  const table = head.tables.get(id);
  checkDefinition(drafted, table);
  const { layout, truncated, deleted, added, detached } = table ? await reconcile(drafted, table, tools) : drafted;
  const ids = table && deleted && findDeleted(deleted, table.rows);
  const parts = inWrittenOrder(added.parts.filter((part) => liveRows(part) > 0)).map(anew);
  return { id, layout, truncated, deleted: ids?.length ? ids : undefined, added: parts, detached };
}

/** What committing a settled draft after `head` does. Raises 40001 or 23505 if it cannot be. */
export async function commitOf(draft: Draft, head: Snapshot, tools: SearchTools): Promise<Commit> {
  const tables: TableEffect[] = [];
  for (const [id, change] of draft.tables) tables.push(await effectOf(id, change, head, tools));
  return { tables, sequences: draft.droppedSequences.map((id) => [id, null]) };
}
