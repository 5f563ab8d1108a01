// What the wire costs, beside Postgres 18 holding the same rows: exports, round trips, and many connections at once.
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import type pg from "pg";
import { startServer } from "../sql-conformance/colonnade/server.ts";
import { startCluster } from "../sql-conformance/postgres/cluster.ts";
import { freePort } from "../sql-conformance/postgres/port.ts";
import { cachedFolder } from "./data.ts";
import { DrainingClient } from "./draining-client.ts";
import { connect, quoted, THREADS, withDuckDb } from "./engines.ts";
import { flightsFolder, flightsSuite } from "./flights.ts";
import { median, printComparison, printComparisonHeading } from "./table.ts";

const EXPORT_RUNS = 3;
const TRIPS = 5000;
const TRIP_ROUNDS = 4;
const CONNECTIONS = 32;
const DASHBOARD_MS = 8000;
const PROBE_INTERVAL_MS = 5;
const KEYED_ROWS = 3_000_000;

const COLUMNS = "date timestamp, delay int8, distance int8, origin text, destination text";

/** The flights as they are, and once more under a sorted key. The CSV file is for Postgres. */
async function wireFolder(): Promise<string> {
  const flights = quoted(join(await flightsFolder(), "flights.parquet"), "'");
  return cachedFolder("wire", (target) =>
    withDuckDb(async (connection) => {
      const copy = (from: string, name: string): Promise<unknown> =>
        connection.run(`COPY (${from}) TO ${quoted(join(target, name), "'")}`);
      await connection.run(`CREATE TABLE keyed AS SELECT row_number() OVER () AS id, * FROM ${flights}`);
      await copy(`FROM ${flights}`, "flights.parquet");
      await copy("FROM keyed ORDER BY id", "keyed.parquet");
      await copy("FROM keyed ORDER BY id", "source.csv");
    }),
  );
}

async function loadPostgres(port: number, folder: string): Promise<void> {
  const client = await DrainingClient.open(port);
  await client.run(`CREATE UNLOGGED TABLE keyed (id int8, ${COLUMNS})`);
  await client.copyIn("COPY keyed FROM STDIN (FORMAT csv, HEADER)", createReadStream(join(folder, "source.csv")));
  await client.run("ALTER TABLE keyed ADD PRIMARY KEY (id)");
  await client.run("CREATE UNLOGGED TABLE flights AS SELECT date, delay, distance, origin, destination FROM keyed");
  await client.run("VACUUM (FREEZE, ANALYZE)");
  client.close();
}

/** The median of each server's figures, but for its first. The servers take turns. */
async function inTurns<Client>(
  clients: readonly Client[],
  rounds: number,
  measure: (client: Client, round: number) => Promise<number>,
): Promise<number[]> {
  const figures = clients.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, client] of clients.entries()) figures[index].push(await measure(client, round));
  }
  return figures.map((each) => median(each.slice(1)));
}

async function measureExports(ports: readonly number[]): Promise<string[]> {
  const clients = await Promise.all(ports.map((port) => DrainingClient.open(port)));
  const faults: string[] = [];
  const exports = { "SELECT *": "SELECT * FROM flights", "binary COPY": "COPY flights TO STDOUT (FORMAT binary)" };
  printComparisonHeading("Exporting the flights, in millions of rows a second", "Postgres");
  for (const [name, sql] of Object.entries(exports)) {
    const sizes = new Set<number>();
    const rates = await inTurns(clients, EXPORT_RUNS, async (client) => {
      const start = performance.now();
      const { rows, bytes } = await client.run(sql);
      sizes.add(bytes);
      return rows / (performance.now() - start) / 1000;
    });
    if (sizes.size > 1) faults.push(`${name} sent ${[...sizes].join(" or ")} bytes`);
    printComparison(name, rates);
  }
  for (const client of clients) client.close();
  return faults;
}

async function measureRoundTrips(ports: readonly number[]): Promise<string[]> {
  const clients = await Promise.all(ports.map(connect));
  const faults: string[] = [];
  const statements = [
    { name: "SELECT 1", text: "SELECT 1", valuesFor: () => [] },
    {
      name: "look-up by sorted key",
      text: "SELECT * FROM keyed WHERE id = $1",
      valuesFor: (trip: number) => [1 + ((trip * 1_000_003) % KEYED_ROWS)],
    },
  ];
  printComparisonHeading("A prepared statement's round trip through node-postgres, in microseconds", "Postgres");
  for (const { name, text, valuesFor } of statements) {
    const answers = new Set<string>();
    const times = await inTurns(clients, TRIP_ROUNDS, async (client) => {
      const rows: unknown[] = [];
      const start = performance.now();
      for (let trip = 0; trip < TRIPS; trip++) {
        rows.push((await client.query({ name, text, values: valuesFor(trip), rowMode: "array" })).rows);
      }
      const microseconds = ((performance.now() - start) / TRIPS) * 1000;
      answers.add(JSON.stringify(rows));
      return microseconds;
    });
    if (answers.size > 1) faults.push(`${name} gave other rows than Postgres`);
    printComparison(name, times);
  }
  await Promise.all(clients.map((client) => client.end()));
  return faults;
}

/** Queries a second. Each connection starts at another query, and runs whole rounds of them. */
async function dashboardRate(clients: readonly pg.Client[], queries: readonly string[]): Promise<number> {
  const start = performance.now();
  let done = 0;
  const run = async (client: pg.Client, first: number): Promise<void> => {
    do {
      for (const step of queries.keys()) await client.query(queries[(first + step) % queries.length]);
      done += queries.length;
    } while (performance.now() < start + DASHBOARD_MS);
  };
  await Promise.all(clients.map(run));
  return (done / (performance.now() - start)) * 1000;
}

/** The times of `SELECT 1`, sorted, for as long as `work` goes on. */
async function probeDuring(work: Promise<unknown>, client: pg.Client): Promise<number[]> {
  const times: number[] = [];
  for (let ended = false; !ended; ) {
    const start = performance.now();
    await client.query("SELECT 1");
    times.push(performance.now() - start);
    ended = await Promise.race([work.then(() => true), setTimeout(PROBE_INTERVAL_MS, false)]);
  }
  return times.sort((a, b) => a - b);
}

export async function measureConcurrency(): Promise<string[]> {
  const { folder, queries: named } = await flightsSuite();
  const queries = Object.values(named);
  const server = await startServer(["serve", folder, "--threads", String(THREADS)]);
  const [prober, ...clients] = await Promise.all(Array.from({ length: CONNECTIONS + 1 }, () => connect(server.port)));
  await dashboardRate(clients.slice(0, 1), queries);
  const alone = await dashboardRate(clients.slice(0, 1), queries);
  const together = dashboardRate(clients, queries);
  const times = await probeDuring(together, prober);
  printComparisonHeading("The flights dashboard, in queries a second", "alone");
  printComparison(`${CONNECTIONS} connections`, [await together, alone]);
  console.log(`SELECT 1 beside them: p99 ${times[Math.floor(times.length * 0.99)].toFixed(1)} ms`);
  await Promise.all([prober, ...clients].map((client) => client.end()));
  await server.stop();
  return [];
}

export async function measureWire(): Promise<string[]> {
  const folder = await wireFolder();
  const postgres = startCluster(await freePort());
  const server = await startServer(["serve", folder, "--threads", String(THREADS)]);
  try {
    await loadPostgres(postgres.port, folder);
    const ports = [server.port, postgres.port];
    return [...(await measureExports(ports)), ...(await measureRoundTrips(ports))];
  } finally {
    await server.stop();
    postgres.stop();
  }
}
