// The two engines under comparison, behind one interface. Each has two threads and reads the same files.
import { readdirSync } from "node:fs";
import { join, parse } from "node:path";
import { type DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import pg from "pg";
import { startServer } from "../sql-conformance/colonnade/server.ts";

export const THREADS = 2;

/** Every value as its text. */
export type Rows = (string | null)[][];

export interface Engine {
  query(sql: string): Promise<Rows>;
  close(): Promise<void>;
}

export async function connect(port: number): Promise<pg.Client> {
  const types = { getTypeParser: () => (text: string) => text };
  const client = new pg.Client({ host: "127.0.0.1", port, user: "postgres", types });
  await client.connect();
  return client;
}

/** A new server process, queried through the wire. */
export async function openColonnade(folder: string, flags: readonly string[] = []): Promise<Engine & { pid: number }> {
  const server = await startServer(["serve", folder, "--threads", String(THREADS), ...flags]);
  const client = await connect(server.port);
  return {
    pid: server.pid,
    query: async (text) => (await client.query({ text, rowMode: "array" })).rows,
    async close() {
      await client.end();
      await server.stop();
    },
  };
}

export function quoted(text: string, quote: "'" | '"'): string {
  return quote + text.replaceAll(quote, quote + quote) + quote;
}

export async function withDuckDb<T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
  const instance = await DuckDBInstance.create(":memory:", { allow_unsigned_extensions: "true" });
  try {
    return await work(await instance.connect());
  } finally {
    instance.closeSync();
  }
}

/** A new instance in this process, with a view for each Parquet file and a table for each CSV file. */
export async function openDuckDb(folder: string): Promise<Engine> {
  const instance = await DuckDBInstance.create(":memory:", { threads: String(THREADS) });
  const connection = await instance.connect();
  await connection.run("SET parquet_metadata_cache = true");
  for (const file of readdirSync(folder)) {
    const { name, ext } = parse(file);
    const kind = ext === ".csv" ? "TABLE" : "VIEW";
    await connection.run(`CREATE ${kind} ${quoted(name, '"')} AS FROM ${quoted(join(folder, file), "'")}`);
  }
  return {
    async query(sql) {
      const rows = (await connection.runAndReadAll(sql)).getRows();
      return rows.map((row) => row.map((value) => (value === null ? null : String(value))));
    },
    async close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
