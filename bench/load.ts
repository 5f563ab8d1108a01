// Own tables filled with TPC-H: COPY beside Postgres 18, the store's size beside DuckDB's file, and cold queries beside Parquet.
import { createReadStream, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, parse } from "node:path";
import { startServer } from "../sql-conformance/colonnade/server.ts";
import { startCluster } from "../sql-conformance/postgres/cluster.ts";
import { freePort } from "../sql-conformance/postgres/port.ts";
import { difference } from "./answers.ts";
import { cachedFolder } from "./data.ts";
import { DrainingClient } from "./draining-client.ts";
import { openColonnade, quoted, type Rows, THREADS, withDuckDb } from "./engines.ts";
import type { Suite } from "./suite.ts";
import { median, printComparison, printComparisonHeading } from "./table.ts";
import { tpchSuite } from "./tpch.ts";

const SCALE = Number(process.env.BENCH_SCALE ?? 1);
const COPY_ROUNDS = 2;
const COLD_ROUNDS = 3;
/** Scans of numbers, of dictionaries and of long strings, and two joins. */
const COLD_QUERIES = ["Q1", "Q3", "Q6", "Q9", "Q13"];

const DUCKDB_FILE = "tpch.duckdb";

function tablesOf({ folder }: Suite): string[] {
  return readdirSync(folder).map((file) => parse(file).name);
}

/** Each table as CSV and as a CREATE TABLE, and all of them in a DuckDB file. */
function sourcesFolder(suite: Suite): Promise<string> {
  return cachedFolder(`load-${SCALE}`, (target) =>
    withDuckDb(async (connection) => {
      const path = (folder: string, file: string): string => quoted(join(folder, file), "'");
      await connection.run(`ATTACH ${path(target, DUCKDB_FILE)} AS stored; USE stored`);
      for (const table of tablesOf(suite)) {
        await connection.run(`CREATE TABLE ${table} AS FROM ${path(suite.folder, `${table}.parquet`)}`);
        await connection.run(`COPY ${table} TO ${path(target, `${table}.csv`)}`);
        const described = (await connection.runAndReadAll(`DESCRIBE ${table}`)).getRows();
        const columns = described.map(([name, type]) => `${name} ${type} NOT NULL`);
        writeFileSync(join(target, `${table}.sql`), `CREATE TABLE ${table} (${columns.join(", ")})`);
      }
      await connection.run("CHECKPOINT");
    }),
  );
}

/** Into a new table. Returns the seconds until the commit is acknowledged. */
async function load(client: DrainingClient, sources: string, table: string): Promise<number> {
  await client.run(`DROP TABLE IF EXISTS ${table}`);
  await client.run(readFileSync(join(sources, `${table}.sql`), "utf8"));
  const start = performance.now();
  await client.copyIn(`COPY ${table} FROM STDIN (FORMAT csv, HEADER)`, createReadStream(join(sources, `${table}.csv`)));
  return (performance.now() - start) / 1000;
}

/** Leaves every table in the store of `folder`. */
async function measureCopy(suite: Suite, sources: string, folder: string): Promise<void> {
  const server = await startServer(["serve", folder, "--threads", String(THREADS)]);
  const cluster = startCluster(await freePort(), undefined, { durable: true });
  try {
    const clients = await Promise.all([server.port, cluster.port].map((port) => DrainingClient.open(port)));
    const best = clients.map(() => Infinity);
    for (let round = 0; round < COPY_ROUNDS; round++) {
      for (const [index, client] of clients.entries()) {
        best[index] = Math.min(best[index], await load(client, sources, "lineitem"));
        await client.run("CHECKPOINT");
      }
    }
    printComparisonHeading(`COPY of lineitem from CSV, ${suite.title}, in seconds`, "Postgres");
    printComparison("flushed and committed", best);
    for (const table of tablesOf(suite)) if (table !== "lineitem") await load(clients[0], sources, table);
    await clients[0].run("VACUUM");
    for (const client of clients) client.close();
  } finally {
    cluster.stop();
    await server.stop();
  }
}

function megabytes(paths: readonly string[]): number {
  return paths.map((path) => statSync(path)).reduce((sum, stat) => sum + (stat.isFile() ? stat.size : 0), 0) / 1e6;
}

function measureSize({ title }: Suite, sources: string, folder: string): void {
  const stored = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));
  printComparisonHeading(`Size of ${title}, in MB`, "DuckDB");
  printComparison("all files", [megabytes(stored), megabytes([join(sources, DUCKDB_FILE)])]);
}

/** The first query of a new server. The operating system has the files in its cache. */
async function coldRun(folder: string, sql: string): Promise<{ rows: Rows; milliseconds: number }> {
  const engine = await openColonnade(folder);
  try {
    const start = performance.now();
    return { rows: await engine.query(sql), milliseconds: performance.now() - start };
  } finally {
    await engine.close();
  }
}

async function measureColdQueries(suite: Suite, folder: string): Promise<string[]> {
  printComparisonHeading(`Cold queries on own tables, ${suite.title}, in ms`, "Parquet");
  const faults = new Set<string>();
  for (const name of COLD_QUERIES) {
    const times: number[][] = [[], []];
    for (let round = 0; round < COLD_ROUNDS; round++) {
      const runs = [await coldRun(folder, suite.queries[name]), await coldRun(suite.folder, suite.queries[name])];
      for (const [index, { milliseconds }] of runs.entries()) times[index].push(milliseconds);
      const fault = difference(runs[0].rows, runs[1].rows);
      if (fault !== undefined) faults.add(`own tables, ${name}: ${fault}`);
    }
    printComparison(name, times.map(median));
  }
  return [...faults];
}

export async function measureLoad(): Promise<string[]> {
  const suite = await tpchSuite(SCALE);
  const sources = await sourcesFolder(suite);
  const folder = mkdtempSync(join(tmpdir(), "colonnade-load-"));
  try {
    await measureCopy(suite, sources, folder);
    measureSize(suite, sources, folder);
    return await measureColdQueries(suite, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
