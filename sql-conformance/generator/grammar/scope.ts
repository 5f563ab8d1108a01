// What the parts of the grammar hand each other.
import type { Random } from "../random.ts";
import { LOOSE_SORTS, type Sort } from "../sorts.ts";
import { list, optional, type Sql, sql, type Tag, type Tree } from "../sql.ts";
import type { Column, Table } from "../tables.ts";

export interface Expr {
  readonly sql: Sql;
  readonly sort: Sort;
  /** Its equal values may read differently, so which of them stands for a group would be open. */
  readonly loose: boolean;
  /** The stored column whose values it has. */
  readonly source?: Column;
  /** It is a column's name, and so means the same inside a subquery. */
  readonly named?: boolean;
}

export interface Output extends Expr {
  readonly name: string;
  readonly tag: Tag;
}

export interface Query {
  readonly sql: Tree;
  readonly outputs: readonly Output[];
  /** About the most that it yields. */
  readonly rows: number;
  /** The tag of an ORDER BY that leaves only identical rows tied. */
  readonly order?: Tag;
}

/** An item of a FROM clause, or a join of them. */
export interface Relation {
  readonly sql: Sql;
  readonly columns: readonly Expr[];
  readonly rows: number;
  /** Sort keys that leave only identical rows tied. */
  readonly identity: Sql;
}

export interface Scope {
  readonly random: Random;
  readonly tables: readonly Table[];
  readonly ctes: readonly (Query & { readonly name: string })[];
  /** What expressions are made from: this query's columns, or its keys and aggregates. */
  readonly own: readonly Expr[];
  /** Columns of the queries around it. */
  readonly outer: readonly Expr[];
  /** About how often Postgres evaluates an expression here. */
  readonly evaluations: number;
  /** Levels of queries that may still nest. */
  readonly depth: number;
  /** Tables are made to look huge to the planner. */
  readonly inflated: boolean;
  newName(prefix: string): string;
}

/** What is asked of a query. */
export interface Shape {
  /** About the most rows that it may read from one table. */
  readonly budget: number;
  readonly columns?: readonly { readonly sort: Sort; readonly tag: Tag }[];
  /** It is an input of a set operation, so no output may be loose. */
  readonly arm?: boolean;
  /** At most one row, or rows in a total order. */
  readonly result?: "single" | "ordered";
  /** An outer integer by which an index finds the rows, in a table of any size. */
  readonly lookup?: Expr;
}

/** Rows that Postgres may handle for one nested loop. */
export const LOOP_ROWS = 30_000;

export function computed(sort: Sort, text: Sql, loose = LOOSE_SORTS.includes(sort)): Expr {
  return { sql: { parts: [text], value: { sort, loose } }, sort, loose };
}

/** Makes the equal values of a loose expression identical. */
export function exact(expr: Expr): Expr {
  if (!expr.loose) return expr;
  if (expr.sort === "num") return computed("num", sql`trim_scale(${expr.sql})`, false);
  if (expr.sort === "span") return computed("span", sql`justify_interval(${expr.sql})`, false);
  return computed(expr.sort, sql`(${expr.sql} + 0::real)`, false);
}

export function direction(random: Random): string {
  return random.pick(["", "", "", " DESC", " DESC", " NULLS FIRST", " DESC NULLS LAST"]);
}

/** Sort keys that leave only identical values tied. */
export function totalOrder(expr: Expr, random: Random, spelled: Sql = expr.sql): Sql {
  return sql`${spelled}${direction(random)}${expr.loose ? sql`, (${expr.sql})::text` : ""}`;
}

/** The scope of a query inside an expression, or of a LATERAL one. */
export function correlated(scope: Scope): Scope {
  const outer = [...scope.own.filter((expr) => expr.named), ...scope.outer];
  return { ...scope, own: [], outer, depth: scope.depth - 1 };
}

/** A query, or a CTE's name, as an item of FROM. */
export function aliased(scope: Scope, item: Sql, { outputs, rows }: Pick<Query, "outputs" | "rows">): Relation {
  const alias = scope.newName("t");
  const columns = outputs.map((output) => ({ ...output, sql: `${alias}.${output.name}`, named: true }));
  const identity = list(columns.map((column) => optional(totalOrder(column, scope.random), column.tag)));
  return { sql: sql`${item} ${alias}`, columns, rows, identity };
}
