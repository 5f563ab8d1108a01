// The built product, through node-postgres.
import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { useServer } from "./testing/server.ts";

const server = useServer("--memory", "64MB");

function putFile(name: string, text: string): void {
  writeFileSync(join(server.folder, ".next"), text);
  renameSync(join(server.folder, ".next"), join(server.folder, name));
}

test("parameters of the common types come back as they went", async () => {
  const client = await server.connect();
  const values = [7, "é", true, new Date("2024-02-29T12:00:00.123Z"), Buffer.of(0, 255), [1, null], { a: [1] }, null];
  const text = "SELECT $1::int, $2::text, $3::bool, $4::timestamptz, $5::bytea, $6::int[], $7::jsonb, $8::date";
  expect((await client.query({ text, values, rowMode: "array" })).rows).toEqual([values]);
});

test("the session knows who connected", async () => {
  const client = await server.connect({ user: "ann", database: "shop" });
  expect((await client.query("SELECT current_user AS a, current_database() AS b")).rows).toEqual([
    { a: "ann", b: "shop" },
  ]);
});

test("without ORDER BY, a table's columns are listed in its own order, whatever they are joined to", async () => {
  const client = await server.connect();
  await client.query("CREATE TEMP TABLE mixed (a timestamptz, b int, c text[], d bool, e int)");
  for (const text of [
    "SELECT attname FROM pg_type t JOIN pg_attribute ON t.oid = atttypid WHERE attrelid = 'mixed'::regclass AND attnum > 0",
    "SELECT column_name FROM information_schema.columns JOIN pg_type ON typname = udt_name WHERE table_name = 'mixed'",
  ]) {
    expect((await client.query({ text, rowMode: "array" })).rows.join("")).toBe("abcde");
  }
});

test("a large result arrives whole and in order, also in pages", async () => {
  const client = await server.connect();
  const expected = Array.from({ length: 30_000 }, (_, index) => [index + 1, `row ${index + 1}`]);
  for (const rows of [undefined, 777]) {
    const query = { text: "SELECT g, 'row ' || g FROM generate_series(1, 30000) g", rowMode: "array", rows };
    expect((await client.query(query)).rows).toEqual(expected);
  }
});

test("a named statement follows its file, until the columns change", async () => {
  const client = await server.connect();
  const query = { name: "read", text: "SELECT * FROM changing" };
  putFile("changing.csv", "a\nx\n");
  expect((await client.query(query)).rows).toEqual([{ a: "x" }]);
  putFile("changing.csv", "a\nyy\n");
  expect((await client.query(query)).rows).toEqual([{ a: "yy" }]);
  putFile("changing.csv", "a,b\nx,y\n");
  await expect(client.query(query)).rejects.toMatchObject({ code: "0A000", routine: "RevalidateCachedQuery" });
});

test("REPEATABLE READ does not see a file that appears later", async () => {
  const client = await server.connect();
  await client.query("BEGIN ISOLATION LEVEL REPEATABLE READ; SAVEPOINT s");
  await expect(client.query("TABLE late")).rejects.toMatchObject({ code: "42P01" });
  putFile("late.csv", "a\nx\n");
  await expect(client.query("ROLLBACK TO s; TABLE late")).rejects.toMatchObject({ code: "42P01" });
  await client.query("ROLLBACK");
  expect((await client.query("TABLE late")).rowCount).toBe(1);
});

test("EXPLAIN runs the query only with ANALYZE", async () => {
  const client = await server.connect();
  const failing = "SELECT 1 / (g - 2) FROM generate_series(1, 3) g";
  expect((await client.query(`EXPLAIN ${failing}`)).fields).toMatchObject([{ name: "QUERY PLAN" }]);
  await expect(client.query(`EXPLAIN ANALYZE ${failing}`)).rejects.toMatchObject({ code: "22012" });
  const { rows } = await client.query("EXPLAIN (ANALYZE, COSTS off) SELECT $1::int", [1]);
  expect(rows.at(-1)["QUERY PLAN"]).toMatch(/^Execution Time: /);
});

test.each([
  ["UPDATE file SET a = '1'", "UPDATE on a table that is read from files"],
  ["INSERT INTO file VALUES ('x')", "INSERT on a table that is read from files"],
  ["DROP TABLE file", "DROP on a table that is read from files"],
  ["EXPLAIN (FORMAT yaml) SELECT 1", "EXPLAIN format YAML"],
  ["SET client_encoding = 'SJIS'", 'client encoding "SJIS"'],
  ["SET standard_conforming_strings = off", 'setting standard_conforming_strings to "off"'],
])("%s names what is missing", async (sql, feature) => {
  putFile("file.csv", "a\nx\n");
  const failure = { code: "0A000", message: `${feature} is not supported` };
  await expect((await server.connect()).query(sql)).rejects.toMatchObject(failure);
});

describe("temporary tables", () => {
  test("belong to one session, hide a file, and do not change an earlier view", async () => {
    putFile("shadowed.csv", "a\nfile\n");
    const [owner, other] = [await server.connect(), await server.connect()];
    await owner.query("CREATE TEMP VIEW v AS TABLE shadowed; CREATE TEMP TABLE shadowed AS SELECT 'temp' AS a");
    expect((await owner.query("TABLE shadowed")).rows).toEqual([{ a: "temp" }]);
    expect((await owner.query("TABLE v")).rows).toEqual([{ a: "file" }]);
    expect((await other.query("TABLE shadowed")).rows).toEqual([{ a: "file" }]);
  });

  test("an insert that is stopped adds nothing", async () => {
    const client = await server.connect();
    await client.query("CREATE TEMP TABLE t (a int); INSERT INTO t VALUES (1); SET statement_timeout = 50");
    const endless = "INSERT INTO t SELECT 0 FROM generate_series(1, 100000) a, generate_series(1, 100000) b";
    await expect(client.query(endless)).rejects.toMatchObject({ code: "57014" });
    await client.query("RESET statement_timeout");
    expect((await client.query("TABLE t")).rows).toEqual([{ a: 1 }]);
  });

  test("a view cannot be made to read itself", async () => {
    const client = await server.connect();
    await client.query("CREATE TEMP VIEW a AS SELECT 1 AS n; CREATE TEMP VIEW b AS TABLE a");
    await expect(client.query("CREATE OR REPLACE TEMP VIEW a AS TABLE b")).rejects.toMatchObject({ code: "42P17" });
  });

  test("count against the memory limit until they are gone", async () => {
    const client = await server.connect();
    const create = (name: string): Promise<unknown> =>
      client.query(`CREATE TEMP TABLE ${name} AS SELECT repeat('x', 100) || g FROM generate_series(1, 330000) g`);
    await create("first");
    await expect(create("second")).rejects.toMatchObject({ code: "53200" });
    await client.query("DROP TABLE first");
    await create("second");
  });
});
