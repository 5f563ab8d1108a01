import { OutOfMemoryError } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { Place } from "../places.ts";
import { commitOf, conflict, type Draft, EMPTY_DRAFT, type TableChange, unchanged } from "./draft.ts";
import type { Claim, Pin } from "./file-keeper.ts";
import type { Ledger } from "./ledger.ts";
import { frameBytesOf } from "./maintenance.ts";
import { bytesOf, isFrame, sumOf } from "./part.ts";
import { Rows } from "./rows.ts";
import type { Commit, Snapshot } from "./snapshot.ts";

export type Isolation = "statement" | "transaction" | "serializable";

/** One session's transactions on a ledger: the snapshot that it reads, its draft, and what those hold on to. */
export class TableTransaction {
  readonly ledger: Ledger;
  draft = EMPTY_DRAFT;
  /** On the first snapshot that it took. */
  pin: Pin | undefined;
  /** Tables are defined as they were when the statement began, whichever snapshot their rows come from. */
  private definitions: Snapshot | undefined;
  private taken: Snapshot | undefined;
  /** The ids of the tables that a serializable transaction has read. */
  private read: Set<string> | undefined;
  private claim: Promise<Claim> | undefined;
  private isFirstStatement = true;
  private reservedBytes = 0;

  constructor(ledger: Ledger) {
    this.ledger = ledger;
  }

  get snapshot(): Snapshot {
    if (this.taken === undefined) this.startStatement("statement", false);
    return this.taken as Snapshot;
  }

  /** Whether nothing has been committed since the statement began. */
  get isCurrent(): boolean {
    return this.definitions === this.ledger.current;
  }

  /** Above READ COMMITTED, the snapshot stays once the transaction has `queried`. */
  startStatement(isolation: Isolation, queried: boolean): void {
    this.isFirstStatement = !queried;
    this.definitions = this.ledger.current;
    if (this.taken === undefined || isolation === "statement" || !queried) this.taken = this.definitions;
    this.read = isolation === "serializable" ? (this.read ?? new Set()) : undefined;
    this.pin ??= this.ledger.disk?.pin();
  }

  /** Before work that frees files: a transaction that has done nothing yet need not hold on to them. */
  letGo(): void {
    if (this.isFirstStatement && this.draft === EMPTY_DRAFT) this.end();
  }

  /** What a scan of the table has to call, if anything. */
  readWatcher(id: string): (() => void) | undefined {
    const { read } = this;
    return read && (() => void read.add(id));
  }

  committedRows(id: string): Rows {
    return this.snapshot.tables.get(id)?.rows ?? Rows.NONE;
  }

  /** An empty one if the transaction has not touched the table. */
  changeOf(id: string): TableChange {
    const known = this.draft.tables.get(id);
    if (known !== undefined) return known;
    const seen = this.snapshot.tables.get(id);
    const defined = this.definitions?.tables.get(id) ?? this.ledger.current.tables.get(id);
    if (defined === undefined || seen === defined) return unchanged(seen);
    return unchanged({ ...defined, rows: seen?.rows ?? Rows.NONE, writtenIn: seen?.writtenIn ?? 0 });
  }

  /** Undefined if there is no such table. */
  layoutOf(id: string): TableChange["layout"] {
    const change = this.draft.tables.get(id);
    if (change?.layout !== undefined) return change.layout;
    const table =
      (this.definitions ?? this.snapshot).tables.get(id) ?? change?.base ?? this.ledger.current.tables.get(id);
    return table?.layout;
  }

  put(id: string, change: TableChange): void {
    this.draft = { ...this.draft, tables: new Map(this.draft.tables).set(id, change) };
  }

  async filePrefix(id: string, place?: Place): Promise<string> {
    const { disk } = this.ledger;
    if (disk === undefined) throw new SqlError(SqlState.featureNotSupported, "a temporary table cannot have files");
    this.claim ??= disk.claim().catch((error: unknown) => {
      this.claim = undefined;
      throw error;
    });
    return (await this.claim).prefix(id, place);
  }

  /** Counts a new frame against the budget. */
  reserve(bytes: number): void {
    if (!this.ledger.tools.runner.budget.tryReserve(bytes)) throw new OutOfMemoryError(bytes);
    this.reservedBytes += bytes;
  }

  /** Gives back the memory of the frames that are gone. A store counts the committed ones itself. */
  recount(): void {
    if (this.reservedBytes === 0) return;
    const { current, disk, tools } = this.ledger;
    const added = [...this.draft.tables.values()].flatMap((change) => change.added.parts.filter(isFrame));
    const spare = this.reservedBytes - sumOf(added, bytesOf) - (disk ? 0 : frameBytesOf(current));
    if (spare > 0) tools.runner.budget.release(spare);
    this.reservedBytes -= Math.max(spare, 0);
    if (disk !== undefined) return;
    const committed = [...current.tables.values()].flatMap(({ rows }) => rows.parts.filter(isFrame));
    tools.indexes.keepOnly(new Set([...added, ...committed].map(({ run }) => run)));
  }

  /** Goes back to an earlier draft. */
  restore(draft: Draft): void {
    if (draft === this.draft) return;
    this.draft = draft;
    this.recount();
  }

  /** Commits the draft, which must be settled, and with it whatever `declare` makes of the newest declarations. */
  async commit(declare?: (head: Snapshot) => Commit["declarations"]): Promise<void> {
    const { draft, ledger } = this;
    await ledger.commit(async (head) => {
      this.checkReads(head);
      return { declarations: declare?.(head), ...(await commitOf(draft, head, ledger.tools)) };
    });
    ledger.sequences.forget(draft.droppedSequences);
  }

  /** After a commit, or in its place. */
  end(): void {
    for (const { added } of this.draft.tables.values()) {
      for (const part of added.parts) this.ledger.tools.indexes.drop(isFrame(part) ? part.run : part.file);
    }
    this.restore(EMPTY_DRAFT);
    this.pin?.release();
    void this.claim?.then((claim) => claim.release(), ignore);
    this.definitions = this.taken = this.read = this.pin = this.claim = undefined;
  }

  /** A writer that read nothing that has changed since is as if it had run at its commit. */
  private checkReads(head: Snapshot): void {
    for (const id of this.read ?? []) {
      if ((head.tables.get(id)?.writtenIn ?? 0) === (this.snapshot.tables.get(id)?.writtenIn ?? 0)) continue;
      throw conflict("read/write dependencies among transactions");
    }
  }
}

function ignore(): void {}
