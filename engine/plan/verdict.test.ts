import fc from "fast-check";
import { expect, it } from "vitest";
import { compareValues } from "../types/registry.ts";
import { type Field, FLOAT8, INT4, type SqlType, TEXT } from "../types/type.ts";
import type { Datum, Value } from "../types/value.ts";
import type { ColumnStatistics, Condition } from "./filter-groups.ts";
import { anyFilter, matches } from "./testing/filters.ts";
import { type Verdict, verdict } from "./verdict.ts";

const SCHEMA: readonly Field[] = [INT4, FLOAT8, TEXT].map((type) => ({ name: type.name, type }));

const VALUES: readonly fc.Arbitrary<Datum>[] = [
  fc.integer({ min: 0, max: 4 }),
  fc.constantFrom(-Infinity, -0, 0, 1.5, Infinity, Number.NaN),
  fc.constantFrom("", "a", "a%", "a\\", "ab", "abx", "b", "\ufffd", "😀", "😀a"),
];

/** As a Parquet writer takes them. The bits of `forgotten` each drop one fact. */
function statisticsOf(values: readonly Value[], type: SqlType, forgotten: number): ColumnStatistics {
  const ordered = values.filter((value): value is Datum => value !== null && !Number.isNaN(value));
  ordered.sort((a, b) => compareValues(a, b, type));
  return {
    min: forgotten & 1 ? undefined : ordered[0],
    max: forgotten & 2 ? undefined : ordered.at(-1),
    nullCount: forgotten & 4 ? undefined : values.filter((value) => value === null).length,
    mayHaveNaN: values.includes(Number.NaN) || (type === FLOAT8 && (forgotten & 8) !== 0),
  };
}

it("never contradicts the rows", () => {
  const anyRows = fc.array(fc.tuple(...VALUES.map((values) => fc.option(values))), { minLength: 1, maxLength: 3 });
  const seen = { none: 0, some: 0, all: 0 };
  const property = fc.property(
    anyRows,
    anyFilter(SCHEMA, VALUES),
    fc.oneof(fc.constant(0), fc.nat(15)),
    (rows, filter, forgotten) => {
      const statistics = SCHEMA.map(({ type }, column) =>
        statisticsOf(
          rows.map((row) => row[column]),
          type,
          forgotten,
        ),
      );
      const result = verdict(filter, SCHEMA, (column) => statistics[column], rows.length);
      seen[result]++;
      return result === "some" || rows.every((row) => matches(filter, SCHEMA, row) === (result === "all"));
    },
  );
  fc.assert(property, { numRuns: 5000 });
  expect(Math.min(seen.none, seen.all)).toBeGreaterThan(500);
});

const TENS: ColumnStatistics = { min: 10, max: 20, nullCount: 0 };
const WORDS: ColumnStatistics = { min: "apple", max: "apricot", nullCount: 0 };

it.each<[column: number, ColumnStatistics, Condition["op"], unknown, Verdict]>([
  [0, TENS, "eq", 21, "none"],
  [0, TENS, "neq", 9, "all"],
  [0, TENS, "gt", 20, "none"],
  [0, TENS, "gte", 10, "all"],
  [0, TENS, "lt", 20, "some"],
  [0, TENS, "lte", 20, "all"],
  [0, TENS, "in", [1, null, 30], "none"],
  [0, TENS, "not_in", [1, 30], "all"],
  [0, TENS, "not_in", [1, null], "none"],
  [0, TENS, "between", [10, 20], "all"],
  [0, TENS, "not_between", [10, 20], "none"],
  [0, TENS, "is_null", null, "none"],
  [0, TENS, "is_not_null", null, "all"],
  [0, { ...TENS, nullCount: 1 }, "gte", 10, "some"],
  [0, { min: 10 }, "lt", 10, "none"],
  [0, { nullCount: 5 }, "neq", 1, "none"],
  [0, { nullCount: 5 }, "is_null", null, "all"],
  [1, { ...TENS, mayHaveNaN: true }, "gt", 20, "some"],
  [1, { ...TENS, mayHaveNaN: true }, "gte", 10, "all"],
  [1, { ...TENS, mayHaveNaN: true }, "eq", 30, "none"],
  [2, WORDS, "like", "ap%", "all"],
  [2, WORDS, "like", "ap_%", "some"],
  [2, WORDS, "like", "ao%x", "none"],
  [2, WORDS, "like", "aq%", "none"],
  [2, WORDS, "like", "ap\\%", "none"],
  [2, WORDS, "like", "b\\", "some"],
  [2, WORDS, "not_like", "a%", "none"],
])("column %i with %j: %s %j is true for %s", (column, statistics, op, value, expected) => {
  expect(verdict([[{ column, op, value } as Condition]], SCHEMA, () => statistics, 5)).toBe(expected);
});
