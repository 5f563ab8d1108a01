import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parquetWriteBuffer } from "hyparquet-writer";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { FolderCatalog } from "../../engine/catalog/folder.ts";
import { frameJsonRows, frameRows } from "../../engine/columnar/qmcb/index.ts";
import { DEFAULT_ENVIRONMENT as environment } from "../../engine/environment.ts";
import { startQuery } from "../../engine/exec/query.ts";
import { optimize } from "../../engine/plan/optimize.ts";
import { explainedLines } from "../../engine/plan/stages/explain.ts";
import { bindQuery, parseSql } from "../../engine/sql/index.ts";
import { type Host, startHost } from "./node-host.ts";

const MEMORY_BYTES = 64 * 2 ** 20;
const ROWS = 60_000;
const ENDLESS =
  "SELECT count(*) FROM numbers, generate_series(1, 1000) a, generate_series(1, 100000) b WHERE n + a < -b";

const directory = mkdtempSync(join(tmpdir(), "colonnade-host-"));
let host: Host;

beforeAll(async () => {
  const data = Array.from({ length: ROWS }, (_, row) => row);
  const file = parquetWriteBuffer({ columnData: [{ name: "n", data, type: "INT32" }], rowGroupSize: 10_000 });
  writeFileSync(join(directory, "numbers.parquet"), new Uint8Array(file));
  host = await startHost({
    locations: { served: { kind: "disk", path: directory }, store: join(directory, ".store"), mounts: [] },
    threads: 3,
    memoryBytes: MEMORY_BYTES,
  });
});

afterAll(async () => {
  await host.close();
  rmSync(directory, { recursive: true });
});

async function start(text, signal = new AbortController().signal) {
  const [{ node }] = await parseSql(text);
  const { plan, columns, fields } = await bindQuery(node.SelectStmt, {
    text,
    catalog: new FolderCatalog(host.store),
    environment,
  });
  const options = { environment, runner: host.runner, signal, analyzed: true };
  const query = await startQuery(optimize(plan, { parameters: [], environment, columns }), options);
  return { ...query, types: fields.map((field) => field.type) };
}

async function rowsOf({ frames, types }) {
  const rows = [];
  for await (const frame of frames) rows.push(...frameJsonRows(frame, types, environment).map(Object.values));
  return rows;
}

/** Asking for all of it makes the caches give way too. */
async function expectMemoryBack() {
  const nearlyAll = MEMORY_BYTES - 2 ** 20;
  for (const bytes of [nearlyAll, MEMORY_BYTES - nearlyAll]) {
    await vi.waitFor(() => expect(host.budget.tryReserve(bytes)).toBe(true), 30_000);
  }
  host.budget.release(MEMORY_BYTES);
}

async function expectServing() {
  expect(await rowsOf(await start("SELECT sum(n) FROM numbers"))).toEqual([[(ROWS * (ROWS - 1)) / 2]]);
  await expectMemoryBack();
}

test("rows from several threads come in the table's order", async () => {
  const rows = await rowsOf(await start("SELECT n FROM numbers WHERE n % 7 = 0"));
  expect(rows.flat()).toEqual(Array.from({ length: Math.ceil(ROWS / 7) }, (_, index) => index * 7));
});

test("a result far larger than memory streams through", async () => {
  let rows = 0;
  for await (const frame of (await start("SELECT n::int8 << 40, a FROM numbers, generate_series(1, 300) a")).frames)
    rows += frameRows(frame);
  expect(rows).toBe(ROWS * 300);
});

test("a reader that leaves early stops every task", async () => {
  for await (const _ of (await start("SELECT * FROM numbers, generate_series(1, 100000) a")).frames) break;
  await expectServing();
});

test.each([ENDLESS, "SELECT pg_sleep(3600)"])("a signal stops %s with its reason", async (text) => {
  const controller = new AbortController();
  const rows = rowsOf(await start(text, controller.signal));
  expect(await rowsOf(await start("SELECT count(*) FROM numbers WHERE n < 5"))).toEqual([[5]]);
  controller.abort(new Error("enough"));
  await expect(rows).rejects.toThrow("enough");
  await expectServing();
});

test.each([
  ["SELECT sum(1 / (n - 45000)) FROM numbers", "22012"],
  ["SELECT array_agg(n + a) FROM numbers, generate_series(1, 1000) a", "53200"],
])("%s fails with %s and frees its memory", async (text, code) => {
  await expect(rowsOf(await start(text))).rejects.toMatchObject({ code });
  await expectServing();
});

test("a worker that dies fails its query and is replaced", async () => {
  const failure = rowsOf(await start(ENDLESS)).catch((error) => error);
  await rowsOf(await start("SELECT max(n) FROM numbers"));
  await host.close();
  expect(await failure).toMatchObject({ code: "58000", message: expect.stringContaining("worker thread ended") });
  await expectServing();
});

test("the workers' caches give way when another thread needs the memory", async () => {
  const isCached = async () => {
    const query = await start("SELECT sum(n) FROM numbers");
    await rowsOf(query);
    return explainedLines(await query.explain(true))
      .join()
      .includes("Bytes read: 0 ");
  };
  await isCached();
  expect(await isCached()).toBe(true);
  await expectMemoryBack();
  expect(await isCached()).toBe(false);
});

test("EXPLAIN shows the stages, the filter groups and what was skipped", async () => {
  const query = await start(
    "SELECT n % 10, count(*) FROM numbers WHERE n >= 35000 OR n IN (1, 2) GROUP BY 1 ORDER BY 2 DESC LIMIT 3",
  );
  expect(explainedLines(await query.explain(false)).join("\n")).toMatchInlineSnapshot(`
    "TopN count=3 offset=0 [count DESC]
      Project [key, COALESCE(count, 0)]
        Aggregate final [sum_int8(count)]
            Group by: key
          Broadcast from stage 1 on all threads
            Aggregate partial [count()]
                Group by: n % 10
              Scan numbers [n]
                  Filter groups: [n gte 35000] OR [n in (1, 2)]"
  `);
  await rowsOf(query);
  const analyzed = explainedLines(await query.explain(true)).join("\n");
  expect(analyzed).toContain("Scan numbers [n] (rows=25002)");
  expect(analyzed).toContain("0 of 1 files, 2 of 6 row groups, 0 pages; filter skipped for 20000 rows");
  expect(analyzed).toMatch(/Bytes read: \d+ in \d+ reads/);
});

test("a join's keys let the other side's scan skip row groups", async () => {
  const query = await start("SELECT n FROM numbers JOIN (VALUES (41000), (41005)) v(k) ON n = k");
  expect(await rowsOf(query)).toEqual([[41000], [41005]]);
  expect(explainedLines(await query.explain(true)).join("\n")).toMatch(
    /Scan numbers \[n\] \(rows=2\)\n.*Join key filters: n\n.*\n.*5 of 6 row groups/,
  );
});

const HUNDRED = `(VALUES ${Array.from({ length: 100 }, (_, n) => `(${n})`)})`;

test.each([
  ["a small join and its sum", `SELECT sum(a + b) FROM ${HUNDRED} x(a), (VALUES (1), (2)) y(b)`, true],
  ["a join of many pairs", `SELECT sum(a + b) FROM ${HUNDRED} x(a), ${HUNDRED} y(b), ${HUNDRED} z`, false],
  ["a short series", "SELECT generate_series(1, 100)", true],
  ["a long series", "SELECT generate_series(1, 100000)", false],
  ["an aggregate of a costly call", `SELECT max(repeat('x', a)) FROM ${HUNDRED} x(a)`, false],
  ["a file", "SELECT n FROM numbers LIMIT 1", false],
])("decides whether the calling thread may run %s", async (_what, text, inline) => {
  const starts = vi.spyOn(host.runner, "start");
  await rowsOf(await start(text));
  expect(starts.mock.calls.every(([slot]) => slot === "inline")).toBe(inline);
  starts.mockRestore();
});

test("a task that outgrows the calling thread gives each row once", async () => {
  expect(await rowsOf(await start("SELECT generate_series(1, 100000)"))).toHaveLength(100_000);
});
