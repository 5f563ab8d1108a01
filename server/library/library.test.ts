// The built package, as a program imports it.
import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import type { Database } from "./api.d.ts";

const ROOT = new URL("../../", import.meta.url);
const ENTRY = new URL("dist/server/library/index.js", ROOT).href;
const folder = mkdtempSync(join(tmpdir(), "colonnade-library-"));
let db: Database;

beforeAll(async () => {
  writeFileSync(join(folder, "sales.csv"), "Region,units\nnorth,3\nsouth,1\nnorth,4\nwest,9\nsouth,\n");
  db = await (await import(ENTRY)).open(folder, { threads: 1 });
});

afterAll(async () => {
  await db.close();
  await expect(db.query("SELECT 1")).rejects.toMatchObject({ code: "57P01" });
  rmSync(folder, { recursive: true });
});

test("values go in and come out as JavaScript's", async () => {
  const values = [2n ** 62n, 1.5, new Date(1e12 + 7), [['a"', null]], { n: [1] }, Uint8Array.of(0, 255), true, "1.50"];
  const types = ["int8", "float8", "timestamptz", "text[]", "jsonb", "bytea", "bool", "numeric"];
  const [row] = await db.query(`SELECT ${types.map((type, at) => `$${at + 1}::${type} AS c${at}`)}`, values);
  expect(Object.values(row)).toEqual(values);
});

test("an error has its SQLSTATE, and later calls go on", async () => {
  const [failed, next] = [db.query("SELECT 1 / 0"), db.query("SELECT 1; SELECT count(*) FROM sales")];
  await expect(failed).rejects.toMatchObject({ code: "22012", message: "division by zero" });
  expect(await next).toEqual([{ count: 5 }]);
});

test("a chain has the answer and the plan of its SQL", async () => {
  const chain = db
    .table("sales")
    .filter("units", "gt", 1)
    .select("Region", "units")
    .aggregate({ n: ["count"], most: ["max", "units"] }, ["Region"])
    .sort("n", "desc")
    .sort("Region")
    .limit(2);
  expect(await chain.collect()).toEqual([
    { Region: "north", n: 2, most: 4 },
    { Region: "west", n: 1, most: 9 },
  ]);
  const { text, values } = chain.toSql();
  const sql = `SELECT "Region", count(*) n, max(units) most FROM sales WHERE units > 1 GROUP BY 1 ORDER BY n DESC, 1 LIMIT 2`;
  const steps = async (query: string, parameters?: readonly unknown[]) =>
    (await db.query(`EXPLAIN (COSTS OFF) ${query}`, parameters))
      .map((row) => String(row["QUERY PLAN"]).trim())
      .filter((line) => !line.startsWith("Project"));
  expect(await steps(text, values)).toEqual(await steps(sql));
});

test("names and values in a chain stay text", async () => {
  const sales = db.table("sales");
  expect(await sales.filter("Region", "in", ["x') OR true --"]).collect()).toEqual([]);
  await expect(sales.select("units FROM sales --").collect()).rejects.toMatchObject({ code: "42703" });
  const either = sales.filterAny([
    [["units", "is_null"]],
    [
      ["units", "between", [3.5, 9]],
      ["Region", "not_like", "w%"],
    ],
  ]);
  expect(await either.sort("units").select("units").collect()).toEqual([{ units: 4 }, { units: null }]);
});

test("an endless stream can be left, and lets other queries in", async () => {
  let rows = 0;
  for await (const batch of db.stream("SELECT generate_series($1::int8, 1e15::int8) AS n", [1])) {
    expect(batch.columns[0].values[0]).toBe(rows + 1);
    rows += batch.length;
    expect(await db.query("SELECT 1 AS one")).toEqual([{ one: 1 }]);
    if (rows > 20_000) break;
  }
  expect(await db.query("SELECT name FROM pg_cursors WHERE is_holdable")).toEqual([]);
});

test("tables in memory, which a server in the same process shows", async () => {
  const pets = await db.fromRows("pets", [
    { name: "cat", kg: 4, tags: ["a"] },
    { name: "hen", kg: 1.5, tags: "b" },
  ]);
  await pets.append([{ name: "ant" }]);
  await db.fromCsv("legs", "name,legs\ncat,4\nant,6\n");
  expect(await db.query("SELECT * FROM pets LEFT JOIN legs USING (name) ORDER BY name")).toEqual([
    { name: "ant", kg: null, tags: null, legs: 6 },
    { name: "cat", kg: 4, tags: ["a"], legs: 4 },
    { name: "hen", kg: 1.5, tags: "b", legs: null },
  ]);
  const { port } = await db.serve({ port: 0, password: "secret" });
  const client = new pg.Client({ host: "127.0.0.1", port, user: "test", password: "secret" });
  await client.connect();
  onTestFinished(() => client.end());
  const listed = await client.query("SELECT column_name FROM information_schema.columns WHERE table_name = 'legs'");
  expect(listed.rows).toHaveLength(2);
  await expect(db.serve({ host: "0.0.0.0", port: 0 })).rejects.toThrow("not a loopback address");
});

test("append makes a partitioned table, and adds all rows or none", async () => {
  const events = db.table("Events");
  const rows = [
    { year: 2025, note: 'a,"b"\n' },
    { year: 2026, note: "" },
    { year: 2026, note: null },
  ];
  await events.append(rows.slice(0, 2), { partitionBy: "year" });
  await events.append(rows.slice(2), { partitionBy: "year" });
  await expect(events.append([{ year: 1 }, { year: "x" }])).rejects.toMatchObject({ code: "22P02" });
  await expect(events.append(rows, { partitionBy: "note" })).rejects.toMatchObject({ code: "42P16" });
  expect(await events.sort("year").sort("note").collect()).toEqual(rows);
  expect(await db.query(`SELECT name FROM table_partitions('"Events"') ORDER BY 1`)).toEqual([
    { name: "2025" },
    { name: "2026" },
  ]);
  expect(readdirSync(folder)).toContain(".colonnade");
});

test("the manual's example runs, and its process ends", async () => {
  const [, example] = /```js\n(.*?)```/s.exec(readFileSync(new URL("docs/library.md", ROOT), "utf8")) ?? [];
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", example], { cwd: ROOT });
  expect(stdout).toContain("{ region: 'north', total: 7 }");
});
