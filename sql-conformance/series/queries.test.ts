import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type Server, startServer } from "../colonnade/server.ts";
import { tablesOf, writeTables } from "./data.ts";
import { EQUIVALENTS } from "./equivalents.ts";
import { openSession, type Session } from "./session.ts";

const folder = mkdtempSync(join(tmpdir(), "colonnade-series-"));
let server: Server;
let session: Session;

beforeAll(async () => {
  writeTables(folder, tablesOf(1));
  server = await startServer(["serve", folder, "--threads", "3"]);
  session = await openSession(server.port);
  await session.rows(`CREATE TEMP TABLE m AS SELECT ts::timestamp, ts::timestamp + '1 day' AS seen, id, v FROM (VALUES
    ('2025-01-31 00:10', 'a', 1), ('2025-01-31 03:20', 'a', 7), ('2025-01-31 00:40', 'b', 3)) x(ts, id, v)`);
});

afterAll(async () => {
  await session.end();
  await server.stop();
  rmSync(folder, { recursive: true });
});

test.each(EQUIVALENTS)("%s", async (extended, plain) => {
  expect(await session.rows(extended)).toEqual(await session.rows(plain));
});

test.each([
  ["SELECT id, v FROM m LATEST ON ts PARTITION BY id", ["b | 3", "a | 7"]],
  ["SELECT count(), sum(v) FROM m LATEST ON ts PARTITION BY id GROUP BY ()", ["2 | 10"]],
  ["(SELECT id, v FROM m LATEST ON ts PARTITION BY id) WHERE v < 5", ["b | 3"]],
  ["SELECT v FROM (m WHERE v < 5 LATEST ON ts PARTITION BY id) WHERE id = 'a'", ["1"]],
  ["SELECT seen, sum(v) FROM m timestamp(seen) SAMPLE BY 1M", ["2025-02-01 00:00:00 | 11"]],
  [
    "SELECT x.ts, sum(v) FROM m x timestamp(ts) LATEST ON ts PARTITION BY id SAMPLE BY 1M",
    ["2025-01-01 00:00:00 | 10"],
  ],
  ["SELECT sum(v) FROM (SELECT * FROM m ORDER BY seen) SAMPLE BY 1h HAVING sum(v) > 5", ["7"]],
  [
    "WITH c AS (SELECT * FROM m timestamp(ts)) SELECT extract(hour FROM ts), last(v) FROM c SAMPLE BY 2h",
    ["0 | 3", "2 | 7"],
  ],
  [
    "SELECT max(v) a, max(v) b, min(v) c, sum(v) * 2 FROM m timestamp(ts) SAMPLE BY 1h FILL(PREV, LINEAR, PREV(a), 5) LIMIT 2",
    ["3 | 3 | 1 | 8", "3 | 4 | 3 | 10"],
  ],
  [
    "SELECT count() FROM m timestamp(ts) WHERE v > 9 SAMPLE BY 1d FROM '2025-01-01' TO '2025-01-03' FILL(0)",
    ["0", "0"],
  ],
  ["SELECT count() FROM m timestamp(ts) WHERE v > 9 SAMPLE BY 1d FILL(0)", []],
  [
    "SELECT ts, count() FROM m timestamp(ts) SAMPLE BY 2h FILL(0) ALIGN TO FIRST OBSERVATION",
    ["2025-01-31 00:10:00 | 2", "2025-01-31 02:10:00 | 1"],
  ],
  [
    "SELECT ts, count() FROM m timestamp(ts) SAMPLE BY 1M FROM '2024-12-01' TO '2025-02-02' FILL(0) ALIGN TO CALENDAR TIME ZONE 'America/New_York'",
    ["2024-12-01 05:00:00 | 0", "2025-01-01 05:00:00 | 3", "2025-02-01 05:00:00 | 0"],
  ],
  ["SELECT count(*) FROM trades ASOF JOIN quotes ON trades.sym = quotes.sym", ["300"]],
  ["SELECT v FROM m WHERE ts IN '2025-01-31T00' AND seen NOT IN '2025-01' AND position('2' IN '2025') = 1", ["1", "3"]],
  ["SELECT timestamp '2024-02-29 23:59:59.999999' IN '2024-02', timestamp '2025-01-01' IN '2024-12-31T23'", ["t | f"]],
  ["SELECT first(v), last(v) FROM (SELECT * FROM m timestamp(ts) ORDER BY v DESC)", ["7 | 1"]],
  ["SELECT count(*) FROM trades LT JOIN quotes ON (sym)", ["300"]],
  ["SELECT count(*) FROM m lt JOIN m rt USING (id)", ["5"]],
  ["SELECT count(*) FROM m asof JOIN m b ON asof.id = b.id", ["5"]],
  ["SELECT max(timestamp.a) FROM (SELECT 1) timestamp(a)", ["1"]],
  [
    "SELECT datediff('M', timestamp '2025-01-31', '2024-11-30 01:00'), dateadd('M', 1, timestamp '2025-01-31')",
    ["2 | 2025-02-28 00:00:00"],
  ],
  [
    "SELECT to_timezone(timestamp '2025-07-01', 'Europe/Berlin'), to_utc('2025-07-01', 'UTC+2')",
    ["2025-07-01 02:00:00 | 2025-06-30 22:00:00"],
  ],
])("%s", async (sql, lines) => {
  expect(await session.lines(sql)).toEqual(lines);
});

test("a view keeps its clauses and its timestamp", async () => {
  await session.rows(
    "CREATE VIEW hourly AS SELECT seen, max(ts) ts, count() FROM (SELECT ts, ts seen FROM trades) timestamp(seen) SAMPLE BY 1h",
  );
  expect(await session.rows("SELECT seen, sum(count)::int8 FROM hourly SAMPLE BY 1d")).toEqual(
    await session.rows("SELECT ts, count() FROM trades SAMPLE BY 1d"),
  );
});

test("every operand of SAMPLE BY can be a parameter", async () => {
  const sql = `SELECT ts, sum(v) FROM m timestamp(ts) WHERE id = $1
    SAMPLE BY 1d FROM $2 TO $3 FILL($4) ALIGN TO CALENDAR TIME ZONE $5 WITH OFFSET $6`;
  expect(await session.lines(sql, ["a", "2025-01-30", "2025-02-01", 9, "Europe/Berlin", "00:30"])).toEqual([
    "2025-01-28 23:30:00 | 9",
    "2025-01-29 23:30:00 | 9",
    "2025-01-30 23:30:00 | 8",
  ]);
});

// The error must point at the ^.
test.each([
  ["SELECT 'é', count() FROM trades SAMPLE BY 1h ORDER BY ^nothing", "42703"],
  ["SELECT 'é', count() FROM trades SAMPLE BY 1h FILL(1 +^) ORDER BY 1", "42601"],
  ["SELECT 1; SELECT count() FROM trades SAMPLE BY ^hour", "42601"],
  ["SELECT count() FROM trades SAMPLE BY^", "42601"],
  ["SELECT count() FROM trades SAMPLE BY 1h ALIGN TO ^NOON", "42601"],
  ["SELECT count() FROM trades SAMPLE BY ^1x", "22023"],
  ["SELECT count() FROM trades SAMPLE BY ^0s", "22023"],
  ["SELECT count() FROM m SAMPLE BY ^1h", "42P16"],
  ["SELECT count() FROM m timestamp(^v) SAMPLE BY 1h", "42804"],
  ["SELECT count() FROM trades SAMPLE BY 1h FILL(^1, 2)", "42601"],
  ["SELECT max(sym) FROM trades SAMPLE BY 1h FILL(^LINEAR)", "42804"],
  ["SELECT count() FROM trades SAMPLE BY 1h FROM ^ts", "42P10"],
  ["SELECT * FROM trades LATEST ON ts PARTITION BY sym, ^nothing", "42703"],
  ["SELECT * FROM trades LATEST ON ^n PARTITION BY sym", "42804"],
  ["SELECT * FROM trades t ASOF JOIN quotes ON (sym) TOLERANCE ^1M", "22023"],
  ["SELECT * FROM trades t ASOF JOIN quotes ON (^nothing)", "42703"],
  ["SELECT * FROM trades t ASOF JOIN quotes ON ^t.n > 5", "0A000"],
  ["SELECT * FROM trades t ^ASOF JOIN m", "42P16"],
  ["SELECT * FROM trades WHERE ts IN ^'2025-02-30'", "22008"],
  ["SELECT ^1h", "42601"],
])("%s", async (marked, code) => {
  const position = String([...marked].indexOf("^") + 1);
  await expect(session.rows(marked.replace("^", ""))).rejects.toMatchObject({ code, position });
});
