import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pino } from "pino";
import { SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import { MEMORY_BYTES_MIN, THREADS_MAX } from "../../engine/limits.ts";
import type { Database } from "../../engine/session/session.ts";
import { quoteIdentifier } from "../../engine/types/string/identifier.ts";
import { openDatabase } from "../cli/database.ts";
import { DEFAULTS, type EngineOptions } from "../cli/options.ts";
import { loginPolicy } from "../cli/policy.ts";
import { listen } from "../listener.ts";
import type * as Api from "./api.d.ts";
import { appendRows } from "./append.ts";
import { Chain } from "./chain.ts";
import { Connection } from "./connection.ts";
import { contentsOfCsv, contentsOfRows, MemoryTables } from "./memory-tables.ts";

class Library implements Api.Database {
  private readonly memory = new MemoryTables();
  private readonly servers: Api.Server[] = [];
  private readonly database: Database;
  private readonly connection: Connection;
  private readonly release: () => Promise<void>;
  private closing: Promise<void> | undefined;

  constructor(database: Database, { onNotice }: Api.OpenOptions, release: () => Promise<void>) {
    this.database = { ...database, catalog: this.memory.before(database.catalog) };
    this.connection = new Connection(this.database, (_, fields) => onNotice?.(fields));
    this.release = release;
  }

  async query<Shape>(sql: string, values?: readonly unknown[]): Promise<Shape[]> {
    const batches = await this.connection.turn((run) => run(sql, values));
    return batches.flatMap((batch) => batch.rows<Shape>());
  }

  stream(sql: string, values?: readonly unknown[]): AsyncIterable<Api.Batch> {
    return this.connection.stream(sql, values);
  }

  table(name: string, schema?: string): Api.Table {
    const quoted = (schema === undefined ? [name] : [schema, name]).map(quoteIdentifier).join(".");
    const append: Api.Table["append"] = (rows, options = {}) =>
      this.connection.turn(async (run) => {
        if (this.memory.has(name, schema)) {
          if (options.partitionBy === undefined) return this.memory.append(name, rows);
          throw new SqlError(SqlState.featureNotSupported, "a table in memory cannot be partitioned");
        }
        if (rows.length === 0) return;
        if (this.connection.inTransaction) return appendRows(quoted, rows, options, run);
        await run("BEGIN");
        await appendRows(quoted, rows, options, run).catch(async (error: unknown) => {
          await run("ROLLBACK");
          throw error;
        });
        await run("COMMIT");
      });
    return Object.assign(new Chain(this, quoted), { append });
  }

  async fromRows(name: string, rows: readonly object[]): Promise<Api.Table> {
    await this.connection.turn(async () => this.memory.set(name, contentsOfRows(rows)));
    return this.table(name, "public");
  }

  async fromCsv(name: string, text: string): Promise<Api.Table> {
    await this.connection.turn(async () => this.memory.set(name, await contentsOfCsv(name, text)));
    return this.table(name, "public");
  }

  async serve({ host = DEFAULTS.host, port = DEFAULTS.port, ...login }: Api.ServeOptions = {}): Promise<Api.Server> {
    const policy = await loginPolicy({ ...DEFAULTS, ...login, host }, login.password ?? process.env.COLONNADE_PASSWORD);
    const log = pino({ level: "error", base: undefined }, process.stderr);
    return this.connection.turn(async () => {
      const server = await listen(this.database, { host, port, policy, log });
      this.servers.push(server);
      return { port: server.port, close: () => server.close() };
    });
  }

  close(): Promise<void> {
    this.closing ??= this.connection
      .close()
      .then(() => Promise.all(this.servers.map((server) => server.close())))
      .then(this.release);
    return this.closing;
  }
}

function engineOptions(options: Api.OpenOptions, cloud: URL | undefined): EngineOptions {
  const { threads = DEFAULTS.threads, memory = DEFAULTS.memory, mounts = {}, store, readOnly, token } = options;
  if (!Number.isInteger(threads) || threads < 1 || threads > THREADS_MAX) {
    throw new RangeError(`threads must be a whole number from 1 to ${THREADS_MAX}`);
  }
  if (!Number.isSafeInteger(memory) || memory < MEMORY_BYTES_MIN) {
    throw new RangeError(`memory must be a whole number of bytes, at least ${MEMORY_BYTES_MIN}`);
  }
  const mount = Object.entries(mounts).map(([name, url]) => `${name}=${url}`);
  return { threads, memory, store, readOnly, mount, cloud, cloudToken: token };
}

export async function openLibrary(source: string | undefined, options: Api.OpenOptions): Promise<Api.Database> {
  const cloud = source !== undefined && /^https?:\/\//.test(source) ? new URL(source) : undefined;
  const engine = engineOptions(options, cloud);
  const given = cloud ? undefined : source;
  const folder = given ?? (await mkdtemp(join(tmpdir(), "colonnade-")));
  const tidy = async (): Promise<void> => (given === undefined ? rm(folder, { recursive: true }) : undefined);
  const warn = (error: unknown): void => options.onNotice?.(toSqlError(error).fields);
  try {
    const { database, close } = await openDatabase(folder, engine, { isServer: false, warn });
    return new Library(database, options, () => close().finally(tidy));
  } catch (error) {
    await tidy();
    throw error;
  }
}
