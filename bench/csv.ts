// The first query on TPC-H's lineitem as a CSV file of about 750 MB. CSV_SCALE shrinks it.
import { join } from "node:path";
import { difference } from "./answers.ts";
import { cachedFolder } from "./data.ts";
import { type Engine, openColonnade, quoted, THREADS, withDuckDb } from "./engines.ts";
import { milliseconds } from "./suite.ts";
import { printTimes, printTimesHeading } from "./table.ts";
import { tpchSuite } from "./tpch.ts";

const QUERIES = {
  count: "SELECT count(*) FROM lineitem",
  groups: `SELECT l_returnflag, l_linestatus, sum(l_quantity), avg(l_extendedprice), count(*) FROM lineitem
           WHERE l_shipdate <= DATE '1998-09-02' GROUP BY 1, 2 ORDER BY 1, 2`,
};

/** The first run and the second, and the answer. */
async function twice({ query }: Pick<Engine, "query">, sql: string) {
  const start = performance.now();
  const rows = await query(sql);
  return { rows, first: performance.now() - start, second: await milliseconds({ query }, sql) };
}

export async function measureCsv(): Promise<string[]> {
  const scale = Number(process.env.CSV_SCALE ?? 1);
  const folder = await cachedFolder(`csv-${scale}`, async (target) => {
    const source = quoted(join((await tpchSuite(scale)).folder, "lineitem.parquet"), "'");
    await withDuckDb((duck) => duck.run(`COPY (FROM ${source}) TO ${quoted(join(target, "lineitem.csv"), "'")}`));
  });
  printTimesHeading(`CSV, lineitem at scale ${scale}`, "DuckDB");
  const faults: string[] = [];
  for (const [name, sql] of Object.entries(QUERIES)) {
    const engine = await openColonnade(folder);
    const ours = await twice(engine, sql).finally(() => engine.close());
    const theirs = await withDuckDb(async (duck) => {
      await duck.run(`SET threads = ${THREADS}`);
      const query: Engine["query"] = async (text) =>
        (await duck.runAndReadAll(text)).getRows().map((row) => row.map(String));
      return twice({ query }, sql.replace("lineitem", quoted(join(folder, "lineitem.csv"), "'")));
    });
    printTimes(name, [ours.first, theirs.first, ours.second, theirs.second]);
    const fault = difference(ours.rows, theirs.rows);
    if (fault !== undefined) faults.push(`CSV, ${name}: ${fault}`);
  }
  return faults;
}
