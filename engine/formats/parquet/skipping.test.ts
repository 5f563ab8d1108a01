import fc from "fast-check";
import { expect, it } from "vitest";
import { readValues } from "../../columnar/values.ts";
import type { FilterGroups } from "../../plan/filter-groups.ts";
import { anyFilter, matches } from "../../plan/testing/filters.ts";
import type { Datum } from "../../types/value.ts";
import { ColumnCache } from "../column-cache.ts";
import { emptyCounters } from "../format.ts";
import { fixture, openBytes, readColumns, segmentsOf } from "./testing/scan.ts";

it("loses no matching row, and vouches for no other", async () => {
  const opened = await openBytes(fixture("clustered.parquet"));
  const schema = opened.file.columns;
  const columns = await readColumns(opened);
  const rows = columns[0].map((_, row) => columns.map((column) => column[row]));
  const pools = columns.map((column) => fc.constantFrom(...(column.filter((value) => value !== null) as Datum[])));
  const counters = emptyCounters();
  const cache = new ColumnCache(2 ** 16);
  let vouched = 0;
  const property = fc.asyncProperty(anyFilter(schema, pools), fc.nat(schema.length - 1), async (filter, other) => {
    const found: number[] = [];
    for await (const { batch, allMatch } of segmentsOf(opened, { filter, cache, counters, positions: [0, other] })) {
      const ids = readValues(batch.column(0), schema[0].type, batch.rows) as number[];
      const values = readValues(batch.column(other), schema[other].type, batch.rows);
      expect(values).toEqual(ids.map((id) => rows[id][other]));
      found.push(...ids.filter((id) => allMatch || matches(filter, schema, rows[id])));
      if (allMatch) vouched++;
    }
    expect(found).toEqual(columns[0].filter((_, row) => matches(filter, schema, rows[row])));
  });
  await fc.assert(property, { numRuns: 120 });
  expect(Math.min(vouched, counters.pagesSkipped, counters.rowGroupsSkipped)).toBeGreaterThan(30);
  while (cache.evictOne());
});

it("reads only the pages that a point lookup needs", async () => {
  const opened = await openBytes(fixture("large-indexed.parquet"));
  const counters = emptyCounters();
  const [ids] = await readColumns(opened, {
    positions: [0],
    filter: [[{ column: 0, op: "eq", value: 42_002n }]],
    counters,
  });
  expect([ids[0], ids.length]).toEqual([42_002n, 21_001]);
  expect(counters).toMatchObject({ rowGroups: 1, rowGroupsSkipped: 0, pagesSkipped: 14 });
});

it("keeps the ordinals of the row groups that remain", async () => {
  const { file } = await openBytes(fixture("clustered.parquet"));
  const counters = emptyCounters();
  const filter: FilterGroups = [[{ column: 0, op: "gte", value: 800 }]];
  expect(file.fragments(filter, 10, counters).map(({ ordinal }) => ordinal)).toEqual([12]);
  expect(counters).toMatchObject({ rowGroups: 3, rowGroupsSkipped: 2 });
});

it("gives a file's statistics in the order of the SQL type", async () => {
  const { file } = await openBytes(fixture("flat-dictionary.parquet"));
  const statisticsOf = (name: string): unknown =>
    file.statistics(file.columns.findIndex((column) => column.name === name));
  expect(statisticsOf("uint32")).toMatchObject({ min: 0n, max: 2n ** 32n - 1n });
  expect(statisticsOf("decimal9")).toMatchObject({ min: { coefficient: -999_999_999n, scale: 2 } });
  expect(statisticsOf("double")).toMatchObject({ min: -Infinity, max: Infinity });
  expect(statisticsOf("json")).toMatchObject({ min: undefined, max: undefined });
  expect(statisticsOf("nothing")).toMatchObject({ nullCount: 40 });
  expect(statisticsOf("required")).toMatchObject({ min: 0, max: 39, nullCount: 0 });
});
