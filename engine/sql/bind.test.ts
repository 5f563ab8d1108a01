// What the transcripts recorded from Postgres cannot hold: limits, hints of our own, and the catalog's part.
import { describe, expect, test } from "vitest";
import type { Catalog, Relation, View } from "../catalog/relation.ts";
import { DEFAULT_ENVIRONMENT } from "../environment.ts";
import { type ErrorFields, SqlError } from "../errors.ts";
import { NESTING_MAX } from "../limits.ts";
import { inputsOf } from "../plan/walk.ts";
import { INT4 } from "../types/type.ts";
import { nodeAs, required } from "./ast.ts";
import { type BoundQuery, bindQuery, parseSql } from "./index.ts";

async function selectOf(text: string): Promise<View["query"]> {
  const [{ node }] = await parseSql(text);
  return required(nodeAs(node, "SelectStmt"));
}

async function view(schema: string, name: string, column: string, text = "SELECT 1"): Promise<View> {
  return { kind: "view", schema, name, columns: [{ name: column, type: INT4 }], query: await selectOf(text) };
}

async function bind(text: string, relations: readonly Relation[] = [], searchPath = ["public"]): Promise<BoundQuery> {
  const catalog: Catalog = {
    findRelation: async (schema, name) => relations.find((each) => each.schema === schema && each.name === name),
    listRelations: async () => relations,
  };
  return bindQuery(await selectOf(text), { text, catalog, environment: { ...DEFAULT_ENVIRONMENT, searchPath } });
}

async function failure(binding: Promise<unknown>): Promise<ErrorFields | undefined> {
  const outcome = await binding.catch((error: unknown) => error);
  return outcome instanceof SqlError ? outcome.fields : undefined;
}

function nested(open: string, core: string, close: string, depth: number): string {
  return open.repeat(depth) + core + close.repeat(depth);
}

describe("parsing", () => {
  test("splits statements after characters of several bytes", async () => {
    const statements = await parseSql("SELECT 'é😀'; ; SELECT 2 -- end");
    expect(statements.map(({ text }) => text.trim())).toEqual(["SELECT 'é😀'", "SELECT 2 -- end"]);
    expect(await parseSql(" -- nothing")).toEqual([]);
  });

  test("counts positions in characters", async () => {
    expect(await failure(bind("SELECT 'é😀' FROM FROM"))).toMatchObject({ code: "42601", position: 18 });
    expect(await failure(bind("SELECT 'é😀', nope"))).toMatchObject({ code: "42703", position: 14 });
  });

  test("still works after input that overflows its stack", async () => {
    expect(await failure(parseSql(`SELECT 1${"+1".repeat(50_000)}`))).toMatchObject({ code: "54001" });
    expect(await parseSql("SELECT 1")).toHaveLength(1);
  });
});

describe("limits", () => {
  test.each([
    ["a sum", `SELECT 1${"+1".repeat(NESTING_MAX)}`, "54001"],
    ["subqueries", nested("SELECT (", "SELECT 1", ")", NESTING_MAX / 4), "54001"],
    ["operands that double", `SELECT ${nested("nullif(", "1", ", 2)", 40)}`, "54000"],
    ["a select list", `SELECT 1${", 1".repeat(1664)}`, "54011"],
    ["arguments", `SELECT concat(1${", 1".repeat(100)})`, "54023"],
    ["grouping sets", `SELECT 1 GROUP BY ROLLUP(1)${", ROLLUP(1)".repeat(12)}`, "54001"],
  ])("end %s", async (_, text, code) => {
    expect(await failure(bind(text))).toMatchObject({ code });
  });

  test("leave room for an IN list of 65,000 values, as one test", async () => {
    const { plan } = await bind(`SELECT 1 IN (${Array.from({ length: 65_000 }, (_, i) => i).join()})`);
    const expr = plan.kind === "project" ? plan.outputs[0].expr : undefined;
    expect(expr?.kind === "in" && expr.values.length).toBe(65_000);
  });

  test("do not count a chain of unions as nesting", async () => {
    const { plan } = await bind(`SELECT 1${" UNION ALL SELECT 1".repeat(NESTING_MAX)}`);
    expect(inputsOf(plan)).toHaveLength(NESTING_MAX + 1);
  });
});

describe("relations", () => {
  test("are looked for in pg_temp first, unless search_path places it", async () => {
    const relations = [await view("public", "v", "lasting"), await view("pg_temp", "v", "temporary")];
    expect((await bind("TABLE v", relations)).fields[0].name).toBe("temporary");
    expect((await bind("TABLE public.v", relations)).fields[0].name).toBe("lasting");
    expect((await bind("TABLE v", relations, ["public", "pg_temp"])).fields[0].name).toBe("lasting");
  });

  test("hint at quoting when only the case differs", async () => {
    const relations = [await view("public", "Flights", "Origin")];
    expect((await failure(bind("TABLE Flights", relations)))?.hint).toContain('"Flights"');
    expect((await failure(bind('SELECT Origin FROM "Flights"', relations)))?.hint).toContain('"Origin"');
  });

  test("fail in a view without a position, which would count in another text", async () => {
    const relations = [await view("public", "v", "a", "SELECT gone")];
    expect(await failure(bind("TABLE v", relations))).toMatchObject({ code: "42703", position: undefined });
  });

  test("cannot be views of themselves", async () => {
    const relations = [await view("public", "v", "a", "TABLE w"), await view("public", "w", "a", "TABLE v")];
    expect(await failure(bind("TABLE v", relations))).toMatchObject({ code: "42P19" });
  });
});
