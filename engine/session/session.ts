import type { MemoryBudget } from "../../wasm/index.ts";
import { unlessAborted } from "../abort.ts";
import type { Activity, Backends } from "../catalog/activity.ts";
import { type Declarations, findRole } from "../catalog/declarations/declarations.ts";
import type { Paths } from "../catalog/paths/paths.ts";
import type { Catalog } from "../catalog/relation.ts";
import type { RemoteStore } from "../catalog/remote-store.ts";
import { needsOfType, type Shipment } from "../catalog/system/shipment.ts";
import type { Addresses, Environment } from "../environment.ts";
import { SqlError, SqlState } from "../errors.ts";
import type { TaskRunner } from "../exec/task.ts";
import { clockTimestamp } from "../functions/datetime/clock.ts";
import { forgetSeed } from "../functions/number/random.ts";
import type { Store } from "../storage/tables/store.ts";
import type { SqlType } from "../types/type.ts";
import type { Value } from "../types/value.ts";
import { Authority, currentUser } from "./authority.ts";
import { SessionCatalog } from "./catalog.ts";
import type { Client } from "./client.ts";
import { type Command, type Notify, type StatementContext, utility } from "./command.ts";
import { endsFailure } from "./commands/transaction.ts";
import { pathsToRead } from "./declare/access.ts";
import { provenKey } from "./declare/verify.ts";
import { commandFor } from "./dispatch.ts";
import { namedStatements, openCursors } from "./listing.ts";
import { Portal, type PortalDefinition } from "./portal.ts";
import {
  checkSameResult,
  missingStatement,
  type PreparedStatement,
  preparedStatement,
  type Statement,
} from "./prepared.ts";
import { RecentStatements } from "./recent-statements.ts";
import { Registry } from "./registry.ts";
import type { DrawnValues } from "./sequences.ts";
import { MESSAGE_LEVELS } from "./settings/definitions.ts";
import { Settings } from "./settings/settings.ts";
import { Transactions } from "./transactions.ts";
import { changeableTable, targetOf } from "./write/target.ts";

/** What all sessions share. */
export interface Database {
  /** The file tables. */
  readonly catalog: Catalog;
  /** The same files, by their paths. */
  readonly paths?: Paths;
  readonly store: Store;
  /** If there is one, new tables are made there. */
  readonly remote?: RemoteStore;
  /** Whether every lasting write is refused. */
  readonly readOnly?: boolean;
  readonly runner: TaskRunner;
  readonly budget: MemoryBudget;
  readonly backends?: Backends;
  /** The settings that tell how the server was started, by name. */
  readonly serverSettings?: Readonly<Record<string, string>>;
}

export interface SessionOptions {
  readonly user: string;
  /** Whether the user logged in as a created role. Otherwise it is the owner, and may do everything. */
  readonly createdRole?: boolean;
  readonly database: string;
  readonly backendPid: number;
  readonly addresses?: Addresses;
  readonly settings: Iterable<readonly [name: string, text: string]>;
  readonly notify: Notify;
}

/** Takes the results of a simple query, one statement after another. */
export interface ResultReceiver extends Client {
  begin(portal: Portal): Promise<void>;
  complete(portal: Portal, tag: string): void;
}

const EMPTY_QUERY = utility("", () => {});

/**
 * One client's statements, portals, settings, transactions and temporary tables.
 * Calls come one at a time, but for `interrupt`. After any error, its own or not, the caller calls `fail`.
 */
export class Session {
  readonly statements = new Registry<PreparedStatement>({
    missing: missingStatement,
    duplicate: (name) =>
      new SqlError(SqlState.duplicatePreparedStatement, `prepared statement "${name}" already exists`),
  });
  readonly portals = new Registry<Portal>({
    missing: (name) => new SqlError(SqlState.invalidCursorName, `portal "${name}" does not exist`),
    duplicate: (name) => new SqlError(SqlState.duplicateCursor, `cursor "${name}" already exists`),
    removed: (portal) => portal.close(),
  });
  private readonly database: Database;
  private readonly options: SessionOptions;
  private readonly authority: Authority;
  private readonly drawn: DrawnValues = { values: new Map() };
  private readonly transactions: Transactions;
  private readonly recent = new RecentStatements();
  private readonly activity: Activity = {
    backends: () => this.database.backends?.list() ?? [],
    cursors: () => openCursors(this.portals.values()),
    preparedStatements: () => namedStatements(this.statements.values()),
  };
  /** Serves call after call until it is aborted, since making one costs as much as parsing a small query. */
  private interruption = new AbortController();
  /** When statement_timeout strikes. It spans the messages from a statement's first to its Execute, or to a Sync. */
  private deadline = 0;
  /** Saves binding twice when Bind follows Parse with nothing run in between. */
  private justPrepared:
    | { readonly prepared: PreparedStatement; readonly command: Command; readonly shipment?: Shipment }
    | undefined;

  constructor(database: Database, options: SessionOptions) {
    this.database = database;
    this.options = options;
    const role = findRole(database.store.declarations, options.user);
    this.authority = new Authority(options.user, options.createdRole || role !== undefined, () => this.declarations);
    const requested = [...Object.entries(role?.settings ?? {}), ...options.settings];
    this.transactions = new Transactions(
      Settings.initial(options.user, requested, this.authority.assume, database.serverSettings),
      this.portals,
      database.store,
      database.remote,
    );
  }

  get settings(): Settings {
    return this.transactions.settings;
  }

  get status(): Transactions["status"] {
    return this.transactions.status;
  }

  get transactionStart(): bigint | undefined {
    return this.transactions.start;
  }

  /** A simple query: any number of statements, which share a transaction unless they say otherwise. */
  async query(source: string, receiver: ResultReceiver): Promise<void> {
    this.statements.remove("");
    const start = this.startStatement();
    const parsed = await this.interruptible((signal) => unlessAborted(this.recent.parse(source), signal));
    const statements = parsed.length === 0 ? [undefined] : parsed;
    for (const statement of statements) {
      const current = this.transactions.begin(start);
      if (statements.length > 1 && current.block === "none") current.block = "implicit";
      current.alone = true;
      await this.interruptible(async (signal) => {
        const environment = this.environment(start);
        const command = await unlessAborted(this.command(statement, environment), signal);
        const portal = this.addPortal({ name: "", statement, command, parameters: [], environment });
        if (command.runsFirst) await portal.start(receiver, signal);
        await receiver.begin(portal);
        const tag = await portal.run(Infinity, receiver, signal);
        this.portals.remove("");
        // The last tag acknowledges the commit.
        if (statement === statements.at(-1)) await this.commitImplicit(signal);
        receiver.complete(portal, tag ?? "");
      });
      this.deadline = 0;
    }
  }

  /** A type that is undefined, or not listed, is inferred. */
  async prepare(name: string, source: string, declared: readonly (SqlType | undefined)[]): Promise<void> {
    if (name === "") this.statements.remove(name);
    const environment = this.environment(this.startStatement());
    await this.interruptible(async (signal) => {
      const parsed = await this.recent.parse(source);
      if (parsed.length > 1) {
        throw new SqlError(SqlState.syntaxError, "cannot insert multiple commands into a prepared statement");
      }
      const statement = parsed.at(0);
      const command = await unlessAborted(this.command(statement, environment, declared), signal);
      const prepared = preparedStatement(name, statement, command, declared, environment, false);
      this.statements.add(name, prepared);
      this.justPrepared = { prepared, command, shipment: environment.catalog };
    });
  }

  /** Makes a portal. Parameters are read in the portal's environment, which has its time zone. */
  async bind(
    name: string,
    prepared: PreparedStatement,
    readParameters: (environment: Environment) => Value[],
  ): Promise<Portal> {
    const { statement, parameterTypes, fields } = prepared;
    const isFresh = this.justPrepared?.prepared === prepared && this.transactions.tables.transaction.isCurrent;
    const fresh = isFresh ? this.justPrepared : undefined;
    const environment = this.environment(this.startStatement(), fresh?.shipment);
    return this.interruptible(async (signal) => {
      const command =
        fresh?.command ?? (await unlessAborted(this.command(statement, environment, parameterTypes), signal));
      if (!command.borrowsFields) checkSameResult(fields, command.fields);
      prepared.executions++;
      return this.addPortal({ name, statement, command, parameters: readParameters(environment), environment });
    });
  }

  /** Returns the command tag, or undefined if the portal was suspended after `rowsMax` rows. `isLast` if Sync comes next. */
  async execute(portal: Portal, rowsMax: number, client: Client, isLast = false): Promise<string | undefined> {
    this.startStatement();
    this.transactions.current.alone = isLast;
    this.checkRunnable(portal.statement);
    const tag = await this.interruptible((signal) => portal.run(rowsMax, client, signal));
    if (tag !== undefined) this.deadline = 0;
    return tag;
  }

  /** In a failed transaction, only what ends it may be run or described. */
  checkRunnable(statement: Statement | undefined): void {
    if (this.status !== "E" || statement === undefined || endsFailure(statement.node)) return;
    const message = "current transaction is aborted, commands ignored until end of transaction block";
    throw new SqlError(SqlState.inFailedSqlTransaction, message);
  }

  /** Commits, unless the client has opened a transaction block. */
  async sync(): Promise<void> {
    this.justPrepared = undefined;
    await this.interruptible((signal) => this.commitImplicit(signal));
    this.deadline = 0;
  }

  fail(): void {
    this.deadline = 0;
    this.justPrepared = undefined;
    this.transactions.fail();
  }

  /** Makes the call in progress, if there is one, throw `reason`. */
  interrupt(reason: SqlError): void {
    if (reason.code !== SqlState.queryCanceled || !this.transactions.isDecided) this.interruption.abort(reason);
  }

  close(): void {
    this.portals.removeAll();
    this.transactions.close();
    forgetSeed(this.options);
  }

  private async commitImplicit(signal: AbortSignal): Promise<void> {
    if (this.status !== "I") return;
    await this.transactions.holdCursors(signal);
    await this.transactions.commit();
  }

  private addPortal(definition: Omit<PortalDefinition, "room">): Portal {
    const portal = new Portal({ room: this.database.runner, ...definition });
    this.portals.add(portal.name, portal);
    return portal;
  }

  /** Returns the instant. */
  private startStatement(): bigint {
    this.justPrepared = undefined;
    const now = clockTimestamp();
    this.transactions.begin(now);
    return now;
  }

  private async interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const timeoutMs = this.settings.statementTimeoutMs;
    const expire = (): void =>
      this.interrupt(new SqlError(SqlState.queryCanceled, "canceling statement due to statement timeout"));
    const now = performance.now();
    // As in Postgres, one that passed while the client was silent is forgotten.
    if (this.deadline <= now) this.deadline = now + timeoutMs;
    const timer = timeoutMs > 0 ? setTimeout(expire, this.deadline - now) : undefined;
    if (this.interruption.signal.aborted) this.interruption = new AbortController();
    try {
      return await work(this.interruption.signal);
    } finally {
      clearTimeout(timer);
    }
  }

  private environment(statementStart: bigint, catalog: Shipment = {}): Environment {
    const { database, backendPid, addresses } = this.options;
    const { values, searchPath } = this.settings;
    return {
      timeZone: values.timezone,
      extraFloatDigits: Number(values.extra_float_digits),
      transactionStart: this.transactions.current.start,
      statementStart,
      user: currentUser(values),
      database,
      searchPath,
      backendPid,
      addresses,
      settings: values,
      catalog,
    };
  }

  /** The first settings are checked before there can be a transaction. */
  private get declarations(): Declarations {
    return this.transactions?.declarations ?? this.database.store.declarations;
  }

  private async command(
    statement: Statement | undefined,
    environment: Environment,
    parameterTypes?: StatementContext["parameterTypes"],
  ): Promise<Command> {
    if (statement === undefined) return EMPTY_QUERY;
    this.checkRunnable(statement);
    const refreshing = this.status === "E" ? undefined : this.database.store.refresh();
    if (refreshing !== undefined) await refreshing;
    this.transactions.startStatement();
    const { transactions, drawn, statements, portals, notify, authority } = this;
    const { runner, readOnly = false } = this.database;
    const catalog = new SessionCatalog(this.database.catalog, transactions, this.activity, environment, authority);
    const context: StatementContext = {
      text: statement.source,
      catalog,
      provenKey: (table) => provenKey(table, context, this.interruption.signal),
      paths: this.database.paths,
      openFiles: (request, asOwner) => pathsToRead(context, asOwner).open(request),
      writeTarget: (relation, command) => targetOf(changeableTable(relation, command, context), context),
      authority,
      readOnly,
      parameterTypes,
      environment,
      runner,
      backends: this.database.backends,
      transactions,
      drawn,
      statements,
      portals,
      notify,
      statement,
      command: (other, types) => this.command(other, environment, types),
    };
    const command = await commandFor(statement.node, context);
    const types = [...(command.parameterTypes ?? []), ...(command.fields ?? []).map(({ type }) => type)];
    await catalog.supply(types.flatMap(needsOfType));
    return command;
  }

  private readonly notify: Notify = (severity, fields) => {
    const least = MESSAGE_LEVELS.indexOf(this.settings.values.client_min_messages);
    if (MESSAGE_LEVELS.indexOf(severity.toLowerCase()) >= least) this.options.notify(severity, fields);
  };
}
