// Simplifying must not change a value. Each predicate is evaluated before and after, around the places where it turns.
import fc from "fast-check";
import { expect, test } from "vitest";
import { DEFAULT_ENVIRONMENT, type Environment } from "../../environment.ts";
import { evaluateConstant } from "../../exec/constant.ts";
import { parseValue } from "../../types/registry.ts";
import { constant } from "../build.ts";
import type { Expr } from "../expr.ts";
import { columnsOf, type Project } from "../logical.ts";
import { bind } from "../testing/planner.ts";
import { substitute } from "../walk.ts";
import { asCondition } from "./logic.ts";
import { simplify } from "./simplify.ts";

type Row = readonly (string | null)[];

const OPERATORS = ["=", "<>", "<", "<=", ">", ">="];

async function checkUnchanged(
  predicates: readonly string[],
  columns: string,
  rows: readonly Row[],
  environment: Environment = DEFAULT_ENVIRONMENT,
): Promise<void> {
  const plan = (await bind(`SELECT ${predicates} FROM (SELECT ${columns}) s`, environment)).plan as Project;
  const bindings = rows.map(
    (row) =>
      new Map(
        columnsOf(plan.input).map(({ id, type }, i) => {
          const text = row[i];
          return [id, constant(text === null ? null : parseValue(text, type, environment), type)];
        }),
      ),
  );
  const valuesOf = (expr: Expr): unknown[] =>
    bindings.map((row) => evaluateConstant(substitute(expr, row), environment));
  for (const [i, { expr }] of plan.outputs.entries()) {
    const simple = simplify(expr, { parameters: [], environment });
    const expected = valuesOf(expr);
    expect(valuesOf(simple), predicates[i]).toEqual(expected);
    expect(valuesOf(asCondition(simple)).map(Boolean), predicates[i]).toEqual(expected.map(Boolean));
  }
}

function comparisons(operands: readonly string[], bounds: readonly string[]): string[] {
  return operands.flatMap((operand) => bounds.flatMap((bound) => OPERATORS.map((op) => `${operand} ${op} ${bound}`)));
}

function rowsOf(...values: string[]): Row[] {
  return [[null], ...values.map((value) => [value])];
}

test.each([
  ["int2", "-32768", "32767"],
  ["int4", "-2147483648", "2147483647"],
  ["int8", "-9223372036854775808", "9223372036854775807"],
])("%s against wider constants", async (type, least, greatest) => {
  const bounds = ["2", "2.0", "2.5", "-2.5", "2.5::float8", "'NaN'::numeric", "'-inf'::float8", "1e30", "-1e30"];
  const edges = [least, greatest].flatMap((edge) => [`${edge}.0`, `${edge}.5`, `${edge}.0 + 1`, `${edge}.0 - 1`]);
  const lists = ["x IN (2.0, 3.0)", "x IN (2.5, 3)", "x NOT IN (2.0, NULL)", "x = ANY ('{}'::int8[])"];
  const rows = rowsOf(least, "-3", "-2", "2", "3", greatest);
  await checkUnchanged([...comparisons(["x"], [...bounds, ...edges]), ...lists], `NULL::${type} AS x`, rows);
});

test("float4 against float8", async () => {
  const bounds = ["0.1::float8", "0.5::float8", "'NaN'::float8", "1e300::float8"];
  await checkUnchanged(comparisons(["x"], bounds), "NULL::float4 AS x", rowsOf("0.1", "0.5", "NaN", "inf"));
});

// Sao Paulo skipped the midnight of 2017-10-15, and repeated the hour before that of 2018-02-18.
const MOMENTS = [
  "2017-10-01",
  "2017-10-15",
  "2017-10-15 01:30",
  "2018-01-01",
  "2018-01-01 00:00:00.000001",
  "2018-02-18",
];
const NEARBY = [
  "2017-09-30 23:59:59.999999",
  "2017-10-14 23:30",
  "2017-12-31 23:59",
  "2018-01-02",
  "2018-02-18 02:30Z",
];

test.each(["date", "timestamp", "timestamptz"])("functions of a %s", async (type) => {
  const timeZone = "America/Sao_Paulo";
  const truncated = ["day", "week", "quarter"].map((unit) => `date_trunc('${unit}', x)`);
  const literals = (as: string): string[] => MOMENTS.map((moment) => `${as} '${moment}'`);
  const predicates = [
    ...comparisons(["x", ...truncated], literals(type === "timestamptz" ? "timestamp" : "timestamptz")),
    ...comparisons(["x::date"], literals("date")),
    ...comparisons(["x::timestamp"], literals("timestamp")),
    ...comparisons(["extract(year FROM x)", "date_part('year', x)"], ["2018", "2017.5", "0", "1e9"]),
  ];
  const rows = rowsOf(...MOMENTS, ...NEARBY, "infinity", "-infinity");
  await checkUnchanged(predicates, `NULL::${type} AS x`, rows, { ...DEFAULT_ENVIRONMENT, timeZone });
});

test("three-valued logic", async () => {
  const { predicate } = fc.letrec<{ predicate: string }>((tie) => ({
    predicate: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom("p", "q", "x = 1", "x = 2", "x < 2", "x IN (1, NULL)", "true", "false", "NULL::bool"),
      ...[
        "(A AND B)",
        "(A OR B)",
        "(A AND B OR A AND C)",
        "(NOT A)",
        "(A IS TRUE)",
        "((A) = (B))",
        "coalesce(A, B)",
        "CASE WHEN A THEN B ELSE C END",
      ].map((form) =>
        fc
          .tuple(tie("predicate"), tie("predicate"), tie("predicate"))
          .map((parts) => form.replace(/\b[ABC]\b/g, (name) => `(${parts["ABC".indexOf(name)]})`)),
      ),
    ),
  }));
  const truths = ["t", "f", null];
  const rows = truths.flatMap((p) => truths.flatMap((q) => ["1", "2", null].map((x) => [p, q, x])));
  await checkUnchanged(fc.sample(predicate, 60), "NULL::bool AS p, NULL::bool AS q, NULL::int AS x", rows);
});
