import { compareValues } from "../types/registry.ts";
import type { SqlType } from "../types/type.ts";
import type { Datum } from "../types/value.ts";
import type { ColumnStatistics } from "./filter-groups.ts";

/** Undefined unless every part is known. */
function combined<T>(parts: readonly (T | undefined)[], combine: (a: T, b: T) => T): T | undefined {
  return parts.length === 0 || parts.includes(undefined) ? undefined : (parts as readonly T[]).reduce(combine);
}

/** The statistics of one column over several files or row groups. */
export function mergeStatistics(
  parts: readonly { readonly rows: number; readonly statistics: ColumnStatistics }[],
  type: SqlType,
): ColumnStatistics {
  const all = parts.map(({ statistics }) => statistics);
  const filled = all.filter(({ nullCount }, index) => nullCount !== parts[index].rows);
  const lesser = (a: Datum, b: Datum): Datum => (compareValues(a, b, type) <= 0 ? a : b);
  const greater = (a: Datum, b: Datum): Datum => (compareValues(a, b, type) >= 0 ? a : b);
  const rows = parts.reduce((sum, part) => sum + part.rows, 0);
  // Parts share the values of a column that has few, and do not those of one that is nearly unique.
  const distinctCounts = all.map(({ distinctCount }) => distinctCount);
  const distinctSum = combined(distinctCounts, (a, b) => a + b);
  return {
    min: combined(
      filled.map(({ min }) => min),
      lesser,
    ),
    max: combined(
      filled.map(({ max }) => max),
      greater,
    ),
    mayHaveNaN: filled.some(({ mayHaveNaN }) => mayHaveNaN),
    nullCount: combined(
      all.map(({ nullCount }) => nullCount),
      (a, b) => a + b,
    ),
    distinctCount: (distinctSum ?? 0) > rows / 2 ? distinctSum : combined(distinctCounts, (a, b) => Math.max(a, b)),
  };
}
