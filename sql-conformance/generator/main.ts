// Compares generated queries with live Postgres: `npm run test:generated -- --seed 1 --count 20000`.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import type { Client } from "pg";
import { startServer } from "../colonnade/server.ts";
import { startCluster } from "../postgres/cluster.ts";
import { type Answer, ask, connect, type Difference, differenceOf } from "./compare.ts";
import { makeStatement, type Statement } from "./grammar/statement.ts";
import { Random } from "./random.ts";
import { shrink, type Trial, trialOf } from "./shrink.ts";
import { loadTable, makeTables, type Table, writeParquet } from "./tables.ts";

interface Subject {
  readonly threads: number;
  readonly client: Client;
}

const THREADS = [1, 3];
const POSTGRES_TIMEOUT_MS = 500;
const QUERY_CANCELED = "57014";
const PROGRESS_QUERIES = 1000;

const { values: flags } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    count: { type: "string", default: "1000" },
    first: { type: "string", default: "0" },
    faults: { type: "string", default: "1" },
    port: { type: "string", default: "5418" },
    print: { type: "boolean", default: false },
  },
});
const [seed, count, first, faultsMax, port] = [flags.seed, flags.count, flags.first, flags.faults, flags.port].map(Number);
const cleanups: (() => unknown)[] = [];

async function cleanUp(): Promise<void> {
  while (cleanups.length > 0) await cleanups.pop()?.();
}

async function open(serverPort: number): Promise<Client> {
  const client = await connect(serverPort);
  cleanups.push(() => client.end());
  // A lost connection also fails the query that is waiting on it.
  return client.on("error", () => {});
}

async function startPostgres(tables: readonly Table[]): Promise<Client> {
  const cluster = startCluster(port);
  cleanups.push(cluster.stop);
  const client = await open(cluster.port);
  for (const table of tables) await loadTable(table, client);
  await client.query(`SET statement_timeout = ${POSTGRES_TIMEOUT_MS}; SET work_mem = '64MB';
    SET max_parallel_workers_per_gather = 0; SET random_page_cost = 1`);
  return client;
}

async function startSubjects(tables: readonly Table[]): Promise<Subject[]> {
  const folder = mkdtempSync(join(tmpdir(), "colonnade-generated-"));
  cleanups.push(() => rmSync(folder, { recursive: true }));
  for (const table of tables) writeParquet(table, folder, new Random(seed, table.rows));
  const subjects: Subject[] = [];
  for (const threads of THREADS) {
    const server = await startServer(["serve", folder, "--threads", String(threads)]);
    cleanups.push(server.stop);
    subjects.push({ threads, client: await open(server.port) });
  }
  return subjects;
}

/** Shrinks a statement on which the subject differs, and describes the result. */
async function explain(statement: Statement, found: Difference, postgres: Client, subject: Client): Promise<string> {
  let smallest = found;
  const fails = async (trial: Trial): Promise<boolean> => {
    const expected = await ask(postgres, trial);
    if (expected.code === QUERY_CANCELED) return false;
    const difference = differenceOf(expected, await ask(subject, trial));
    if (difference?.kind !== found.kind) return false;
    smallest = difference;
    return true;
  };
  const { text } = await shrink(statement, fails);
  return `${found.kind}\n${text};\n${smallest.detail}\n`;
}

function outcomeOf({ code, rows }: Answer): string {
  if (code === QUERY_CANCELED) return "not counted, too slow for Postgres";
  if (code) return `error ${code}`;
  return rows.length > 0 ? "rows" : "no rows";
}

/** Resolves to the number of queries that disagreed. */
async function compareAll(tables: readonly Table[], postgres: Client, subjects: readonly Subject[]): Promise<number> {
  const outcomes = new Map<string, number>();
  let [agreed, faults] = [0, 0];
  const report = (): void => {
    const tally = [...outcomes].sort(([, a], [, b]) => b - a).map(([outcome, times]) => `${outcome}: ${times}`);
    console.log(`Seed ${seed}: ${agreed} agree, ${faults} differ (${tally.join("; ")})`);
  };
  for (let index = first; agreed + faults < count && faults < faultsMax; index++) {
    if (index > first && index % PROGRESS_QUERIES === 0) report();
    const statement = makeStatement(tables, new Random(seed, index));
    const trial = trialOf(statement);
    const t0 = performance.now();
    const expected = await ask(postgres, trial);
    const t1 = performance.now();
    const outcome = outcomeOf(expected);
    outcomes.set(outcome, (outcomes.get(outcome) ?? 0) + 1);
    if (flags.print) console.log(`-- Query ${index}: ${expected.message ?? outcome}\n${trial.text};`);
    if (expected.code === QUERY_CANCELED) continue;
    const answers = await Promise.all(subjects.map(({ client }) => ask(client, trial)));
    if (flags.print) console.log(`-- ms ${index} ${Math.round(t1 - t0)} ${Math.round(performance.now() - t1)}`);
    const differences = answers.map((answer) => differenceOf(expected, answer));
    const at = differences.findIndex(Boolean);
    const difference = differences[at];
    if (difference) {
      faults++;
      const { threads, client } = subjects[at];
      console.log(`Query ${index}, --threads ${threads}: ${await explain(statement, difference, postgres, client)}`);
    } else agreed++;
  }
  report();
  return faults;
}

for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => cleanUp().then(() => process.exit(1)));
try {
  const tables = makeTables(seed);
  const faults = await compareAll(tables, await startPostgres(tables), await startSubjects(tables));
  process.exitCode = faults > 0 ? 1 : 0;
} finally {
  await cleanUp();
}
