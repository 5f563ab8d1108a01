import { type Change, type Declarations, NO_DECLARATIONS } from "../catalog/declarations/declarations.ts";
import { Draft } from "../catalog/declarations/draft.ts";
import type { Relation } from "../catalog/relation.ts";
import type { RemoteStore } from "../catalog/remote-store.ts";
import { SqlError, SqlState } from "../errors.ts";
import { clockTimestamp } from "../functions/datetime/clock.ts";
import { TableAccess } from "../storage/tables/access.ts";
import { EMPTY_DRAFT, type Draft as TableDraft } from "../storage/tables/draft.ts";
import { MemoryLedger } from "../storage/tables/memory-ledger.ts";
import type { Store } from "../storage/tables/store.ts";
import type { Isolation } from "../storage/tables/table-transaction.ts";
import { AdvisoryLocks } from "./advisory-locks.ts";
import type { Portal } from "./portal.ts";
import type { Registry } from "./registry.ts";
import type { Settings } from "./settings/settings.ts";
import { RemoteWrites } from "./tables/remote.ts";
import { beforeCommit } from "./tables/temporary.ts";

const ISOLATIONS: Readonly<Record<string, Isolation | undefined>> = {
  "repeatable read": "transaction",
  serializable: "serializable",
};

/** All that a rollback undoes. */
interface State {
  readonly settings: Settings;
  readonly temp: Declarations;
  readonly draft: Draft;
}

interface Savepoint extends State {
  readonly name: string;
  readonly tables: TableDraft;
  readonly tempTables: TableDraft;
  /** Those that were open. */
  readonly portals: ReadonlySet<Portal>;
}

export interface Transaction {
  /** As a timestamptz. */
  readonly start: bigint;
  /**
   * - `none`: it ends with the statement, or at the next Sync.
   * - `implicit`: it holds the several statements of one simple query.
   * - `explicit`: it began with BEGIN. After an error it is `failed`.
   */
  block: "none" | "implicit" | "explicit" | "failed";
  /** Whether a query has been bound, after which the modes are fixed. */
  queried: boolean;
  /** Whether it is known to end with the statement that is running. */
  alone: boolean;
  /** Whether its writes are being committed ahead of its end, so that it is too late to cancel them. */
  decided: boolean;
  /** The records of the sequences that it has used, which must be durable before it is. */
  readonly awaited: Set<Promise<void>>;
  /** Above READ COMMITTED, the version of each file table that was seen first. */
  readonly seen: Map<string, Promise<Relation | undefined>>;
  readonly savepoints: Savepoint[];
}

/** A session's state, and its transactions over that state. One begins whenever `current` is needed. */
export class Transactions {
  settings: Settings;
  readonly locks = new AdvisoryLocks();
  /** The temporary relations. */
  temp = NO_DECLARATIONS;
  readonly tables: TableAccess;
  readonly tempTables: TableAccess;
  readonly remote: RemoteWrites | undefined;
  private readonly tempLedger: MemoryLedger;
  private draft = Draft.EMPTY;
  private committed: State;
  private open: Transaction | undefined;
  private readonly portals: Registry<Portal>;
  private readonly store: Store;

  constructor(settings: Settings, portals: Registry<Portal>, store: Store, remote?: RemoteStore) {
    this.remote = remote && new RemoteWrites(remote, this);
    this.store = store;
    this.tempLedger = new MemoryLedger(store.tools.runner);
    this.tables = new TableAccess(store);
    this.tempTables = new TableAccess(this.tempLedger);
    this.settings = settings;
    this.committed = { settings, temp: this.temp, draft: this.draft };
    this.portals = portals;
  }

  /** Unless one is open. */
  begin(start: bigint): Transaction {
    this.open ??= {
      start,
      block: "none",
      queried: false,
      alone: false,
      decided: false,
      awaited: new Set(),
      seen: new Map(),
      savepoints: [],
    };
    return this.open;
  }

  get current(): Transaction {
    return this.open ?? this.begin(clockTimestamp());
  }

  /** When the open one began, if there is one. */
  get start(): bigint | undefined {
    return this.open?.start;
  }

  /** As ReadyForQuery gives it. */
  get status(): "I" | "T" | "E" {
    if (this.open?.block === "failed") return "E";
    return this.open?.block === "explicit" ? "T" : "I";
  }

  /** The committed ones, at any isolation level, with this transaction's own. */
  get declarations(): Declarations {
    return this.draft.over(this.store.declarations);
  }

  declare(change: Change): void {
    this.draft = this.draft.with(change, this.store.declarations);
  }

  /** Takes the snapshot that the next statement reads. */
  startStatement(): void {
    const isolation = ISOLATIONS[this.settings.values.transaction_isolation] ?? "statement";
    this.tables.transaction.startStatement(isolation, this.current.queried);
    this.tempTables.transaction.startStatement("statement", false);
  }

  commitAfter(record: Promise<void> | undefined): void {
    if (record !== undefined) this.current.awaited.add(record);
  }

  /** Whether the running statement is all that the transaction does. */
  get isAlone(): boolean {
    const { alone, block } = this.current;
    const isClean = [this.tables, this.tempTables].every(({ transaction }) => transaction.draft === EMPTY_DRAFT);
    return alone && block === "none" && isClean && this.draft === Draft.EMPTY;
  }

  /** Commits what a statement that is alone has written. Its portal stays open, to deliver the result. */
  async commitWrites(): Promise<void> {
    const { current, tables } = this;
    current.decided = true;
    for (const record of current.awaited) await record;
    if (this.remote) await this.remote.commit();
    if (tables.transaction.draft !== EMPTY_DRAFT) await tables.commit();
    tables.transaction.restore(EMPTY_DRAFT);
  }

  /** For a statement that is alone: forgets its writes, and takes a new snapshot. */
  startOver(): void {
    Object.assign(this.current, { queried: false, decided: false });
    this.tables.transaction.end();
    this.tempTables.transaction.end();
    this.startStatement();
  }

  get isDecided(): boolean {
    return this.open?.decided ?? false;
  }

  /** A commit that fails rolls back. */
  async commit(): Promise<void> {
    const { tables, tempTables } = this;
    try {
      if (this.temp.relations.length > 0) beforeCommit(this);
      for (const record of this.open?.awaited ?? []) await record;
      // Once they are settled, committing the temporary tables cannot fail.
      if (tempTables.transaction.draft !== EMPTY_DRAFT) await tempTables.settleAll();
      if (this.remote) await this.remote.commit();
      const { draft } = this;
      if (draft !== Draft.EMPTY) await tables.commit(({ declarations }) => draft.merge(declarations));
      else if (tables.transaction.draft !== EMPTY_DRAFT) await tables.commit();
      if (tempTables.transaction.draft !== EMPTY_DRAFT) await tempTables.commit();
    } catch (error) {
      this.rollback();
      throw error;
    }
    this.draft = Draft.EMPTY;
    this.committed = { settings: this.settings.committed(), temp: this.temp, draft: this.draft };
    this.end(false);
  }

  /** Comes before a commit, which it turns into a rollback if a cursor's query fails. */
  async holdCursors(signal: AbortSignal): Promise<void> {
    const cursors = [...this.portals.values()].filter(
      ({ options, held, isReady }) => options.holdable && isReady && !held,
    );
    try {
      for (const cursor of cursors) await cursor.persist(signal);
    } catch (error) {
      this.rollback();
      throw error;
    }
    for (const cursor of cursors) cursor.hold(this.tables.transaction.pin?.copy());
  }

  rollback(): void {
    this.end(true);
  }

  /** Rolls back, and frees the temporary tables. */
  close(): void {
    this.rollback();
    this.locks.release("session");
    this.tempLedger.clear();
    this.tempTables.transaction.recount();
  }

  /** After any error. A block undoes its work at once, but stays open until the client ends it. */
  fail(): void {
    if (this.status === "I") {
      this.rollback();
      return;
    }
    const savepoint = this.current.savepoints.at(-1);
    this.current.block = "failed";
    this.restore(savepoint ?? this.committed);
    this.restoreTables(savepoint);
    for (const portal of this.portals.values()) if (!portal.held && !savepoint?.portals.has(portal)) portal.close();
  }

  addSavepoint(name: string): void {
    const { settings, temp, draft } = this;
    const [tables, tempTables] = [this.tables.transaction.draft, this.tempTables.transaction.draft];
    this.current.savepoints.push({
      name,
      settings,
      temp,
      draft,
      tables,
      tempTables,
      portals: new Set(this.portals.values()),
    });
  }

  releaseSavepoint(name: string): void {
    this.current.savepoints.length = this.savepointIndex(name);
  }

  rollbackToSavepoint(name: string): void {
    const { savepoints } = this.current;
    const index = this.savepointIndex(name);
    savepoints.length = index + 1;
    this.restore(savepoints[index]);
    this.restoreTables(savepoints[index]);
    this.portals.removeAll((portal) => !savepoints[index].portals.has(portal));
    this.current.block = "explicit";
  }

  private savepointIndex(name: string): number {
    const index = this.current.savepoints.findLastIndex((savepoint) => savepoint.name === name);
    if (index >= 0) return index;
    throw new SqlError(SqlState.invalidSavepointSpecification, `savepoint "${name}" does not exist`);
  }

  private restore({ settings, temp, draft }: State): void {
    this.draft = draft;
    this.settings = settings.knowing(this.settings);
    this.temp = temp;
  }

  private restoreTables(savepoint: Savepoint | undefined): void {
    this.tables.transaction.restore(savepoint?.tables ?? EMPTY_DRAFT);
    this.tempTables.transaction.restore(savepoint?.tempTables ?? EMPTY_DRAFT);
  }

  private end(undo: boolean): void {
    this.open = undefined;
    this.locks.release("transaction");
    this.portals.removeAll((portal) => !portal.held);
    this.tables.transaction.end();
    this.tempTables.transaction.end();
    if (undo) this.restore(this.committed);
    else this.settings = this.committed.settings;
  }
}
