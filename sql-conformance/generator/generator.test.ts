import { expect, it } from "vitest";
import { differenceOf } from "./compare.ts";
import { makeStatement } from "./grammar/statement.ts";
import { Random } from "./random.ts";
import { shrink, trialOf } from "./shrink.ts";
import { makeTables } from "./tables.ts";

const tables = makeTables(1);
const statements = Array.from({ length: 1000 }, (_, index) => makeStatement(tables, new Random(1, index)));
const texts = statements.map((statement) => trialOf(statement).text);

it("makes the same statement from the same seeds, and fills every slot", () => {
  expect(trialOf(makeStatement(tables, new Random(1, 500))).text).toBe(texts[500]);
  expect(new Set(texts).size).toBeGreaterThan(990);
  expect(texts.filter((text) => /<<|\{=?(T|any|same|int|text)\d?\}/.test(text))).toEqual([]);
});

it("reaches every clause", () => {
  const phrases = `FULL JOIN, NATURAL, USING, LATERAL, NOT EXISTS, ALL (SELECT, WITH RECURSIVE, EXCEPT ALL, DISTINCT ON,
    GROUPING SETS, FILTER, WITHIN GROUP, GROUPS BETWEEN, EXCLUDE TIES, WITH ORDINALITY, WITH TIES, TABLESAMPLE`;
  expect(phrases.split(/,\s+/).filter((phrase) => !texts.some((text) => text.includes(phrase)))).toEqual([]);
});

it("shrinks a statement and keeps its fault", async () => {
  const at = texts.findIndex((text) => text.length > 2000 && text.includes("coalesce"));
  const { text } = await shrink(statements[at], async (trial) => trial.text.includes("coalesce"));
  expect(text).toContain("coalesce");
  expect(text.length).toBeLessThan(texts[at].length / 4);
});

it("tells answers apart by SQLSTATE, columns and rows", () => {
  const answer = { columns: "a:23(-1)", rows: ["1", "2"] };
  const others = [{}, { code: "22012" }, { columns: "a:20(-1)" }, { rows: ["1"] }, { rows: ["2", "1"] }];
  const kinds = others.map((other) => differenceOf(answer, { ...answer, ...other })?.kind);
  expect(kinds).toEqual([undefined, "22012 for rows", "other columns", "other rows", "other rows"]);
});
