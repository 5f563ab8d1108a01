// stores/ holds a store of each format version, as that release wrote it. They are never written again.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { cleanEnvironment, MAIN, startServer } from "../colonnade/server.ts";
import { FOLDER } from "./transcripts.ts";

test("a store of version 1 opens with all that it declared", async () => {
  const flags = ["--store", `${FOLDER}stores/version-1`, "--read-only", "--threads", "1"];
  const server = await startServer(["serve", `${FOLDER}files`, ...flags], { env: { COLONNADE_PASSWORD: "owner" } });
  const { host, port } = server;
  const client = new pg.Client({ host, port, user: "bi", password: "fixture", database: "shop", ssl: false });
  onTestFinished(async () => {
    await client.end();
    await server.stop();
  });
  await client.connect();
  const lines = async (text: string): Promise<string[]> =>
    (await client.query({ text, rowMode: "array" })).rows.map((row) => row.join("|"));

  expect(await lines("SELECT id, totals::text, noon::text FROM top ORDER BY id")).toEqual([
    "11|{7.00}|2024-01-01 03:00:00+00",
    "12|{9.00}|2024-01-01 03:00:00+00",
  ]);
  expect(await lines("SELECT max(number), current_setting('statement_timeout') FROM sales.large")).toEqual(["12|1min"]);
  await expect(lines("TABLE orders")).rejects.toMatchObject({ code: "42501" });
  expect(
    await lines(`SELECT conname, pg_get_constraintdef(oid), obj_description(oid, 'pg_constraint')
      FROM pg_constraint WHERE connamespace = 'public'::regnamespace ORDER BY 1`),
  ).toEqual([
    "customers_id_not_null|NOT NULL id|",
    "customers_name_key|UNIQUE NULLS NOT DISTINCT (name)|",
    "customers_pkey|PRIMARY KEY (id)|Key",
    "customers_region_not_null|NOT NULL region|",
    "orders_customer_id_fkey|FOREIGN KEY (customer_id) REFERENCES customers(id) MATCH FULL ON UPDATE RESTRICT ON DELETE CASCADE NOT VALID|",
  ]);
  expect(
    await lines(`SELECT obj_description('orders'::regclass, 'pg_class'), col_description('orders'::regclass, 1),
      obj_description('sales'::regnamespace, 'pg_namespace'), shobj_description(oid, 'pg_database')
      FROM pg_database WHERE datname = current_database()`),
  ).toEqual(["Orders|Number|Reports|Shop"]);
  expect(await lines("SELECT rolconnlimit, rolvaliduntil::text FROM pg_roles WHERE rolname = 'bi'")).toEqual([
    "5|2999-01-01 00:00:00+00",
  ]);
});

/** Runs SQL on a copy of a store, and gives the lines of the results. */
function onCopyOf(version: string): (sql: string) => string[] {
  const folder = fs.mkdtempSync(join(tmpdir(), "colonnade-test-"));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  fs.cpSync(`${FOLDER}stores/${version}`, folder, { recursive: true });
  const flags = ["--store", folder, "--threads", "1", "--format", "csv"];
  return (sql) =>
    execFileSync(process.execPath, [MAIN, "query", sql, `${FOLDER}files`, ...flags], { env: cleanEnvironment() })
      .toString()
      .trimEnd()
      .split("\n");
}

test("a store of version 1 takes tables, and keeps what it declared", () => {
  const query = onCopyOf("version-1");
  query("CREATE TABLE kept AS SELECT id FROM top");
  expect(query("SELECT sum(id) FROM kept JOIN top USING (id)")).toEqual(["sum", "23"]);
});

test("a store of version 2 keeps enums, defaults, generated columns, checks and indexes", () => {
  const query = onCopyOf("version-2-definitions");
  expect(
    query(`INSERT INTO people (email) VALUES ('B@x'), ('A@X') ON CONFLICT DO NOTHING;
      SELECT id, mood, folded, team FROM people ORDER BY mood;
      SELECT conname FROM pg_constraint WHERE conrelid = 'people'::regclass AND contype IN ('c', 'f') ORDER BY 1;
      SELECT indexname FROM pg_indexes WHERE tablename = 'people' ORDER BY 1`),
  ).toEqual([
    ...["id,mood,folded,team", "11,sad,b@x,", "10,glad,a@x,1"],
    ...["conname", "people_email_check", "people_team_fkey"],
    ...["indexname", "by_mood", "one_address", "people_pkey"],
  ]);
});

// It was left by a kill: its last transaction is only in the log.
test("a store of version 2 opens with its log, native and Parquet files, deleted rows and detached partition", () => {
  const query = onCopyOf("version-2");
  expect(
    query(`ALTER TABLE readings ATTACH PARTITION LIST '2027-03-07';
      INSERT INTO items (name) VALUES ('new'); TABLE items; TABLE readings; TABLE dear`),
  ).toEqual([
    ...["id,name,price,stock", "1,bolt,0.25,7", "3,washer,0.05,7", "4,rivet,0.40,7", "6,clip,0.30,7", "5,pin,0.15,8"],
    "1031,new,,7",
    ...["ts,sensor,value", "2027-03-07 10:00:00,a,1", "2027-03-08 10:00:00,a,2"],
    ...["2027-03-09 09:00:00,b,5", "2027-03-09 10:00:00,b,4"],
    ...["name", "rivet", "clip"],
  ]);
});
