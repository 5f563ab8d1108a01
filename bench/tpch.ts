// TPC-H at scale 1. Data and queries come from DuckDB's tpch extension, which is published on PyPI.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { cachedFolder } from "./data.ts";
import { quoted, withDuckDb } from "./engines.ts";
import type { Suite } from "./suite.ts";

/** Must be the version of DuckDB in package.json. */
const EXTENSION_PACKAGE = "duckdb-extension-tpch==1.5.5";
const TABLES = ["customer", "lineitem", "nation", "orders", "part", "partsupp", "region", "supplier"];

async function extensionFile(): Promise<string> {
  const folder = await cachedFolder("tpch-extension", (target) => {
    execFileSync("python3", ["-m", "pip", "install", "--quiet", "--no-deps", "--target", target, EXTENSION_PACKAGE]);
  });
  const file = readdirSync(folder, { recursive: true, encoding: "utf8" }).find((name) =>
    name.endsWith(".duckdb_extension"),
  );
  if (file === undefined) throw new Error(`${EXTENSION_PACKAGE} holds no extension`);
  return join(folder, file);
}

export async function tpchSuite(): Promise<Suite> {
  const extension = await extensionFile();
  return withDuckDb(async (connection) => {
    await connection.run(`LOAD ${quoted(extension, "'")}`);
    const folder = await cachedFolder("tpch", async (target) => {
      await connection.run("CALL dbgen(sf = 1)");
      for (const table of TABLES)
        await connection.run(`COPY ${table} TO ${quoted(join(target, `${table}.parquet`), "'")}`);
    });
    const texts = (await connection.runAndReadAll("SELECT query_nr, query FROM tpch_queries()")).getRows();
    const queries = Object.fromEntries(texts.map(([number, sql]) => [`Q${number}`, String(sql)]));
    return { title: "TPC-H scale 1", folder, queries, warmRuns: 5 };
  });
}
