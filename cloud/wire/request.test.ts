import { expect, test } from "vitest";
import type { Table } from "../../engine/catalog/relation.ts";
import { DEFAULT_ENVIRONMENT } from "../../engine/environment.ts";
import type { LogicalPlan } from "../../engine/plan/logical.ts";
import { explainedLines, explainPlan } from "../../engine/plan/stages/explain.ts";
import { cutIntoStages } from "../../engine/plan/stages/index.ts";
import { optimized } from "../../engine/plan/testing/planner.ts";
import { transformUp } from "../../engine/plan/walk.ts";
import { ForwardingTier } from "../client/forward.ts";
import { encodeRequest } from "./encode.ts";
import { decodeRequest } from "./request.ts";

const tier = new ForwardingTier(() => Promise.reject(new Error("nothing is sent")));
const tables = new Map<string, Table>();
const findTable = async (name: string): Promise<Table> => tables.get(name) as Table;

/** Every table but `cities` is the tier's. */
function inCloud(plan: LogicalPlan): LogicalPlan {
  return transformUp(plan, (node) => {
    if (node.kind !== "scan" || node.table.name === "cities") return node;
    const { name } = node.table;
    tables.set(name, node.table);
    return { ...node, table: { ...node.table, remote: { tier, name, version: "1" } } };
  });
}

function requestFor(plan: LogicalPlan): string {
  return encodeRequest(crypto.randomUUID(), "run", inCloud(plan), DEFAULT_ENVIRONMENT);
}

test.each([
  "SELECT shop, sum(price) FROM sales WHERE day BETWEEN '2020-01-01' AND '2021-01-01' OR note LIKE 'a%' GROUP BY CUBE (1)",
  `SELECT '-0'::float8, 'NaN'::float4, 1.50, '\\x00ff'::bytea, '{"a": [1.0, null]}'::jsonb, '[2:3]={1,NULL}'::int[],
    ROW(1, 'a'::text), '-infinity'::timestamptz, '1 mon -2 days 00:00:00.000001'::interval FROM shops`,
  "SELECT id, lag(id) OVER (ORDER BY city ROWS 2 PRECEDING) FROM shops WHERE id IN (SELECT shop FROM sales) OR open",
  "WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT city FROM r JOIN shops ON id = n) SELECT * FROM r ORDER BY 1 LIMIT 3",
  "SELECT unnest(tags) FROM items TABLESAMPLE BERNOULLI (5) WHERE brand + 1 IN (1, 2, NULL) UNION ALL SELECT 'x'",
  "SELECT ts, shop, last(units) FROM (SELECT day::timestamp ts, * FROM sales) timestamp(ts) SAMPLE BY 1w FILL(LINEAR)",
  "SELECT id FROM shops ORDER BY ARRAY[id, city]::vector(2) <=> '[0.1,-2e-7]' LIMIT 10",
])("carries the plan of %s", async (sql) => {
  const plan = await optimized(sql);
  const request = await decodeRequest(requestFor(plan), findTable);
  expect(request.plan).toEqual(plan);
  expect(request.environment).toEqual(DEFAULT_ENVIRONMENT);
});

test.each([
  ['"kind":"aggregate"', '"kind":"explode"', "at plan.input.kind"],
  ['"limit":null', '"limit":null,"asOf":3', "asOf"],
  ['"limit":null', '"limit":-1', "limit: Invalid value"],
  ['"positions":[0,2]', '"positions":[0,99]', 'a scan has no column for "units"'],
  ['"positions":[0,2]', '"positions":[0,7]', 'column "units" has type integer, not text'],
  ['"column":4', '"column":40', 'table "sales" has no column 40'],
  ['"2021-01-01"', '"soon"', 'invalid input syntax for type date: "soon"'],
  ['"op":"gt"', '"op":"between"', "needs a list of values"],
  ['"abs(int4)"', '"shell(int4)"', "there is no scalar function shell(int4)"],
  ['"abs(int4)"', '"abs(float8)"', "the arguments of abs(float8) do not match it"],
  ['"args":[],"id":0', '"args":[],"id":77', "column 77 is not among its node's inputs"],
  ['"timeZone":"UTC"', '"timeZone":0', "at environment.timeZone"],
])("refuses a request that has %s changed to %s", async (from, to, problem) => {
  const text = requestFor(
    await optimized("SELECT shop, sum(abs(units)) FROM sales WHERE day > '2021-01-01' GROUP BY 1"),
  );
  expect(text).toContain(from);
  const refusal = { code: "08P01", message: expect.stringContaining(problem) };
  await expect(decodeRequest(text.replace(from, to), findTable)).rejects.toMatchObject(refusal);
});

test.each([
  ["SELECT city, count(*) FROM sales JOIN shops ON shop = id GROUP BY 1", ["Remote"]],
  ["SELECT random(), shop::regclass FROM sales WHERE units % 2 = 0", ["Project", "Gather", "Remote"]],
  [
    "SELECT name FROM cities WHERE id IN (SELECT max(city) FROM shops)",
    ["Project", "Join", "Scan", "Gather", "Remote"],
  ],
])("sends the largest part that it can of %s", async (sql, operators) => {
  const plan = await cutIntoStages(inCloud(await optimized(sql)), { slots: 1 }, DEFAULT_ENVIRONMENT);
  const lines = explainedLines(explainPlan(plan, DEFAULT_ENVIRONMENT, { reports: null }));
  const kinds = lines.filter((line) => !line.includes(": ")).map((line) => line.trim().split(" ")[0]);
  expect(kinds.filter((kind, at) => kind !== kinds[at - 1])).toEqual(operators);
});
