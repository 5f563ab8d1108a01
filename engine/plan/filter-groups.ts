// The pushdown language. See verdict.ts for what statistics can say about it.
import type { Datum, Value } from "../types/value.ts";

/** Values have the column's type, without its modifier. Only `in` and `not_in` can hold a NULL. */
export type Condition = {
  /** The column's position in the table. */
  readonly column: number;
} & (
  | { readonly op: "eq" | "neq" | "gt" | "gte" | "lt" | "lte"; readonly value: Datum }
  | { readonly op: "in" | "not_in"; readonly value: readonly Value[] }
  | { readonly op: "between" | "not_between"; readonly value: readonly [low: Datum, high: Datum] }
  /** On text, varchar and name, with backslash as the escape. */
  | { readonly op: "like" | "not_like"; readonly value: string }
  | { readonly op: "is_null" | "is_not_null"; readonly value: null }
);

/** An OR of AND-groups, under three-valued logic: a row matches only if the whole is true. */
export type FilterGroups = readonly (readonly Condition[])[];

/** What is known of one column over some rows. Whatever is absent is unknown. */
export interface ColumnStatistics {
  /** Bounds, in Postgres's order, on the values that are not NULL. They need not be reached. */
  readonly min?: Datum;
  readonly max?: Datum;
  /** A float column may also hold NaN, which ranks above `max`. */
  readonly mayHaveNaN?: boolean;
  readonly nullCount?: number;
  /** An estimate, for planning only. */
  readonly distinctCount?: number;
}
