// A statement that keeps its plan must answer as a new one would, whatever has changed since.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Client } from "pg";
import { expect, test } from "vitest";
import { useServer } from "./testing/server.ts";

const server = useServer();

/** Often enough for the plan to be kept and then used. */
async function settled(client: Client, text: string, values?: unknown[]): Promise<unknown> {
  const run = async () => (await client.query({ text, values, rowMode: "array" })).rows[0]?.[0];
  const first = await run();
  for (let again = 0; again < 3; again++) expect(await run()).toEqual(first);
  return first;
}

test("a file that is rewritten, and a temporary table that hides it", async () => {
  const client = await server.connect();
  const sql = "SELECT sum(n)::int FROM amounts";
  writeFileSync(join(server.folder, "amounts.csv"), "n\n1\n2\n");
  expect(await settled(client, sql)).toBe(3);
  writeFileSync(join(server.folder, "amounts.csv"), "m,n\n0,10\n0,20\n");
  expect(await settled(client, sql)).toBe(30);
  await client.query("BEGIN; CREATE TEMP TABLE amounts AS SELECT 7 AS n");
  expect(await settled(client, sql)).toBe(7);
  await client.query("INSERT INTO amounts VALUES (1)");
  expect(await settled(client, sql)).toBe(8);
  await client.query("ROLLBACK");
  expect(await settled(client, sql)).toBe(30);
});

test("a view that is replaced by another connection", async () => {
  const [client, other] = [await server.connect(), await server.connect()];
  await other.query("CREATE VIEW inside AS SELECT 1 AS n; CREATE VIEW outside AS SELECT n FROM inside");
  expect(await settled(client, "TABLE outside")).toBe(1);
  await other.query("CREATE OR REPLACE VIEW inside AS SELECT 2 AS n");
  expect(await settled(client, "TABLE outside")).toBe(2);
});

test("a setting", async () => {
  const client = await server.connect();
  const sql = "SELECT '2026-01-01 00:00'::timestamptz AT TIME ZONE 'UTC' || current_setting('application_name')";
  await client.query("SET application_name = ' a'");
  expect(await settled(client, sql)).toBe("2026-01-01 00:00:00 a");
  await client.query("SET TimeZone = 'Asia/Tokyo'; SET application_name = ' b'");
  expect(await settled(client, sql)).toBe("2025-12-31 15:00:00 b");
});

test.each(["now()", "'now'::timestamptz", "statement_timestamp()", "random()"])("%s is new each time", async (call) => {
  const client = await server.connect();
  const seen = new Set();
  for (let run = 0; run < 5; run++) seen.add((await client.query(`SELECT (${call})::text AS v`)).rows[0].v);
  expect(seen.size).toBe(5);
});

test("a name that comes to exist", async () => {
  const client = await server.connect();
  const sql = "SELECT to_regclass('later') IS NOT NULL";
  expect(await settled(client, sql)).toBe(false);
  await client.query("CREATE VIEW later AS SELECT 1");
  expect(await settled(client, sql)).toBe(true);
});

test("the parameters, and their absence", async () => {
  const client = await server.connect();
  expect(await settled(client, "SELECT $1::float8::text", ["0"])).toBe("0");
  expect(await settled(client, "SELECT $1::float8::text", ["-0"])).toBe("-0");
  await expect(client.query("SELECT $1::float8::text")).rejects.toMatchObject({ code: "42P02" });
});
