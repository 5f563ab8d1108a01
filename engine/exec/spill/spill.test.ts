import { describe, expect, test } from "vitest";
import { heap } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { MemoryStore } from "../../storage/memory-store.ts";
import { ROOMY_BYTES, run } from "./testing/run.ts";

/** With nothing allowed, every batch is spilled. The other allowance holds one or two, and has exchanges too. */
const TIGHT = [
  { bytes: 0, slots: 1 },
  { bytes: 200_000, slots: 2 },
];

async function expectSameAnswer(text: string, operator: string, ordered = false): Promise<void> {
  const settle = (rows: string[]): string[] => (ordered ? rows : rows.toSorted());
  const roomy = await run(text, { bytes: ROOMY_BYTES });
  expect(roomy.plan).not.toContain("Spilled");
  expect(roomy.rows.length).toBeGreaterThan(0);
  const expected = settle(roomy.rows);
  const used = heap.usedBytes;
  for (const conditions of TIGHT) {
    const { rows, plan } = await run(text, conditions);
    expect(settle(rows).find((row, at) => row !== expected[at])).toBeUndefined();
    expect(rows.length).toBe(expected.length);
    if (conditions.bytes === 0)
      expect(plan).toMatch(new RegExp(`${operator}.*\\n( +[A-Z][a-z ]+: .*\\n)* +Spilled: \\d+ bytes`));
  }
  expect(heap.usedBytes).toBe(used);
}

describe("sorts", () => {
  test.each([
    ["Sort", "SELECT id, s FROM a ORDER BY s DESC NULLS LAST, k, id"],
    ["Sort", "SELECT id FROM a ORDER BY k / 7.0, id"],
    ["TopN", "SELECT id FROM a ORDER BY hot, id DESC LIMIT 7000 OFFSET 3100"],
    ["TopN", "SELECT id FROM a ORDER BY s, id LIMIT 5"],
  ])("%s: %s", (operator, text) => expectSameAnswer(text, operator, true));

  test("more runs than one merge reads keep equal rows in their order", async () => {
    const text =
      "SELECT sum(n * x::int8) FROM (SELECT x, row_number() OVER () n FROM (SELECT x FROM generate_series(1, 300000) x ORDER BY x % 3) s) t";
    expect((await run(text, { bytes: 0 })).rows).toEqual((await run(text, { bytes: ROOMY_BYTES })).rows);
  });
});

describe("joins", () => {
  /** Many rows have the one key, but few pairs pass. */
  const few = "(SELECT * FROM a WHERE id % 500 = 0 OR hot <> 7)";
  const skewed = "x.hot = b.hot AND (x.id + b.id) % 4001 < 2 + x.g";
  test.each([
    ["inner", "SELECT a.id, b.s FROM a JOIN b ON a.k = b.k"],
    ["inner", "SELECT a.id, b.id j FROM a JOIN b ON a.s = b.s AND a.g IS NOT DISTINCT FROM b.g AND a.k < b.k"],
    ["inner", "SELECT a.id, b.id j FROM a JOIN b ON a.k::int8 = b.k + 0.0"],
    ["left", "SELECT a.id, b.s FROM a LEFT JOIN b ON a.k = b.k AND a.g <> b.g"],
    ["right", "SELECT a.id, x.s FROM a RIGHT JOIN (SELECT * FROM b WHERE id < 2000) x ON a.k = x.k"],
    ["full", "SELECT a.id, b.id j FROM a FULL JOIN b ON a.k = b.k AND a.g <> b.g"],
    ["semi", "SELECT id FROM a WHERE EXISTS (SELECT FROM b WHERE a.k = b.k AND a.g <> b.g)"],
    ["anti", "SELECT id FROM a WHERE NOT EXISTS (SELECT FROM b WHERE a.k = b.k AND a.g <> b.g)"],
    ["rightSemi", "SELECT id FROM b WHERE id < 3000 AND EXISTS (SELECT FROM a WHERE a.k = b.k AND a.g <> b.g)"],
    ["rightAnti", "SELECT id FROM b WHERE id < 3000 AND NOT EXISTS (SELECT FROM a WHERE a.k = b.k AND a.g <> b.g)"],
    ["mark", "SELECT id, k NOT IN (SELECT k FROM b) FROM a"],
    ["mark", "SELECT id, k NOT IN (SELECT id FROM b) FROM a"],
    ["mark", "SELECT id, (k, g) IN (SELECT k, g FROM b WHERE k IS NOT NULL) FROM a WHERE id < 2000"],
    ["mark", "SELECT id, g IN (SELECT g FROM b WHERE b.k = a.k) FROM a"],
    ["mark", "SELECT id, k * 1000 > ALL (SELECT k FROM b WHERE b.id > c.id) FROM c"],
    ["single", "SELECT id, (SELECT s FROM b WHERE b.id = a.k) FROM a"],
    ["single", "SELECT id, (SELECT s FROM b WHERE b.id - c.k = 0) FROM c"],
    ["full", `SELECT x.id, b.id j FROM ${few} x FULL JOIN b ON ${skewed}`],
    ["", `SELECT x.id, b.id j FROM ${few} x JOIN b ON ${skewed}`],
    ["", `SELECT x.id, b.id j FROM ${few} x LEFT JOIN b ON ${skewed}`],
    ["", `SELECT id FROM ${few} x WHERE EXISTS (SELECT FROM b WHERE ${skewed})`],
    ["", `SELECT id FROM ${few} x WHERE NOT EXISTS (SELECT FROM b WHERE ${skewed})`],
    ["", "SELECT id FROM a WHERE EXISTS (SELECT FROM c WHERE a.hot = c.hot AND (a.id + c.id) % 30 = 0)"],
    ["asof", "SELECT a.id, b.id j FROM a ASOF LEFT JOIN b ON a.hot = b.hot AND a.k >= b.k"],
    ["asof", "SELECT a.id, b.id j FROM a ASOF LEFT JOIN b ON a.k < b.k"],
    ["", "SELECT count(*) FROM a, c"],
    [
      "",
      "WITH RECURSIVE r(n, d) AS (SELECT id, 0 FROM c UNION ALL SELECT k, d + 1 FROM r JOIN b ON b.id = n WHERE d < 3) TABLE r",
    ],
  ])("%s: %s", (type, text) => expectSameAnswer(text, `Join ${type}`));

  test("the order of a sorted left input is kept", () =>
    expectSameAnswer(
      "SELECT id, (SELECT s FROM b WHERE b.id = x.k) FROM (SELECT * FROM a ORDER BY s, id OFFSET 1) x",
      "Join",
      true,
    ));

  test("two matches in different blocks fail a scalar subquery", async () => {
    const text = "SELECT (SELECT s FROM b WHERE (b.id - c.id) % 9500 = 0) FROM c";
    await expect(run(text, { bytes: 0 })).rejects.toMatchObject({ code: SqlState.cardinalityViolation });
  });
});

describe("groups", () => {
  test.each([
    "SELECT k, count(*), sum(id), avg(hot), min(s) FROM a GROUP BY 1",
    "SELECT hot % 3000, s, count(*) FILTER (WHERE g = 1) FROM a GROUP BY 1, 2",
    "SELECT DISTINCT s, g FROM a",
    "SELECT k, g, grouping(k, g), sum(id) FROM a GROUP BY CUBE (k, g)",
    "SELECT count(DISTINCT k) x, count(DISTINCT s) y, sum(DISTINCT hot) FROM a",
    "SELECT g, count(DISTINCT k) x, count(DISTINCT s) y, count(*) FROM a GROUP BY 1",
    "SELECT hot, array_agg(id), string_agg(DISTINCT s, ','), json_agg(k ORDER BY s, id) FROM a GROUP BY 1",
    "SELECT g, percentile_disc(0.3) WITHIN GROUP (ORDER BY s), percentile_cont(0.5) WITHIN GROUP (ORDER BY k), mode() WITHIN GROUP (ORDER BY hot) FROM a GROUP BY 1",
    "SELECT k FROM a UNION SELECT hot FROM b",
    "SELECT k FROM a EXCEPT ALL SELECT k FROM b",
    "SELECT s FROM a INTERSECT SELECT s FROM b",
  ])("%s", (text) => expectSameAnswer(text, "Aggregate"));
});

describe("windows", () => {
  const ranks =
    "row_number() OVER w a, rank() OVER w b, dense_rank() OVER w c, percent_rank() OVER w d, cume_dist() OVER w e, ntile(7) OVER w f";
  test.each([
    "SELECT id, sum(k) OVER (PARTITION BY s ORDER BY id) FROM a",
    `SELECT id, ${ranks}, count(k) OVER w FROM a WINDOW w AS (PARTITION BY hot ORDER BY g DESC, k / 100)`,
    "SELECT id, sum(k) OVER () a, max(s) FILTER (WHERE g = 1) OVER () b, row_number() OVER () c, ntile(nullif(g, 0)) OVER () FROM a",
    "SELECT id, lag(s) OVER w a, lead(k, 4000, -1) OVER w b, lag(id, g - 2) OVER w c, first_value(s) OVER w d, last_value(k) OVER w e, nth_value(k, 5000) OVER w FROM a WINDOW w AS (ORDER BY k, id)",
    "SELECT id, sum(k) OVER (w ROWS BETWEEN 2000 PRECEDING AND 3 FOLLOWING) a, min(s) OVER (w RANGE BETWEEN 900 FOLLOWING AND 2500 FOLLOWING) b, count(*) OVER (w GROUPS 700 PRECEDING EXCLUDE TIES) c FROM a WINDOW w AS (ORDER BY k)",
    "SELECT id, avg(k) OVER (w ROWS BETWEEN UNBOUNDED PRECEDING AND 1500 FOLLOWING) a, sum(k) OVER (w ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING) b, sum(k) OVER (w ROWS BETWEEN 1 PRECEDING AND UNBOUNDED FOLLOWING) c FROM a WINDOW w AS (ORDER BY id)",
  ])("%s", (text) => expectSameAnswer(text, "Window"));
});

test("a shared CTE is spilled while it is held", () =>
  expectSameAnswer(
    "WITH x AS MATERIALIZED (SELECT * FROM a) SELECT * FROM x UNION ALL SELECT * FROM x",
    "Broadcast",
    true,
  ));

describe("a query that ends early leaves nothing behind", () => {
  const text = "SELECT a.s, count(*) FROM a JOIN b USING (k) GROUP BY 1 ORDER BY 2, 1";

  /** Calls `event` at the write with this number. */
  function storeWith(write: number, event: () => void): MemoryStore {
    const store = new MemoryStore();
    const create = store.create.bind(store);
    let writes = 0;
    store.create = (key, contents) => {
      if (++writes === write) event();
      return create(key, contents);
    };
    return store;
  }

  test.each([1, 2, 4, 7])("when write %i fails", async (write) => {
    const spilled = storeWith(write, () => {
      throw new SqlError(SqlState.diskFull, "full");
    });
    await expect(run(text, { bytes: 0, slots: 2, spilled })).rejects.toMatchObject({ code: SqlState.diskFull });
  });

  test.each([1, 3, 6])("when it is cancelled at write %i", async (write) => {
    const control = new AbortController();
    const spilled = storeWith(write, () => control.abort(new Error("cancelled")));
    await expect(run(text, { bytes: 0, slots: 2, spilled, signal: control.signal })).rejects.toThrow("cancelled");
  });
});
