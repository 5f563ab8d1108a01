import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { beforeAll, describe, expect, test } from "vitest";
import { CLOUD_LIMITS } from "../../engine/limits.ts";
import type { TierOptions } from "../local/tier.ts";
import type { Fault } from "../testing/fault.ts";
import { Pair, rowsOf, writeTable } from "../testing/pair.ts";

const KB = 1024;
const MB = KB * KB;
const EVENTS = 40_000;

const pair = new Pair((folder) => {
  writeTable(join(folder, "events.parquet"), [EVENTS, 2000], {
    id: (row) => row,
    person: (row) => (row % 97 === 0 ? null : (row * 7919) % 30_011),
    kind: (row) => `kind ${(row * 31) % 7}`,
    note: (row) => `${(row * 104_729) % 65_537} `.padEnd(20, "x"),
  });
  writeTable(join(folder, "shards.parquet"), [7000, 10], { id: (row) => row, bucket: (row) => row % 5 });
  writeTable(join(folder, "wide.parquet"), [10_000, 250], {
    id: (row) => row,
    note: (row) => `${(row * 104_729) % 65_537}`.padEnd(1050),
  });
  writeFileSync(join(folder, "kinds.csv"), "kind,weight\nkind 0,5\nkind 1,7\nkind 9,1\n");
});
const { tier } = pair;

function withLimits(limits: TierOptions["limits"]): void {
  beforeAll(() => tier.start({ limits: { fragmentSlots: 8, workerSlots: 4, sweepMs: 500, ...limits } }));
}

function figure(plan: string, pattern: RegExp): number {
  expect(plan).toMatch(pattern);
  return Number(pattern.exec(plan)?.[1]);
}

function expectWithinLimits(plan: string): void {
  expect(figure(plan, /isolate memory (\d+)/)).toBeLessThan(128e6);
  expect(figure(plan, /RPC message (\d+)/)).toBeLessThan(32 * MB);
  expect(figure(plan, /subrequests (\d+)/)).toBeLessThan(10_000);
  expect(figure(plan, /open reads (\d+)/)).toBeLessThanOrEqual(6);
}

async function callsMade(): Promise<number> {
  const { calls } = await tier.observed();
  return (calls["FRAGMENT_DO.run"] ?? 0) + (calls["WORKER_DO.run"] ?? 0);
}

const SELF_JOIN = "FROM events a JOIN events b ON a.person = b.id";
const ENDLESS = "SELECT count(*) FROM events a, events b WHERE md5(a.note || b.note) < 'a'";

describe("with the limits of a deployment", () => {
  test("runs a small scan in the QueryDO, and shows what it pruned and what it cost", async () => {
    const plan = await pair.analyze("SELECT count(*), max(note) FROM events WHERE id BETWEEN 100 AND 2100");
    expect(plan).toContain("Fragments: 2 to scan; pruned 0 of 1 files, 18 of 20 row groups");
    expect(plan).toContain("Objects: 1 QueryDO, 0 FragmentDO, 0 WorkerDO");
    expect(figure(plan, /R2 reads: (\d+)/)).toBeGreaterThan(0);
    expect(figure(plan, /Cost: \$([\d.]+)/)).toBeGreaterThan(0);
  });

  test("reads many small row groups in few requests", async () => {
    const plan = await pair.analyze("SELECT sum(id) FROM shards WHERE bucket <> 9");
    expect(figure(plan, /R2 reads: (\d+)/)).toBeLessThan(20);
  });

  test("takes parameters and the session's settings", async () => {
    const sql = "SELECT to_timestamp(id)::text, (id / 7.0::float8)::text FROM events WHERE kind = $1 AND id = ANY ($2)";
    for (const client of [pair.local, pair.cloud]) {
      await client.query("SET TimeZone = 'Asia/Kathmandu'; SET extra_float_digits = -9");
    }
    await pair.expectSameRows(sql, ["kind 0", [7, 14, 15]]);
    for (const client of [pair.local, pair.cloud]) await client.query("RESET ALL");
  });

  test("joins cloud tables with local and temporary ones, and keeps at home what needs the session", async () => {
    const client = await pair.connect();
    writeFileSync(join(pair.ownFolder, "labels.csv"), "kind,label\nkind 1,one\nkind 2,two\n");
    await client.query("CREATE TEMP TABLE picked AS SELECT id FROM events WHERE id < 12");
    const sql = `SELECT id, label, (1259 + id * 0)::regclass, random() < 1
      FROM events JOIN labels USING (kind) JOIN picked USING (id) ORDER BY id`;
    expect(await rowsOf(client, sql)).toEqual([
      ["3", "two", "pg_class", "t"],
      ["5", "one", "pg_class", "t"],
      ["10", "two", "pg_class", "t"],
    ]);
    expect((await rowsOf(client, `EXPLAIN ${sql}`)).join("\n")).toMatch(/Cloud region.*Scan events/s);
  });

  test("streams a result of more than 32 MiB", async () => {
    const rows = await rowsOf(pair.cloud, "SELECT id, repeat(note, 45) FROM events");
    expect(rows.reduce((bytes, [, text]) => bytes + String(text).length, 0)).toBeGreaterThan(32 * MB);
    expect(rows.length).toBe(EVENTS);
    expect(rows.findIndex(([id], at) => Number(id) !== at)).toBe(-1);
  });

  test("serves others while more cursors than turns are left unread", async () => {
    const client = await pair.connect();
    const names = Array.from({ length: CLOUD_LIMITS.tasksAtOnce + 1 }, (_, at) => `c${at}`);
    await client.query("BEGIN");
    for (const name of names) {
      await client.query(`DECLARE ${name} CURSOR FOR SELECT id, repeat(note, 25) FROM events; FETCH 1 FROM ${name}`);
    }
    await pair.expectSameRows("SELECT count(*) FROM events WHERE person > 5");
    const rest = await rowsOf(client, "FETCH ALL FROM c0");
    expect([rest.length, rest.findIndex(([id], at) => Number(id) !== at + 1)]).toEqual([EVENTS - 1, -1]);
    await client.query("COMMIT");
    await pair.expectNoSpillFiles();
  });

  test("keeps within an isolate's memory while many queries share it", async () => {
    const sql = "SELECT max(md5(note)) FROM (SELECT note FROM wide ORDER BY note OFFSET 1) w";
    const clients = await Promise.all(Array.from({ length: 4 }, () => pair.connect()));
    const answers = await Promise.all(clients.map((client) => rowsOf(client, sql)));
    expect(answers).toEqual(clients.map(() => answers[0]));
    expectWithinLimits(await pair.analyze("SELECT max(id) FROM wide"));
  });

  test.each([
    ["{", "it is not JSON"],
    ['{"version":2}', "query wire version 2 is not supported"],
    ['{"version":1,"id":"x"}', "at id: Invalid UUID"],
  ])("refuses the request %s", async (body, message) => {
    const response = await tier.fetch("/v1/query", { method: "POST", body });
    expect(response.status).toBe(400);
    expect((await response.json()).error).toMatchObject({ code: "08P01", message: expect.stringContaining(message) });
  });
});

describe("with a task for each fragment", () => {
  withLimits({ smallWorkBytes: 0, taskBytes: 64 * KB });

  test("takes 700 fragments through two reducer tiers", async () => {
    const sql = "SELECT bucket, count(*), avg(id) FROM shards GROUP BY bucket";
    const plan = await pair.analyze(sql);
    expect(plan).toContain("700 tasks on FragmentDO, reduced 700 -> 28 -> 2");
    expect(plan).toContain("Reducer tiers: 2");
    expect(plan).toMatch(/calls in 2 levels/);
    expect(figure(plan, /subrequests (\d+)/)).toBeLessThanOrEqual(50);
    expectWithinLimits(plan);
    await pair.expectSameRows(sql);
  });

  test("scans no more than a limit needs", async () => {
    const sql = "SELECT id FROM shards WHERE bucket = 3 LIMIT 7";
    await pair.expectSameRows(sql);
    expect(figure(await pair.analyze(sql), /(\d+) tasks on FragmentDO/)).toBe(5);
  });

  test("starts no task that is far ahead of the client", async () => {
    const client = await pair.connect();
    await tier.inject([]);
    await client.query("BEGIN; DECLARE c CURSOR FOR SELECT repeat(md5(id::text), 1000) FROM shards; FETCH 1 FROM c");
    let calls = -1;
    while (calls < (await callsMade())) [calls] = await Promise.all([callsMade(), setTimeout(700)]);
    expect(calls).toBeLessThan(200);
    await client.query("COMMIT");
    await pair.expectNoSpillFiles();
  });
});

describe("with small tasks and narrow trees", () => {
  withLimits({
    ...{ smallWorkBytes: 0, taskBytes: 256 * KB, broadcastBytes: 64 * KB, frameBytes: 16 * KB },
    ...{ fanOut: 3, partialResultsMax: 4, reducerFanIn: 3, resultBytes: 2 * MB, spillFileBytes: 256 * KB },
  });

  test.each([
    "SELECT * FROM events",
    "SELECT id, weight FROM events LEFT JOIN kinds USING (kind) WHERE id % 3 = 0",
    "SELECT id FROM events WHERE id < 9000 UNION ALL SELECT person FROM events WHERE id > 30000",
    "SELECT * FROM events ORDER BY person DESC, id",
    "SELECT * FROM events ORDER BY kind, note, id OFFSET 20000 LIMIT 50",
    "SELECT * FROM events ORDER BY note DESC, id OFFSET 3 LIMIT 5",
    "SELECT kind, count(DISTINCT person), round(stddev(id), 6), min(note) FROM events GROUP BY ROLLUP (kind) ORDER BY 1",
    "SELECT a.id, b.id FROM events a ASOF JOIN events b ON a.kind = b.kind AND a.person >= b.id ORDER BY 1",
    "SELECT DISTINCT note FROM events ORDER BY 1",
    "SELECT id, rank() OVER (PARTITION BY person % 100 ORDER BY note) FROM events ORDER BY id",
    "SELECT count(*), count(a.id), sum(b.id) FROM events a FULL JOIN events b ON a.person = b.id",
    "WITH e AS MATERIALIZED (SELECT * FROM events) SELECT id FROM e WHERE person = (SELECT max(person) FROM e)",
    "SELECT id, (SELECT sum(1 / (id - id)) FROM events) FROM events WHERE id % 2 > 5",
  ])("answers as the server does: %s", (sql) => pair.expectSameRows(sql));

  test("partitions in levels, and calls through relays", async () => {
    const plan = await pair.analyze(`SELECT count(*), max(a.note || b.note) ${SELF_JOIN}`);
    expect(plan).toMatch(/\d+ partitions in [23] levels/);
    expect(plan).toMatch(/calls in 3 levels/);
    expectWithinLimits(plan);
  });

  test.each([
    "SELECT sum(1 / (id - 39000)) FROM events",
    "SELECT note::date FROM events ORDER BY 1",
    "SELECT (kind || '}')::int[] FROM events",
  ])("keeps the fields of the error of %s", async (sql) => {
    const failures = [pair.local, pair.cloud].map((client) => client.query(sql).catch((error) => error));
    const [{ code, message, detail }, actual] = await Promise.all(failures);
    expect(code).toMatch(/^22/);
    expect(actual).toMatchObject({ code, message, detail });
    await pair.expectNoSpillFiles();
  });

  test("stops the objects when the query is cancelled", async () => {
    const client = await pair.connect();
    await client.query("SET statement_timeout = 1500");
    await expect(client.query(ENDLESS)).rejects.toMatchObject({ code: "57014" });
    // The tasks would keep every turn at the engine for hours.
    await pair.expectSameRows("SELECT count(*) FROM events WHERE person > 5");
    await pair.expectNoSpillFiles();
  });

  /** Scans, partitions, joins and merges, and has too many rows to do without R2. */
  const FAULTY = "SELECT id, a.note, b.note FROM events a JOIN events b USING (id, kind) ORDER BY 2, 1";

  test.each<[string, Fault[]]>([
    ["R2 errors", [{ on: "DATA_BUCKET\\.(get|put)", effect: "fail", chance: 0.3, times: 4 }]],
    ["lost replies from R2", [{ on: "DATA_BUCKET\\.put", effect: "lose-reply", chance: 0.5, times: 4 }]],
    ["lost replies from objects", [{ on: "(FRAGMENT|WORKER)_DO\\.run", effect: "lose-reply", chance: 0.3, times: 4 }]],
    ["restarts of objects", [{ on: "(FRAGMENT|WORKER)_DO\\.run", effect: "restart", ms: 5, skip: 4, times: 3 }]],
    ["a restart of the QueryDO", [{ on: "QUERY_DO\\.fetch", effect: "restart", ms: 150, times: 1 }]],
  ])("answers in spite of %s, and leaves no files", async (_, faults) => {
    await tier.inject(faults);
    await pair.expectSameRows(FAULTY);
    expect((await tier.observed()).struck).toBeGreaterThan(0);
    await pair.expectNoSpillFiles();
  });

  test.each<[string, Fault, string]>([
    ["R2", { on: "DATA_BUCKET\\.put", effect: "fail", skip: 3 }, "58030"],
    ["the objects", { on: "WORKER_DO\\.run", effect: "fail", skip: 3 }, "58000"],
  ])("reports a lasting failure of %s, and leaves no files", async (_, fault, code) => {
    await tier.inject([fault]);
    await expect(pair.cloud.query(FAULTY)).rejects.toMatchObject({ code });
    await pair.expectNoSpillFiles();
  });

  test("reports a result that is cut off, and does not start it again", async () => {
    const client = await pair.connect();
    await client.query("BEGIN; DECLARE c CURSOR FOR SELECT repeat(note, 60) FROM events; FETCH 1 FROM c");
    await tier.restartObject("QUERY_DO", "query-enam");
    await expect(client.query("MOVE ALL IN c")).rejects.toMatchObject({ code: "58000" });
    await pair.expectNoSpillFiles();
  });
});

describe("with 1 MB for a task's rows", () => {
  withLimits({ operatorBytes: MB, taskBytes: MB, smallWorkBytes: 0, broadcastBytes: 64 * KB });

  test.each([
    ["sorts", "SELECT id FROM wide ORDER BY note, id"],
    ["joins", "SELECT count(*), max(md5(a.note || b.kind)) FROM events b JOIN wide a USING (id)"],
  ])("%s ten times as much, through R2 and WorkerDOs", async (_, sql) => {
    await tier.inject([]);
    await pair.expectSameRows(sql);
    const { calls } = await tier.observed();
    expect(calls["WORKER_DO.run"]).toBeGreaterThan(4);
    expect(calls["DATA_BUCKET.put"]).toBeGreaterThan(0);
    await pair.expectNoSpillFiles();
  });
});
