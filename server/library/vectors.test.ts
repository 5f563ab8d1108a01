// The vector type and its search, through the built package.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import type { Database } from "./api.d.ts";

const ENTRY = new URL("../../dist/server/library/index.js", import.meta.url).href;
const folder = mkdtempSync(join(tmpdir(), "colonnade-vectors-"));
const [ROWS, DIMENSION] = [6000, 23];
let db: Database;

function point(id: number): number[] {
  const noise = (seed: number): number => (Math.sin(seed) * 43758.5453) % 1;
  return Array.from({ length: DIMENSION }, (_, at) => Math.fround(noise((id % 20) * 99 + at) + noise(id * 31 + at)));
}

function total(a: number[], b: number[], term: (x: number, y: number) => number): number {
  return a.reduce((sum, x, at) => sum + term(x, b[at]), 0);
}

const dot = (a: number[], b: number[]): number => total(a, b, (x, y) => x * y);

const DISTANCES: Record<string, (a: number[], b: number[]) => number> = {
  "<->": (a, b) => Math.sqrt(total(a, b, (x, y) => (x - y) ** 2)),
  "<=>": (a, b) => 1 - dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)),
  "<#>": (a, b) => -dot(a, b),
  "<+>": (a, b) => total(a, b, (x, y) => Math.abs(x - y)),
};

async function column(sql: string): Promise<unknown[]> {
  return (await db.query(sql)).map((row) => Object.values(row)[0]);
}

function nearest(query: number, operator = "<->", where = "true"): string {
  return `SELECT id FROM items WHERE ${where} ORDER BY v ${operator} '[${point(query)}]' LIMIT 10`;
}

async function isIndexed(sql: string): Promise<boolean> {
  return /Index: .* searched [1-9]/.test((await column(`EXPLAIN ANALYZE ${sql}`)).join("\n"));
}

beforeAll(async () => {
  db = await (await import(ENTRY)).open(folder, { threads: 1 });
  const arrays = Array.from({ length: ROWS }, (_, id) => `{${point(id)}}`);
  await db.query(`CREATE TABLE items (id int PRIMARY KEY, v vector(${DIMENSION}))`);
  await db.query("INSERT INTO items SELECT n - 1, a::real[] FROM unnest($1::text[]) WITH ORDINALITY u(a, n)", [arrays]);
  await db.query("INSERT INTO items VALUES (-1, NULL)");
  await db.query("CHECKPOINT");
  for (const kind of ["l2", "cosine", "ip"]) await db.query(`CREATE INDEX ON items USING ivfpq (v vector_${kind}_ops)`);
}, 60_000);

afterAll(async () => {
  await db.close();
  rmSync(folder, { recursive: true });
});

test.each([
  ["' [ 1.5, -0, 1e-46 ,1.5e38 ] '::vector", "[1.5,-0,0,1.5e+38]"],
  ["ARRAY[1.5, 2]::vector(2)::real[]", "{1.5,2}"],
  ["'[1,2]'::vector * '[3,4]' - '[1,1]' || '[9]'", "[2,7,9]"],
  ["l2_normalize('[3,4]')", "[0.6,0.8]"],
  ["subvector('[1,2,3]', 0, 3)", "[1,2]"],
  ["'[0,0]'::vector <=> '[1,1]'", "NaN"],
  ["SELECT array_agg(DISTINCT v::vector) FROM unnest('{[1],[-2],[0],[-1]}'::text[]) v", "{[-2],[-1],[0],[1]}"],
])("%s is %s", async (expression, text) => {
  expect(await column(`SELECT (${expression})::text`)).toEqual([text]);
});

test.each([
  ["SELECT '[1,]'::vector", "22P02"],
  ["SELECT '[1]x'::vector", "22P02"],
  ["SELECT '[]'::vector", "22000"],
  ["SELECT '[NaN]'::vector", "22000"],
  ["SELECT '[4e38]'::vector", "22003"],
  ["SELECT '{1,NULL}'::real[]::vector", "22004"],
  ["SELECT '[3e38]'::vector + '[3e38]'", "22003"],
  ["SELECT v::vector(2) FROM items", "22000"],
  ["SELECT id FROM items ORDER BY v <-> '[1]' LIMIT 1", "22000"],
  ["CREATE INDEX ON items USING ivfpq (id)", "42804"],
  ["CREATE INDEX ON items USING ivfpq (v) WITH (lists = 0)", "22023"],
  ["CREATE EXTENSION postgis", "0A000"],
])("%s raises %s", async (sql, code) => {
  await expect(db.query(sql)).rejects.toMatchObject({ code });
});

test("the extension is listed once it is created", async () => {
  const listed = "SELECT extname FROM pg_extension";
  expect(await column(listed)).toEqual([]);
  await db.query("CREATE EXTENSION vector; CREATE EXTENSION IF NOT EXISTS vector");
  expect(await column(listed)).toEqual(["vector"]);
  expect(await column("SELECT typnamespace::regnamespace FROM pg_type WHERE typname = 'vector'")).toEqual(["public"]);
});

test.each(Object.keys(DISTANCES))("%s agrees with a scalar loop", async (operator) => {
  const found = await column(`SELECT v ${operator} '[${point(7)}]' FROM items WHERE id BETWEEN 0 AND 99 ORDER BY id`);
  expect(found).toEqual(
    Array.from({ length: 100 }, (_, id) => expect.closeTo(DISTANCES[operator](point(id), point(7)), 4)),
  );
});

test.each(["<->", "<=>", "<#>"])("the index for %s finds 95% of the neighbours", async (operator) => {
  const queries = Array.from({ length: 20 }, (_, at) => nearest(ROWS + at, operator));
  const run = async (): Promise<unknown[][]> => Promise.all(queries.map(column));
  await db.query("SET enable_indexscan = off");
  const exact = await run();
  await db.query("RESET enable_indexscan");
  const found = (await run()).flatMap((ids, at) => ids.filter((id) => exact[at].includes(id)));
  expect(await isIndexed(queries[0])).toBe(true);
  expect(found.length).toBeGreaterThanOrEqual(190);
});

test("a filter leaves as many rows as match", async () => {
  const thirds = (await column(nearest(5, "<->", "id % 3 = 1 AND id > 99"))) as number[];
  expect(thirds.filter((id) => id % 3 === 1 && id > 99)).toHaveLength(10);
  expect(await isIndexed(nearest(5, "<->", "id % 3 = 1"))).toBe(true);
  expect(await column(nearest(5, "<->", "id IN (-1, 5)"))).toEqual([5, -1]);
});

test("a search sees every write at once", async () => {
  await db.query(`DELETE FROM items WHERE id IN (0, 5); UPDATE items SET v = '[${point(5)}]' WHERE id = 6`);
  expect((await column(nearest(5)))[0]).toBe(6);
  expect(await column(nearest(6))).not.toContain(6);
  expect((await column(nearest(4000, "<->", "id % 2 = 0")))[0]).toBe(4000);
  expect(await isIndexed(nearest(5))).toBe(true);
});
