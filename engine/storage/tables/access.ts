import { Batch } from "../../columnar/batch.ts";
import { frameColumns, frameRows } from "../../columnar/qmcb/index.ts";
import type { Vector } from "../../columnar/vector.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { shareable } from "../../formats/memory.ts";
import type { WrittenFile } from "../../formats/written.ts";
import { memoize } from "../../memoize.ts";
import { type Job, stretches, targetFor } from "./compaction.ts";
import { rowsToDelete } from "./deleting.ts";
import { concurrentDefinition, FIRST_DRAFT_ID, type TableChange, visibleParts, withDeleted } from "./draft.ts";
import { fetchRows } from "./fetch.ts";
import { KeySearch } from "./key-search.ts";
import { type Comparison, enforceKeys, firstDuplicate, replacedRows, spellKey } from "./keys.ts";
import type { LayoutKey, TableLayout } from "./layout.ts";
import type { Ledger } from "./ledger.ts";
import type { Maintenance } from "./maintenance.ts";
import { OwnTable } from "./own-table.ts";
import { bytesOf, inWrittenOrder, isFrame, type NewPart, type Part, sumOf } from "./part.ts";
import { sameArrangement } from "./partitioning.ts";
import { replacementIn } from "./replacement.ts";
import type { Rows } from "./rows.ts";
import type { Sequences } from "./sequences.ts";
import type { Commit, Snapshot, TableState } from "./snapshot.ts";
import { TableTransaction } from "./table-transaction.ts";
import { rewriteParts } from "./tasks.ts";

const committedView = memoize((rows: Rows) => memoize((layout: TableLayout) => new OwnTable(layout, rows.parts)));

const draftView = memoize((change: TableChange) =>
  memoize((rows: Rows) => memoize((layout: TableLayout) => new OwnTable(layout, visibleParts(change, rows)))),
);

interface Settling {
  /** Whether the new rows replace older ones, if the table has DEDUP keys. True unless said. */
  readonly dedup?: boolean;
  /** For the values in an error. */
  readonly environment?: Environment;
  readonly signal?: AbortSignal;
}

/** What one session's statements can do to own tables, which go by their ids. One call at a time. */
export class TableAccess {
  readonly transaction: TableTransaction;
  readonly sequences: Sequences;
  private readonly ledger: Ledger;

  constructor(ledger: Ledger) {
    this.ledger = ledger;
    this.transaction = new TableTransaction(ledger);
    this.sequences = ledger.sequences;
  }

  layout(id: string): TableLayout {
    const layout = this.transaction.layoutOf(id);
    if (layout) return layout;
    throw new SqlError(SqlState.undefinedTable, "the table has been dropped since the statement was bound");
  }

  /** Makes a table, or alters one. */
  define(layout: TableLayout): void {
    const before = this.transaction.layoutOf(layout.id);
    const { added } = this.transaction.changeOf(layout.id);
    this.change(layout.id, { layout, added: before && !sameArrangement(before, layout) ? added.disarranged() : added });
  }

  drop(id: string): void {
    this.truncate(id);
    this.change(id, { layout: null });
  }

  truncate(id: string): void {
    const added = this.transaction.changeOf(id).added.emptied();
    this.change(id, { truncated: true, deleted: undefined, added, settled: added.next });
  }

  dropSequence(id: string): void {
    const { draft } = this.transaction;
    this.transaction.draft = { ...draft, droppedSequences: [...draft.droppedSequences, id] };
  }

  /** The statement's snapshot with the transaction's own changes so far. The same object while neither changes. */
  view(id: string): OwnTable {
    const { transaction } = this;
    const [layout, rows, change] = [this.layout(id), transaction.committedRows(id), transaction.draft.tables.get(id)];
    const onRead = transaction.readWatcher(id);
    if (onRead !== undefined) return new OwnTable(layout, visibleParts(change, rows), onRead);
    return (change ? draftView(change) : committedView)(rows)(layout);
  }

  /** Takes a QMCB frame of all the table's columns, which must not be changed afterwards. */
  async append(id: string, frame: Uint8Array): Promise<void> {
    const layout = this.layout(id);
    const rows = frameRows(frame);
    if (frameColumns(frame) !== layout.columns.length) throw concurrentDefinition(layout, "altered");
    if (rows === 0) return;
    await this.ledger.disk?.room();
    this.transaction.reserve(frame.length);
    this.add(id, [{ frame: shareable(frame), rows, columns: layout.columns }]);
    const { added, settled } = this.transaction.changeOf(id);
    const unsettled = added.parts.slice(
      added.parts.findLastIndex((part) => part.first < settled || !isFrame(part)) + 1,
    );
    if (this.isTooMuch(unsettled)) await this.rewrite(id, { sources: unsettled });
  }

  /** What the keys of the files for `appendFiles` must start with. Those that are not committed are removed. */
  fileFolder(id: string): Promise<string> {
    return this.transaction.filePrefix(id);
  }

  /** They need be neither sorted nor split by partition. */
  appendFiles(id: string, files: readonly WrittenFile[]): void {
    const parts = files.filter(({ rows }) => rows > 0).map((file) => ({ file, rows: file.rows }));
    this.add(id, parts);
  }

  add(id: string, parts: readonly NewPart[]): void {
    this.change(id, { added: this.transaction.changeOf(id).added.with(parts) });
  }

  /**
   * Deletes by row id. The result has a 1 for each row that this deleted, and a 0 for a NULL or for one that the
   * transaction had deleted before. Raises 40001 if another transaction has.
   */
  delete(id: string, ids: Vector, rows: number): Uint8Array {
    const change = this.transaction.changeOf(id);
    const newest = this.ledger.current.tables.get(id)?.rows;
    const { found, flags } = rowsToDelete(ids, rows, change, this.transaction.committedRows(id), newest);
    this.transaction.put(id, withDeleted(change, found, true));
    return flags;
  }

  /** For each row of the key's columns, the id of the row that has that key, or -1. */
  async lookUp(id: string, key: LayoutKey, vectors: readonly Vector[], rows: number): Promise<Float64Array> {
    this.transaction.readWatcher(id)?.();
    const parts = this.partsOf(id);
    const ids = new Float64Array(rows).fill(-1);
    await new KeySearch(this.layout(id), key, parts, this.ledger.tools).match(
      { batch: Batch.of(rows, vectors) },
      parts,
      (row, found) => {
        if (ids[row] < 0) ids[row] = found;
        return false;
      },
    );
    return ids;
  }

  /** A frame of the rows that `lookUp` has found. */
  fetch(id: string, ids: Iterable<number>): Promise<Uint8Array> {
    const { added } = this.transaction.changeOf(id);
    const present = Array.from(ids, (known) => (known >= FIRST_DRAFT_ID ? (added.find(known) ?? known) : known));
    return fetchRows(this.layout(id), this.partsOf(id), present, this.ledger.tools.runner);
  }

  /** Applies DEDUP and the unique keys to the rows appended since the last call. Raises a DuplicateKey. */
  async settle(id: string, { dedup = true, environment, signal }: Settling = {}): Promise<void> {
    const { transaction } = this;
    const tools = signal ? { ...this.ledger.tools, signal } : this.ledger.tools;
    const { added, settled } = transaction.changeOf(id);
    if (settled === added.next) return;
    const { dedup: dedupKey, keys } = this.layout(id);
    if (dedup && dedupKey !== undefined) {
      const replaced = await replacedRows(this.comparison(id, settled), tools);
      transaction.put(id, { ...withDeleted(transaction.changeOf(id), replaced, false), replaces: true });
    }
    if (keys.length > 0) await enforceKeys(this.comparison(id, settled), tools, environment);
    const { parts } = transaction.changeOf(id).added;
    if (this.isTooMuch(parts))
      for (const sources of stretches(inWrittenOrder(parts), isFrame)) await this.rewrite(id, { sources });
    this.change(id, { settled: transaction.changeOf(id).added.next });
  }

  /** Some value that two rows share in the key, spelled as `(a)=(1)`. */
  async checkKey(id: string, key: LayoutKey, environment?: Environment): Promise<string | undefined> {
    const duplicate = await firstDuplicate(key, this.comparison(id, 0), this.ledger.tools);
    return duplicate && spellKey(duplicate, this.layout(id), environment);
  }

  /** Leaves the committed rows of a table, or of all, in files without deleted rows. */
  async vacuum(id?: string): Promise<void> {
    await (await this.maintenance())?.vacuum(id);
  }

  async checkpoint(): Promise<void> {
    await (await this.maintenance())?.checkpoint();
  }

  /** Does the jobs that `choose` finds among the transaction's own parts, which must be settled. */
  async rewriteAdded(id: string, choose: (table: TableState) => Job | undefined): Promise<void> {
    for (;;) {
      const job = choose({
        layout: this.layout(id),
        rows: this.transaction.changeOf(id).added,
        detached: [],
        writtenIn: 0,
      });
      if (job === undefined) return;
      await this.rewrite(id, job);
      this.change(id, { settled: this.transaction.changeOf(id).added.next });
    }
  }

  async settleAll(): Promise<void> {
    for (const [id, { added, settled }] of this.transaction.draft.tables)
      if (settled !== added.next) await this.settle(id);
  }

  /** The caller ends the transaction, also after a failure. */
  async commit(declare?: (head: Snapshot) => Commit["declarations"]): Promise<void> {
    await this.settleAll();
    await this.transaction.commit(declare);
  }

  /** Undefined for temporary tables, and for a store that has nothing, which is not made for the sake of this. */
  async maintenance(): Promise<Maintenance | undefined> {
    const { current, disk } = this.ledger;
    if (current.tables.size === 0 && !disk?.isOwned) return undefined;
    this.transaction.letGo();
    return disk?.maintenance();
  }

  private change(id: string, fields: Partial<TableChange>): void {
    this.transaction.put(id, { ...this.transaction.changeOf(id), ...fields });
  }

  private partsOf(id: string): readonly Part[] {
    return visibleParts(this.transaction.draft.tables.get(id), this.transaction.committedRows(id));
  }

  private comparison(id: string, from: number): Comparison {
    const parts = this.partsOf(id);
    return { layout: this.layout(id), parts, from, among: parts };
  }

  private isTooMuch(parts: readonly Part[]): boolean {
    const { disk } = this.ledger;
    return disk !== undefined && sumOf(parts, (part) => (isFrame(part) ? bytesOf(part) : 0)) > disk.draftBytesMax;
  }

  /** Writes some of the transaction's own parts to new files. */
  private async rewrite(id: string, job: Job): Promise<void> {
    const target = targetFor(job, await this.transaction.filePrefix(id, job.parquet?.place));
    const rewritten = await rewriteParts(job.sources, this.layout(id), target, this.ledger.tools);
    const { added: rows } = this.transaction.changeOf(id);
    const { removed, added, move } = replacementIn(rows, job, rewritten, 0);
    this.change(id, { added: rows.without(removed).with(added, [...rows.moves, move]) });
    this.transaction.recount();
  }
}
