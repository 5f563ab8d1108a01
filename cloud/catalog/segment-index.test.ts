import fc from "fast-check";
import { expect, test } from "vitest";
import { VersionCache } from "../../engine/catalog/version-cache.ts";
import { emptyCounters } from "../../engine/formats/format.ts";
import type { ColumnStatistics, Condition, FilterGroups } from "../../engine/plan/filter-groups.ts";
import { verdict } from "../../engine/plan/verdict.ts";
import { FLOAT8, INT4 } from "../../engine/types/type.ts";
import { type IndexHeader, SegmentIndex } from "./segment-index.ts";

const ROWS = 10;
const COLUMNS = [
  { name: "a", type: INT4 },
  { name: "b", type: INT4 },
  { name: "f", type: FLOAT8 },
];

function single(value: number): ColumnStatistics {
  return { min: value, max: value, nullCount: 0 };
}

class Indexed {
  reads = 0;
  header!: IndexHeader;
  private readonly stored = new Map<string, unknown>();
  private readonly index = new SegmentIndex(
    {
      get: <T>(key: string) => {
        this.reads++;
        return this.stored.get(key) as T;
      },
      put: (key, value) => void this.stored.set(key, structuredClone(value)),
    },
    new VersionCache(0),
    "index/",
  );

  static async of(all: readonly ColumnStatistics[][], partitionBy: string[] = []): Promise<Indexed> {
    const zones = all.map((statistics, ordinal) => {
      const fragments = [{ format: "test", rows: ROWS, ordinal }];
      return { file: ordinal >> 1, rows: ROWS, rowGroups: 1, statistics, fragments };
    });
    const made = new Indexed();
    made.header = await made.index.write({ columns: COLUMNS, partitionBy, zones, statistics: () => ({}) });
    return made;
  }

  async ordinals(filter: FilterGroups, counters = emptyCounters()): Promise<number[]> {
    return (await this.index.fragments(this.header, filter, counters)).map(({ ordinal }) => ordinal);
  }
}

function zonesOf(count: number, a: (zone: number) => ColumnStatistics, b = a): ColumnStatistics[][] {
  return Array.from({ length: count }, (_, zone) => [a(zone), b(zone), single(zone)]);
}

test("keeps exactly the zones that their statistics alone would keep", async () => {
  const value = fc.integer({ min: 0, max: 5 });
  const statistics = fc.oneof(
    { weight: 6, arbitrary: value.map(single) },
    fc.constant({ nullCount: ROWS }),
    fc.constant({}),
    value.map((min) => ({ min, max: min + 1, nullCount: 0 })),
    value.map((min) => ({ min, max: min, nullCount: 1 })),
  );
  const column = fc.constantFrom(0, 1, 2);
  const condition = fc.oneof(
    fc.record({ column, op: fc.constantFrom("eq", "neq", "lt"), value }),
    fc.record({ column, op: fc.constantFrom("in", "not_in"), value: fc.array(fc.option(value), { maxLength: 3 }) }),
    fc.record({ column, op: fc.constantFrom("is_null", "is_not_null"), value: fc.constant(null) }),
  ) as fc.Arbitrary<Condition>;
  const zones = fc.array(fc.tuple(statistics, statistics, statistics), { maxLength: 80, size: "max" });
  const filters = fc.array(fc.array(condition, { maxLength: 3 }), { maxLength: 3 });
  const property = fc.asyncProperty(zones, fc.subarray(["a", "b", "f"]), filters, async (all, declared, filter) => {
    const kept = [...all.keys()].filter((at) => verdict(filter, COLUMNS, (each) => all[at][each], ROWS) !== "none");
    expect(await (await Indexed.of(all, declared)).ordinals(filter)).toEqual(kept);
  });
  await fc.assert(property, { numRuns: 300 });
});

test.each([1000, 20_000])("finds a partition among %i zones in three reads", async (count) => {
  const indexed = await Indexed.of(zonesOf(count, (zone) => single(zone >> 2)));
  const counters = emptyCounters();
  expect(await indexed.ordinals([[{ column: 0, op: "eq", value: 100 }]], counters)).toEqual([400, 401, 402, 403]);
  expect(indexed.reads).toBe(3);
  expect(counters).toMatchObject({ files: count / 2, filesSkipped: count / 2 - 2, rowGroupsSkipped: count - 4 });
});

test("takes the declared columns, or else the one that prunes best, or none", async () => {
  const zones = zonesOf(
    100,
    (zone) => single(zone % 2),
    (zone) => single(zone % 10),
  );
  expect((await Indexed.of(zones)).header.partitionColumns).toEqual([1]);
  expect((await Indexed.of(zones, ["a"])).header.partitionColumns).toEqual([0]);
  const ranges = zonesOf(100, (zone) => ({ min: zone, max: zone + 1, nullCount: 0 }));
  expect((await Indexed.of(ranges)).header.partitionColumns).toEqual([]);
});
