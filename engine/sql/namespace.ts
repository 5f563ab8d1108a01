// What the names in a query can stand for.
import type { Alias } from "libpg-query";
import type { Relation } from "../catalog/relation.ts";
import { SqlError, SqlState } from "../errors.ts";
import type { Column, Expr } from "../plan/expr.ts";
import type { LogicalPlan } from "../plan/logical.ts";
import type { Field } from "../types/type.ts";
import { namesOf } from "./ast.ts";

/** The column of a table or view that a result column shows unchanged. */
export interface Origin {
  readonly relation: Relation;
  readonly position: number;
}

export interface QueryColumn extends Column {
  readonly origin?: Origin;
  /** An untyped literal or parameter that the query's reader must type and supply; the plan yields only NULL. */
  readonly untyped?: Expr;
  /** The expression that the column shows, for the location of errors. */
  readonly source?: Expr;
  readonly hidden?: boolean;
  readonly designated?: boolean;
}

/** A bound query, at any level. `plan` yields exactly `columns`. */
export interface Query {
  readonly plan: LogicalPlan;
  readonly columns: readonly QueryColumn[];
}

export interface NamedExpr {
  readonly name: string;
  readonly expr: Expr;
  /** Left out of `*`. */
  readonly hidden?: boolean;
  /** It is the time of its row, for the time-series clauses. */
  readonly designated?: boolean;
}

/** A table, subquery, function or join in FROM. */
export interface RangeItem {
  readonly name: string;
  /** Replaced only to designate another of them. */
  columns: readonly NamedExpr[];
  readonly relation?: Relation;
  /** The relation's schema, and its columns before any alias. In a view, as they were when that was made. */
  readonly schema?: string;
  readonly fields?: readonly Field[];
  /** Positions in `columns`. */
  readonly primaryKey?: readonly number[];
  readonly aliased?: boolean;
  readonly isJoin?: boolean;
  /** A function of one plain column, whose name stands for that column rather than for a row. */
  readonly isScalar?: boolean;
  /** Set once the item is on a side of an outer join that may be filled with NULLs. */
  nullable?: boolean;
  /** Asked for by a reference to a nullable item's whole row: a column that is NULL only where the join filled in. */
  presence?: Column;
}

/** How an item can be reached from some part of a query. */
export interface Visible {
  readonly item: RangeItem;
  readonly byName: boolean;
  /** Whether its columns need no qualifier. */
  readonly byColumn: boolean;
  /** It lies earlier in FROM, so only LATERAL sees it. "barred" across a RIGHT or FULL join, where that is an error. */
  readonly lateral?: "allowed" | "barred";
}

/** The first columns under the names that an alias lists. Hidden ones, which come last, cannot be renamed. */
export function renamed<T extends { readonly name: string; readonly hidden?: boolean }>(
  columns: readonly T[],
  alias: Alias | undefined,
  what = "table",
): readonly T[] {
  const names = namesOf(alias?.colnames);
  const available = columns.filter(({ hidden }) => !hidden).length;
  if (names.length > available) {
    const counts = `${available} columns available but ${names.length} columns specified`;
    throw new SqlError(SqlState.invalidColumnReference, `${what} "${alias?.aliasname}" has ${counts}`);
  }
  return names.length === 0 ? columns : columns.map((column, i) => ({ ...column, name: names[i] ?? column.name }));
}

export function checkNameConflicts(left: readonly Visible[], right: readonly Visible[]): void {
  for (const { item: a } of right.filter((each) => each.byName)) {
    for (const { item: b, byName } of left) {
      if (!byName || a.name !== b.name) continue;
      const inOtherSchemas = a.relation && b.relation && a.schema !== b.schema;
      if (inOtherSchemas && !a.aliased && !b.aliased) continue;
      throw new SqlError(SqlState.duplicateAlias, `table name "${a.name}" specified more than once`);
    }
  }
}
