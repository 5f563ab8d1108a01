import type pg from "pg";
import { expect, test } from "vitest";
import { CLOUD_SEGMENTS_MERGED } from "../../engine/limits.ts";
import { useServer } from "../../server/testing/server.ts";
import { textRows } from "../../server/testing/text-rows.ts";
import type { TableList } from "../protocol.ts";
import { folderOf } from "../testing/files.ts";
import { useCloudServer, useTier } from "../testing/tier.ts";

const tier = useTier();
const [first, second] = [useCloudServer(tier), useCloudServer(tier)];
const local = useServer();

async function segmentsOf(name: string): Promise<readonly string[] | undefined> {
  const { tables }: TableList = await (await tier.fetch("/v1/tables")).json();
  return tables?.find((table) => table.name === name)?.segments;
}

function codeOf(client: pg.Client, sql: string): Promise<string> {
  return client.query(sql).then(
    () => "00000",
    (error) => error.code,
  );
}

test("a table that one server makes is written and read by another, with its rules", async () => {
  const [one, other] = [await first.connect(), await second.connect()];
  await one.query("CREATE TABLE t (id int NOT NULL CHECK (id > 0), tags text[] DEFAULT '{new}', price numeric(6,2))");
  expect(await textRows(other, "TABLE t")).toEqual([]);
  expect((await other.query("INSERT INTO t (id, price) VALUES ($1, $2) RETURNING *", [1, 1.5])).rows).toEqual([
    { id: 1, tags: ["new"], price: "1.50" },
  ]);
  await other.query("INSERT INTO t SELECT id + 1, NULL, price * 2 FROM t");
  expect(await codeOf(other, "INSERT INTO t VALUES (3), (NULL)")).toBe("23502");
  expect(await codeOf(other, "INSERT INTO t VALUES (0)")).toBe("23514");
  expect(await textRows(one, "TABLE t")).toEqual(["1|{new}|1.50", "2|NULL|3.00"]);
  await other.query("COMMENT ON COLUMN t.id IS 'a note of this server'");
  const rules = "SELECT is_nullable, column_default FROM information_schema.columns WHERE table_name = 't'";
  expect(await textRows(other, `${rules} ORDER BY ordinal_position`)).toEqual([
    "NO|NULL",
    "YES|'{new}'::text[]",
    "YES|NULL",
  ]);
});

test("a transaction reads its own rows, and nobody else does until it commits", async () => {
  const [one, other] = [await first.connect(), await second.connect()];
  await one.query("CREATE TABLE a AS SELECT 1 AS n; CREATE TABLE b (n int)");
  await one.query("BEGIN; INSERT INTO a VALUES (2); INSERT INTO b TABLE a; SAVEPOINT s; INSERT INTO a VALUES (4)");
  const sums = "SELECT (SELECT sum(n) FROM a), (SELECT sum(n) FROM b)";
  expect([await textRows(one, sums), await textRows(other, sums)]).toEqual([["7|3"], ["1|NULL"]]);
  await one.query("ROLLBACK TO s; COMMIT");
  await one.query("BEGIN; INSERT INTO a VALUES (8); DROP TABLE b; ROLLBACK");
  expect(await textRows(other, sums)).toEqual(["3|3"]);
});

test("rows are split by partition value, and found by it", async () => {
  const client = await first.connect();
  await client.query("CREATE TABLE sales (region text, n int) PARTITION BY LIST (region)");
  await client.query("INSERT INTO sales SELECT 'r' || n % 4, n FROM generate_series(1, 1000) n");
  const plan = await textRows(client, "EXPLAIN ANALYZE SELECT sum(n) FROM sales WHERE region = 'r1'");
  expect(plan.join("\n")).toContain("Skipped: 3 of 4 files");
  expect(await textRows(client, "SELECT count(*) FROM sales WHERE region <> 'r1'")).toEqual(["750"]);
});

test("twenty concurrent inserts land once each through lost replies, and their segments are joined", async () => {
  const clients = await Promise.all(Array.from({ length: 20 }, (_, at) => (at % 2 ? first : second).connect()));
  await clients[0].query("CREATE TABLE busy (n int)");
  await tier.inject([{ on: "MASTER_DO.commit|put .*manifests/", effect: "lose-reply", chance: 0.2 }]);
  await Promise.all(clients.map((client, at) => client.query("INSERT INTO busy VALUES ($1)", [at % 10])));
  await tier.inject([]);
  let count = 20;
  for (; ((await segmentsOf("busy"))?.length ?? 0) >= CLOUD_SEGMENTS_MERGED && count < 40; count++) {
    await clients[0].query("INSERT INTO busy VALUES (0)");
  }
  expect((await segmentsOf("busy"))?.length).toBeLessThan(CLOUD_SEGMENTS_MERGED);
  expect(await textRows(clients[1], "SELECT count(*), sum(n) FROM busy")).toEqual([`${count}|90`]);
});

test("a dropped table is gone, and rows that were meant for it do not reach its namesake", async () => {
  const [one, other] = [await first.connect(), await second.connect()];
  await one.query("CREATE TABLE d (n int)");
  await other.query("BEGIN; INSERT INTO d VALUES (1)");
  await one.query("DROP TABLE d; CREATE TABLE d (n int)");
  expect(await codeOf(other, "COMMIT")).toBe("40001");
  expect(await textRows(other, "TABLE d")).toEqual([]);
  await other.query("DROP TABLE d");
  expect(await codeOf(other, "TABLE d")).toBe("42P01");
  await one.query("CREATE SCHEMA s; CREATE TABLE s.inner (n int)");
  await one.query("DROP SCHEMA s CASCADE");
  expect(await segmentsOf("inner")).toBeUndefined();
});

test.each([
  "UPDATE t SET id = 1",
  "DELETE FROM t",
  "TRUNCATE t",
  "ALTER TABLE t ADD more int",
  "ALTER TABLE t ADD UNIQUE (id)",
  "ALTER TABLE t RENAME TO u",
  "SHOW PARTITIONS FROM sales",
  "ALTER TABLE sales DROP PARTITION LIST 'r1'",
  "CREATE UNIQUE INDEX ON t (id)",
  "CREATE TABLE u (id int PRIMARY KEY)",
  "CREATE TABLE u (id serial)",
  "CREATE TYPE mood AS ENUM ('ok'); CREATE TABLE u (m mood)",
  "CREATE TABLE u (n int) WITH (cloud = false); INSERT INTO t VALUES (9)",
])("%s raises 0A000", async (sql) => {
  expect(await codeOf(await first.connect(), sql)).toBe("0A000");
});

test("a table can be kept local", async () => {
  const client = await first.connect();
  await client.query("CREATE TABLE here (id serial PRIMARY KEY) WITH (cloud = false); INSERT INTO here DEFAULT VALUES");
  expect([await textRows(client, "TABLE here"), await segmentsOf("here")]).toEqual([["1"], undefined]);
});

test("a push carries own tables from a running server, and never replaces rows that were written in the cloud", async () => {
  const [here, there] = [await local.connect(), await first.connect()];
  await here.query("CREATE TABLE own (n int, s text); INSERT INTO own SELECT n, n FROM generate_series(1, 5) n");
  await here.query("CREATE TABLE keyed (n int PRIMARY KEY); INSERT INTO keyed VALUES (1)");
  await here.query("CHECKPOINT");
  await here.query("DELETE FROM own WHERE n = 2; ALTER TABLE own ADD z int DEFAULT 7, ALTER n TYPE bigint");
  await tier.push(local.folder);
  expect(await textRows(there, "TABLE own")).toEqual(await textRows(here, "TABLE own"));
  expect(await tier.push(local.folder)).toContain("Uploaded 0 B");
  expect(await codeOf(there, "INSERT INTO keyed VALUES (1)")).toBe("0A000");
  await there.query("INSERT INTO own VALUES (9)");
  const { stderr } = await tier.run("cloud", "push", folderOf({ "own.csv": "n\n1\n" }));
  expect(stderr).toContain('relation "own" already exists in the cloud with rows of its own');
  expect(await textRows(there, "SELECT count(*), sum(z) FROM own")).toEqual(["5|35"]);
});
