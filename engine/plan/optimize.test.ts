import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { DEFAULT_ENVIRONMENT } from "../environment.ts";
import { conjuncts } from "./build.ts";
import { optimized } from "./testing/planner.ts";
import { printPlan } from "./testing/print-plan.ts";
import { somePlan } from "./walk.ts";

const GOLDEN = new URL("golden/", import.meta.url);
const SEPARATOR = "\n----\n";

async function planText(sql: string, ...parameters: (number | bigint | null)[]): Promise<string> {
  return printPlan(await optimized(sql, parameters), DEFAULT_ENVIRONMENT);
}

// Each case is a query, a line of dashes and the plan. `vitest -u` writes the plans anew.
test.each(readdirSync(GOLDEN))("golden plans: %s", async (name) => {
  const path = fileURLToPath(new URL(name, GOLDEN));
  const queries = readFileSync(path, "utf8")
    .trim()
    .split("\n\n")
    .map((each) => each.split(SEPARATOR)[0]);
  const cases = await Promise.all(queries.map(async (sql) => `${sql}${SEPARATOR}${await planText(sql)}\n`));
  await expect(cases.join("\n")).toMatchFileSnapshot(path);
});

describe("parameters", () => {
  test("reach the scan and the limit", async () => {
    expect(await planText("SELECT * FROM (SELECT id FROM shops WHERE city = $1 LIMIT $2) s", 7, 3n)).toContain(
      "scan shops (id) [city eq 7] limit 3",
    );
  });

  test("settle an optional filter", async () => {
    const sql = "SELECT id FROM shops WHERE $1::int IS NULL OR city = $1";
    expect(await planText(sql, null)).toMatch(/scan shops \(id\)$/);
    expect(await planText(sql, 7)).toContain("[city eq 7]");
  });
});

describe("errors while planning, as in Postgres", () => {
  test.each([
    ["SELECT 1/0 FROM shops WHERE false", "22012"],
    ["SELECT CASE WHEN id > 0 THEN 1/0 END FROM shops", "22012"],
    ["SELECT id FROM shops WHERE 1/0 = 1 AND false", "22012"],
    ["SELECT (SELECT 2147483647 + 1) FROM shops", "22003"],
    ["SELECT id FROM shops LIMIT -1", "2201W"],
    ["SELECT id FROM shops OFFSET 1 - 2", "2201X"],
  ])("%s raises %s", async (sql, code) => {
    await expect(optimized(sql)).rejects.toMatchObject({ code });
  });

  test.each([
    "SELECT CASE WHEN false THEN 1/0 ELSE 1 END",
    "SELECT CASE WHEN true THEN 1 WHEN 1/0 = 1 THEN 2 END",
    "SELECT coalesce(1, 1/0)",
    "SELECT false AND 1/0 = 1",
    "SELECT a FROM (SELECT 1 AS a, 1/0 AS b) s",
    "WITH unread AS (SELECT 1/0) SELECT 1",
    "SELECT EXISTS (SELECT 1/0 FROM shops)",
    "SELECT CASE WHEN id < 0 THEN 'never'::text::date END FROM shops",
  ])("%s raises none", async (sql) => {
    await expect(optimized(sql)).resolves.toHaveProperty("kind");
  });
});

describe("large queries", () => {
  test.each([
    ["chain", (i: number) => `t${i}.id = t${i - 1}.city`],
    ["star", (i: number) => `t${i}.id = t0.city + ${i}`],
    ["clique", (i: number) => `t${i}.id = t${i - 1}.id`],
  ])("a %s of 64 tables has no cross product", async (_, link) => {
    const numbers = Array.from({ length: 64 }, (_, i) => (i * 37) % 64);
    const tables = numbers.map((i) => `shops t${i}`);
    const plan = await optimized(`SELECT t5.id FROM ${tables} WHERE ${numbers.slice(1).map(link).join(" AND ")}`);
    expect(somePlan(plan, (node) => node.kind === "join" && conjuncts(node.condition).length === 0)).toBe(false);
  });

  test("nested projections that use a column twice do not double at each level", async () => {
    let sql = "SELECT id AS x FROM shops";
    for (let level = 0; level < 40; level++) sql = `SELECT x + x AS x FROM (${sql}) s JOIN cities ON x > id`;
    expect((await planText(sql)).length).toBeLessThan(100_000);
  });

  test("a chain of correlated subqueries does not double at each one", async () => {
    const subqueries = Array.from(
      { length: 30 },
      (_, i) => `(SELECT sum(units * ${i}) FROM sales WHERE item < s.item)`,
    );
    expect((await planText(`SELECT ${subqueries} FROM sales s`)).split("\n").length).toBeLessThan(1000);
  });
});
