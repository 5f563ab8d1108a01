import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type Server, startServer } from "../colonnade/server.ts";
import { randomFrom } from "./data.ts";
import { openSession, type Session } from "./session.ts";

const folder = mkdtempSync(join(tmpdir(), "colonnade-series-"));
let server: Server;
let session: Session;

async function start(): Promise<void> {
  server = await startServer(["serve", folder, "--threads", "2"]);
  session = await openSession(server.port);
}

async function stop(): Promise<void> {
  await session.end();
  await server.stop();
}

beforeAll(start);

afterAll(async () => {
  await stop();
  rmSync(folder, { recursive: true });
});

/** A row at noon on each of five days. */
async function createDays(table: string, clauses = "TIMESTAMP(ts) PARTITION BY DAY"): Promise<void> {
  await session.rows(`CREATE TABLE ${table} AS (
    SELECT timestamp '2022-12-29 12:00' + n * interval '1 day' AS ts, n, n % 2 AS odd FROM generate_series(1, 5) n) ${clauses}`);
}

function partitions(table: string, columns = "name"): Promise<string[]> {
  return session.lines(`SELECT ${columns} FROM table_partitions('${table}')`);
}

test("QuestDB's spelling and the WITH form make the same table", async () => {
  await session.rows(`CREATE TABLE IF NOT EXISTS 'spelled' (timestamp TIMESTAMP, symbol SYMBOL CAPACITY 256 NOCACHE INDEX CAPACITY 8,
    v DOUBLE, l LONG, s STRING, b BYTE, h SHORT), INDEX(symbol) TIMESTAMP(timestamp) PARTITION BY DAY WAL DEDUP UPSERT KEYS(timestamp, symbol)`);
  await session.rows(`CREATE TABLE plain (timestamp timestamp, symbol text, v float8, l int8, s text, b int2, h int2)
    WITH (timestamp = timestamp, partition_by = day, dedup_upsert_keys = 'timestamp, symbol')`);
  const definition = (table: string): Promise<string[]> =>
    session.lines(`SELECT reloptions, attname, atttypid, attnotnull FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
      WHERE relname = '${table}' ORDER BY attnum`);
  expect(await definition("spelled")).toEqual(await definition("plain"));
  expect((await definition("plain"))[0]).toMatch(/partition_by=day.* \| timestamp \| 1114 \| t$/);
});

test.each([
  ["HOUR", ["2022-12-30T12", "2022-12-31T12", "2023-01-01T12", "2023-01-02T12", "2023-01-03T12"]],
  ["WEEK", ["2022-W52", "2023-W01"]],
  ["MONTH", ["2022-12", "2023-01"]],
  ["YEAR", ["2022", "2023"]],
  ["NONE", ["default"]],
  ["odd", ["0", "1"]],
])("partitions by %s have QuestDB's names", async (key, names) => {
  await createDays(`by_${key}`, `TIMESTAMP(ts) PARTITION BY ${key}`);
  expect(await partitions(`by_${key}`)).toEqual(names);
});

test("partitions are dropped, detached, attached and converted", async () => {
  await createDays("days");
  const numbers = async (): Promise<string> => (await session.lines("SELECT n FROM days")).join("");
  await session.rows("BEGIN; ALTER TABLE days DROP PARTITION LIST '2023-01-01', '2023-01-03'; ROLLBACK");
  await session.rows("ALTER TABLE days DROP PARTITION WHERE ts < '2022-12-30T06:00'");
  await session.rows("ALTER TABLE days DETACH PARTITION LIST '2023-01-01'");
  await session.rows(
    "ALTER TABLE days CONVERT PARTITION TO PARQUET WHERE ts > '2023-01-01' WITH (compression = 'zstd')",
  );
  expect(await numbers()).toBe("245");
  expect(await partitions("days", "index, name, numRows, active, detached, isParquet")).toEqual([
    "0 | 2022-12-31 | 1 | f | f | f",
    "1 | 2023-01-02 | 1 | f | f | t",
    "2 | 2023-01-03 | 1 | t | f | f",
    "null | 2023-01-01 | 1 | f | t | f",
  ]);
  await session.rows("ALTER TABLE days ATTACH PARTITION LIST '2023-01-01'");
  await session.rows("ALTER TABLE days CONVERT PARTITION TO NATIVE LIST '2023-01-02'");
  expect(await numbers()).toBe("2345");
  expect((await session.rows("SHOW PARTITIONS FROM days")).map((row) => row.slice(14).join())).toEqual(
    Array(4).fill("f,-1"),
  );
});

test.each([
  ["ts >= '2023-01-02'", []],
  ["ts >= dateadd('d', -1, timestamp '2023-01-03')", []],
  ["ts > dateadd('d', (date '2023-01-02' - current_date) - 1, timestamp_floor('d', now())) + '13 hours'", []],
  ["ts BETWEEN $1 AND $2", ["2023-01-02", "2023-01-04"]],
])("%s skips partitions", async (condition, values) => {
  await session.rows("DROP TABLE IF EXISTS pruned");
  await createDays("pruned");
  await session.rows("CHECKPOINT");
  const plan = await session.lines(`EXPLAIN ANALYZE SELECT sum(n) FROM pruned WHERE ${condition}`, values);
  expect(plan.join("\n")).toContain("Skipped: 3 of 5 files");
});

test("late rows and duplicates come out right in every tier, and after a restart", async () => {
  await session.rows(
    `CREATE TABLE m (ts TIMESTAMP, id SYMBOL, v LONG) TIMESTAMP(ts) PARTITION BY DAY WAL DEDUP UPSERT KEYS(ts, id)`,
  );
  const random = randomFrom(7);
  const model = new Map<string, number>();
  const moves = [
    "SELECT",
    "CHECKPOINT",
    "ALTER TABLE m CONVERT PARTITION TO PARQUET WHERE ts < '2026-01-03'",
    "SELECT",
    "restart",
    "VACUUM m",
  ];
  for (const [round, move] of [...moves, ...moves.slice(0, 4)].entries()) {
    const rows = Array.from({ length: 25 }, (_, row) => {
      const [time, id, value] = [
        `2026-01-0${1 + random(4)} 1${random(8)}:00:00`,
        ["a", "b", null][random(3)],
        round * 100 + row,
      ];
      model.delete(`${time} | ${id}`);
      model.set(`${time} | ${id}`, value);
      return `('${time}', ${id && `'${id}'`}, ${value})`;
    });
    await session.rows(`INSERT INTO m VALUES ${rows}`);
    await (move === "restart" ? stop().then(start) : session.rows(move));
    const expected = Array.from(model, ([key, value]) => `${key} | ${value}`);
    expected.sort((a, b) => a.slice(0, 19).localeCompare(b.slice(0, 19)));
    expect(await session.lines("SELECT * FROM m")).toEqual(expected);
    expect(await session.lines("SELECT * FROM m WHERE id = 'a' LATEST ON ts PARTITION BY id")).toEqual([
      expected.findLast((line) => line.includes("| a |")),
    ]);
    expect(await session.lines("SELECT last(v) FROM m SAMPLE BY 1y")).toEqual([expected.at(-1)?.split(" | ")[2]]);
  }
});

test("deduplication can be turned on and off, and leaves old rows alone", async () => {
  await createDays("twice");
  const doubled = async (): Promise<string[]> => {
    await session.rows("INSERT INTO twice SELECT DISTINCT * FROM twice WHERE n = 1");
    return session.lines("SELECT count() FROM twice");
  };
  await session.rows("INSERT INTO twice SELECT * FROM twice");
  await session.rows("ALTER TABLE twice DEDUP ENABLE UPSERT KEYS(ts)");
  expect(await doubled()).toEqual(["9"]);
  await session.rows("ALTER TABLE twice DEDUP DISABLE");
  expect(await doubled()).toEqual(["10"]);
});

test.each([
  ["CREATE TABLE x (ts TIMESTAMP) PARTITION BY DAY", "42P16"],
  ["CREATE TABLE x (ts LONG) TIMESTAMP(ts)", "42804"],
  ["CREATE TABLE x (ts TIMESTAMP) TIMESTAMP(at)", "42703"],
  ["CREATE TABLE x (ts TIMESTAMP, k INT) TIMESTAMP(ts) DEDUP UPSERT KEYS(k)", "42P16"],
  ["CREATE TABLE x (ts TIMESTAMP) TIMESTAMP(ts) BYPASS WAL DEDUP UPSERT KEYS(ts)", "42P16"],
  ["CREATE TABLE x (ts TIMESTAMP) TIMESTAMP(ts) PARTITION BY DAY TTL 3 DAYS", "0A000"],
  ["CREATE TABLE x (ts TIMESTAMP) WITH (parquet_compression = rar)", "22023"],
  ["CREATE TABLE x (ts TIMESTAMP); SELECT count() FROM x SAMPLE BY 1h", "42P16"],
  ["CREATE TABLE x (ts TIMESTAMP); ALTER TABLE x DROP PARTITION LIST 'default'", "42809"],
  ["INSERT INTO guarded (n) VALUES (1)", "23502"],
  ["UPDATE guarded SET ts = ts", "0A000"],
  ["ALTER TABLE guarded ALTER ts DROP NOT NULL", "42P16"],
  ["ALTER TABLE guarded SET (partition_by = month)", "0A000"],
  ["ALTER TABLE guarded DROP PARTITION LIST '2020-01-01'", "42704"],
  ["ALTER TABLE guarded DROP PARTITION WHERE n = 1", "42703"],
  ["ALTER TABLE guarded DETACH PARTITION LIST '2023-01-03'", "55000"],
  ["ALTER TABLE guarded ATTACH PARTITION LIST '2023-01-02'", "42710"],
  ["SHOW PARTITIONS FROM nothing", "42P01"],
])("%s is refused", async (sql, code) => {
  await createDays("IF NOT EXISTS guarded");
  await expect(session.rows(sql)).rejects.toMatchObject({ code });
});
