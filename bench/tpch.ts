// TPC-H and TPC-DS. Data and queries come from DuckDB's extensions, which are published on PyPI.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { cachedFolder } from "./data.ts";
import { quoted, withDuckDb } from "./engines.ts";
import type { Suite } from "./suite.ts";

/** Must be the version of DuckDB in package.json. */
const DUCKDB_VERSION = "1.5.5";

const BENCHMARKS = {
  tpch: { title: "TPC-H", generator: "dbgen", warmRuns: 5 },
  tpcds: { title: "TPC-DS", generator: "dsdgen", warmRuns: 3 },
};

type Benchmark = keyof typeof BENCHMARKS;

async function extensionFile(benchmark: Benchmark): Promise<string> {
  const name = `duckdb-extension-${benchmark}==${DUCKDB_VERSION}`;
  const folder = await cachedFolder(`${benchmark}-extension`, (target) => {
    execFileSync("python3", ["-m", "pip", "install", "--quiet", "--no-deps", "--target", target, name]);
  });
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const file = files.find((each) => each.endsWith(".duckdb_extension"));
  if (file === undefined) throw new Error(`${name} holds no extension`);
  return join(folder, file);
}

async function suiteOf(benchmark: Benchmark, scale: number): Promise<Suite> {
  const { title, generator, warmRuns } = BENCHMARKS[benchmark];
  const extension = await extensionFile(benchmark);
  return withDuckDb(async (connection) => {
    const rows = async (sql: string): Promise<unknown[][]> => (await connection.runAndReadAll(sql)).getRows();
    await connection.run(`LOAD ${quoted(extension, "'")}`);
    const folder = await cachedFolder(scale === 1 ? benchmark : `${benchmark}-${scale}`, async (target) => {
      await connection.run(`CALL ${generator}(sf = ${scale})`);
      for (const [table] of await rows("SHOW TABLES")) {
        await connection.run(`COPY ${table} TO ${quoted(join(target, `${table}.parquet`), "'")}`);
      }
    });
    const texts = await rows(`SELECT query_nr, query FROM ${benchmark}_queries()`);
    const queries = Object.fromEntries(texts.map(([number, sql]) => [`Q${number}`, String(sql)]));
    return { title: `${title} scale ${scale}`, folder, queries, warmRuns };
  });
}

export function tpchSuite(scale = 1): Promise<Suite> {
  return suiteOf("tpch", scale);
}

export function tpcdsSuite(): Promise<Suite> {
  return suiteOf("tpcds", 1);
}
