// Queries in the cloud tier, beside the same server with the files and one thread: local workerd has one too.
import { join } from "node:path";
import { type CloudEngine, openCloud, openOneThread } from "./cloud-tier.ts";
import { cachedFolder } from "./data.ts";
import { type Engine, quoted, withDuckDb } from "./engines.ts";
import { flightsSuite } from "./flights.ts";
import { milliseconds, type Suite, warmTimes } from "./suite.ts";
import { printRow } from "./table.ts";
import { tpchSuite } from "./tpch.ts";

/** Warm queries may take this many times the local time, and their round trips. */
const LOCAL_TIMES_MAX = 3;
const RUNS = Number(process.env.CLOUD_RUNS ?? 9);
const PINGED_FILES = 16;

/** A table of one-row files, each of which gets a call of its own. */
function pingFolder(): Promise<string> {
  return cachedFolder("cloud-ping", (folder) =>
    withDuckDb(async (connection) => {
      const rows = `SELECT range AS file, range AS n FROM range(${PINGED_FILES})`;
      await connection.run(
        `COPY (${rows}) TO ${quoted(join(folder, "ping"), "'")} (FORMAT parquet, PARTITION_BY file)`,
      );
    }),
  );
}

async function analyze(cloud: Engine, sql: string): Promise<(figure: RegExp) => number> {
  const plan = (await cloud.query(`EXPLAIN ANALYZE ${sql}`)).join("\n");
  return (figure) => Number(figure.exec(plan)?.[1] ?? 0);
}

const CALLS = /WorkerDO; (\d+) call/;

/** Of a request that the QueryDO answers from its catalog, and of each call that it makes to another object. */
async function roundTrips(cloud: Engine): Promise<{ request: number; call: number }> {
  const [none, all] = ["SELECT n FROM ping WHERE n < 0", "SELECT sum(n) FROM ping"];
  const [[request], [fanned]] = [await warmTimes([cloud], none, 3 * RUNS), await warmTimes([cloud], all, 3 * RUNS)];
  return { request, call: (fanned - request) / (await analyze(cloud, all))(CALLS) };
}

async function disagreement(engines: readonly Engine[], name: string, sql: string): Promise<string[]> {
  const [ours, local] = await Promise.all(engines.map(async (engine) => JSON.stringify(await engine.query(sql))));
  return ours === local ? [] : [`cloud, ${name}: ${ours.slice(0, 200)}, but locally ${local.slice(0, 200)}`];
}

async function withEngines(
  { folder }: Suite,
  work: (cloud: CloudEngine, local: Engine) => Promise<string[]>,
): Promise<string[]> {
  const cloud = await openCloud(folder, await pingFolder());
  const local = await openOneThread(folder);
  return work(cloud, local).finally(() => Promise.all([cloud.close(), local.close()]));
}

export async function measureCloudFlights(): Promise<string[]> {
  const suite = await flightsSuite();
  return withEngines(suite, async (cloud, local) => {
    const faults: string[] = [];
    for (const [name, sql] of Object.entries(suite.queries))
      faults.push(...(await disagreement([cloud, local], name, sql)));
    const { request, call } = await roundTrips(cloud);
    console.log(
      `\nWarm flights in the cloud tier, in ms; a request takes ${request.toFixed(1)}, a call ${call.toFixed(1)}`,
    );
    printRow("", ["cloud", "one thread", "calls", "allowed", "ratio"]);
    for (const [name, sql] of Object.entries(suite.queries)) {
      const [ours, theirs] = await warmTimes([cloud, local], sql, RUNS);
      const calls = (await analyze(cloud, sql))(CALLS);
      const allowed = LOCAL_TIMES_MAX * theirs + request + calls * call;
      printRow(name, [ours.toFixed(1), theirs.toFixed(1), `${calls}`, allowed.toFixed(1), (ours / allowed).toFixed(2)]);
    }
    return faults;
  });
}

/** Checks the 22 answers, and prints what docs/cloud-model.md rests on. The tables do not fit the cache. */
export async function measureCloudTpch(): Promise<string[]> {
  const suite = await tpchSuite(Number(process.env.CLOUD_SCALE ?? 0.1));
  return withEngines(suite, async (cloud, local) => {
    const faults: string[] = [];
    console.log(`\n${suite.title} in the cloud tier`);
    printRow("", ["CPU ms", "fragments", "calls", "R2 reads", "MB read", "MB written", "local ms"]);
    for (const [name, sql] of Object.entries(suite.queries)) {
      const before = cloud.cpuMs();
      const figure = await analyze(cloud, sql);
      const counts = [cloud.cpuMs() - before, ...[/Fragments: (\d+)/, CALLS, /R2 reads: (\d+)/].map(figure)];
      const bytes = [/R2 reads: \d+ \((\d+)/, /lists: \d+ \((\d+)/].map((each) => (figure(each) / 1e6).toFixed(1));
      printRow(name, [...counts.map(String), ...bytes, (await milliseconds(local, sql)).toFixed(0)]);
      faults.push(...(await disagreement([cloud, local], name, sql)));
    }
    return faults;
  });
}
