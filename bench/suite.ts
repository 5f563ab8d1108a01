// Times a list of queries on both engines and prints the table.
import { difference } from "./answers.ts";
import { type Engine, openColonnade, openDuckDb } from "./engines.ts";
import { median, printTimes, printTimesHeading } from "./table.ts";

type Opener = (folder: string) => Promise<Engine>;

export interface Suite {
  readonly title: string;
  readonly folder: string;
  /** By name. Each orders its rows fully, so that answers can be compared. */
  readonly queries: Readonly<Record<string, string>>;
  readonly warmRuns: number;
  /** DuckDB, unless given. */
  readonly peer?: { readonly name: string; readonly open: Opener };
}

const UNTIMED_RUNS = 2;
const DUCKDB = { name: "DuckDB", open: openDuckDb };

export async function milliseconds(engine: Pick<Engine, "query">, sql: string): Promise<number> {
  const start = performance.now();
  await engine.query(sql);
  return performance.now() - start;
}

function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** The first query that a new engine runs. The operating system has the file in its cache. */
async function coldTimes(openers: readonly Opener[], folder: string, sql: string): Promise<number[]> {
  const times: number[] = [];
  for (const open of openers) {
    const engine = await open(folder);
    times.push(await milliseconds(engine, sql).finally(() => engine.close()));
  }
  return times;
}

/** The engines take turns, so that a noisy moment falls on both. */
export async function warmTimes(engines: readonly Engine[], sql: string, runs: number): Promise<number[]> {
  const times = engines.map((): number[] => []);
  for (let run = 0; run < UNTIMED_RUNS + runs; run++) {
    for (const [index, engine] of engines.entries()) times[index].push(await milliseconds(engine, sql));
  }
  return times.map((each) => median(each.slice(UNTIMED_RUNS)));
}

/** Returns the disagreements. */
export async function runSuite({ title, folder, queries, warmRuns, peer = DUCKDB }: Suite): Promise<string[]> {
  printTimesHeading(title, peer.name);
  const engines = [await openColonnade(folder), await peer.open(folder)];
  const faults: string[] = [];
  const table: number[][] = [];
  try {
    for (const [name, sql] of Object.entries(queries)) {
      const fault = difference(await engines[0].query(sql), await engines[1].query(sql));
      if (fault !== undefined) faults.push(`${title}, ${name}: ${fault}`);
      const times = [
        ...(await coldTimes([openColonnade, peer.open], folder, sql)),
        ...(await warmTimes(engines, sql, warmRuns)),
      ];
      table.push(times);
      printTimes(name, times);
    }
  } finally {
    for (const engine of engines) await engine.close();
  }
  printTimes(
    "geometric mean",
    table[0].map((_, column) => geometricMean(table.map((times) => times[column]))),
  );
  return faults;
}
