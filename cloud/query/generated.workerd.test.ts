// The conformance suite's random queries over Parquet files. GENERATED_QUERIES sets how many, GENERATED_SEED which.
import { expect, test } from "vitest";
import { ask, differenceOf } from "../../sql-conformance/generator/compare.ts";
import { makeStatement } from "../../sql-conformance/generator/grammar/statement.ts";
import { Random } from "../../sql-conformance/generator/random.ts";
import { trialOf } from "../../sql-conformance/generator/shrink.ts";
import { makeTables, writeParquet } from "../../sql-conformance/generator/tables.ts";
import { Pair } from "../testing/pair.ts";

const count = Number(process.env.GENERATED_QUERIES ?? 60);
const seed = Number(process.env.GENERATED_SEED ?? 1);
const tables = makeTables(seed);

const limits = {
  ...{ smallWorkBytes: 0, taskBytes: 300_000, broadcastBytes: 20_000, fragmentSlots: 8, workerSlots: 4 },
  ...{ fanOut: 4, partialResultsMax: 2, reducerFanIn: 2 },
};

const pair = new Pair(
  (folder) => {
    for (const table of tables) writeParquet(table, folder, new Random(seed, table.rows));
  },
  { limits },
);

test(`answers ${count} generated queries as the server does`, { timeout: 60_000 + count * 2000 }, async () => {
  const faults: string[] = [];
  for (let index = 0; index < count; index++) {
    const trial = trialOf(makeStatement(tables, new Random(seed, index)));
    const [expected, actual] = await Promise.all([ask(pair.local, trial), ask(pair.cloud, trial)]);
    const difference = differenceOf(expected, actual);
    if (difference !== undefined) faults.push(`Query ${index}: ${trial.text}\n${difference.detail}`);
  }
  expect(faults.join("\n\n")).toBe("");
});
