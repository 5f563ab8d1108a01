// What statistics prove about a filter. Files, row groups and pages of every format are skipped by this alone.
import { compareValues } from "../types/registry.ts";
import type { Field, SqlType } from "../types/type.ts";
import type { Datum } from "../types/value.ts";
import type { ColumnStatistics, Condition, FilterGroups } from "./filter-groups.ts";

/** How many rows match. "some" is also the answer whenever nothing can be proved. */
export type Verdict = "none" | "some" | "all";

/** Values that are not NULL, of which only the bounds are known. */
interface Range {
  readonly type: SqlType;
  readonly min?: Datum;
  readonly max?: Datum;
}

function proved(none: boolean, all: boolean): Verdict {
  if (none) return "none";
  return all ? "all" : "some";
}

/** Holds only where no row yields NULL. */
function not(result: Verdict): Verdict {
  return proved(result === "all", result === "none");
}

function and(a: Verdict, b: Verdict): Verdict {
  return proved(a === "none" || b === "none", a === "all" && b === "all");
}

function or(a: Verdict, b: Verdict): Verdict {
  return not(and(not(a), not(b)));
}

/** Of two sets of rows, taken together. */
function union(a: Verdict, b: Verdict): Verdict {
  return a === b ? a : "some";
}

function atLeast({ type, min, max }: Range, value: Datum): Verdict {
  return proved(
    max !== undefined && compareValues(max, value, type) < 0,
    min !== undefined && compareValues(min, value, type) >= 0,
  );
}

function atMost({ type, min, max }: Range, value: Datum): Verdict {
  return proved(
    min !== undefined && compareValues(min, value, type) > 0,
    max !== undefined && compareValues(max, value, type) <= 0,
  );
}

function between(range: Range, low: Datum, high: Datum): Verdict {
  return and(atLeast(range, low), atMost(range, high));
}

function among(range: Range, values: readonly (Datum | null)[]): Verdict {
  for (const value of values) {
    // Only a range of one value gives "all", and such a range never gives "some".
    const result = value === null ? "none" : between(range, value, value);
    if (result !== "none") return result;
  }
  return "none";
}

function startsWith(range: Range, prefix: string): Verdict {
  const has = (bound: Datum | undefined): boolean => typeof bound === "string" && bound.startsWith(prefix);
  if (prefix === "" || (has(range.min) && has(range.max))) return "all";
  const allAfter = !has(range.min) && atMost(range, prefix) === "none";
  return proved(allAfter || atLeast(range, prefix) === "none", false);
}

function like(range: Range, pattern: string): Verdict {
  let prefix = "";
  let at = 0;
  for (; at < pattern.length && pattern[at] !== "%" && pattern[at] !== "_"; at++) {
    // A pattern that ends in its escape is an error, which is for the rows to raise.
    if (pattern[at] === "\\" && ++at === pattern.length) return "some";
    prefix += pattern[at];
  }
  if (at === pattern.length) return between(range, prefix, prefix);
  return and(startsWith(range, prefix), /^%+$/.test(pattern.slice(at)) ? "all" : "some");
}

function overRange(condition: Condition, range: Range): Verdict {
  switch (condition.op) {
    case "eq":
      return between(range, condition.value, condition.value);
    case "neq":
      return not(between(range, condition.value, condition.value));
    case "gt":
      return not(atMost(range, condition.value));
    case "gte":
      return atLeast(range, condition.value);
    case "lt":
      return not(atLeast(range, condition.value));
    case "lte":
      return atMost(range, condition.value);
    case "in":
      return among(range, condition.value);
    case "not_in":
      return condition.value.includes(null) ? "none" : not(among(range, condition.value));
    case "between":
      return between(range, ...condition.value);
    case "not_between":
      return not(between(range, ...condition.value));
    case "like":
      return like(range, condition.value);
    case "not_like":
      return not(like(range, condition.value));
    case "is_null":
      return "none";
    case "is_not_null":
      return "all";
  }
}

function overNulls(condition: Condition): Verdict {
  // `NULL <> ALL ('{}')` is true, so an empty list is left to the rows.
  if (condition.op === "not_in" && condition.value.length === 0) return "some";
  return condition.op === "is_null" ? "all" : "none";
}

function overColumn(condition: Condition, type: SqlType, statistics: ColumnStatistics, rows: number): Verdict {
  const { min, max, mayHaveNaN, nullCount } = statistics;
  if (nullCount === rows) return overNulls(condition);
  let result = overRange(condition, { type, min, max });
  if (mayHaveNaN) result = union(result, overRange(condition, { type, min: Number.NaN, max: Number.NaN }));
  return nullCount === 0 ? result : union(result, overNulls(condition));
}

/**
 * For how many of `rows` rows the filter is true; a null filter passes all.
 * `rows` must be exact wherever a `nullCount` is given. `statistics` is asked only about the filter's columns.
 */
export function verdict(
  filter: FilterGroups | null,
  schema: readonly Field[],
  statistics: (column: number) => ColumnStatistics,
  rows: number,
): Verdict {
  if (filter === null) return "all";
  let result: Verdict = "none";
  for (const group of filter) {
    let ofGroup: Verdict = "all";
    for (const condition of group) {
      const { column } = condition;
      ofGroup = and(ofGroup, overColumn(condition, schema[column].type, statistics(column), rows));
      if (ofGroup === "none") break;
    }
    result = or(result, ofGroup);
    if (result === "all") break;
  }
  return result;
}
