// Queries inside expressions.
import type { Sort } from "../sorts.ts";
import { list, type Sql, sql } from "../sql.ts";
import { anySort, expression } from "./expression.ts";
import { query } from "./query.ts";
import { computed, correlated, type Expr, LOOP_ROWS, type Scope, type Shape } from "./scope.ts";

/** Rows that a subquery may read if Postgres runs it once. */
const UNCORRELATED_ROWS = 2500;

/** Outer rows for each of which Postgres may use an index. */
const LOOKUPS_MAX = 5000;

/** `rescanned` tells that Postgres goes through even an uncorrelated result for each outer row. */
function subquery(scope: Scope, sorts: readonly Sort[], result?: Shape["result"], rescanned = false): Sql {
  const { random, evaluations } = scope;
  const inner = correlated(scope);
  const columns = sorts.map((sort) => ({ sort, tag: Symbol() }));
  const budget = Math.min(LOOP_ROWS / evaluations, UNCORRELATED_ROWS);
  const keys = inner.outer.filter((column) => column.sort === "int");
  if (keys.length > 0 && evaluations <= LOOKUPS_MAX && random.chance(0.35)) {
    return query(inner, { columns, result, budget, lookup: random.pick(keys) }).sql;
  }
  if (budget >= 7 && random.chance(0.75)) return query(inner, { columns, result, budget }).sql;
  const alone = { ...inner, outer: [], evaluations: 1 };
  return query(alone, { columns, result, budget: rescanned ? budget : UNCORRELATED_ROWS }).sql;
}

export function subqueryValue(scope: Scope, sort: Sort): Expr {
  if (sort !== "ints" && sort !== "texts") return computed(sort, sql`(${subquery(scope, [sort], "single")})`);
  const [element, type] = sort === "ints" ? (["int", "int[]"] as const) : (["text", "text[]"] as const);
  return computed(sort, sql`((ARRAY(${subquery(scope, [element], "ordered", true)}))[:4]::${type})`);
}

export function subqueryPredicate(scope: Scope): Expr {
  const { random } = scope;
  const not = random.pick(["", "", "NOT "]);
  const sorts = random.several(1, random.pick([1, 1, 2]), () => (random.chance(0.5) ? "int" : anySort(scope)));
  const operand = (): Sql => sql`(${list(sorts.map((sort) => expression(scope, sort, random.between(0, 1)).sql))})`;
  const comparison = random.pick(["=", "<>", "<", "<=", ">", ">="]);
  const test = random.weighted<() => Sql>([
    [4, () => sql`${not}EXISTS (${subquery(scope, ["int"])})`],
    [4, () => sql`${operand()} ${not}IN (${subquery(scope, sorts)})`],
    [
      3,
      () => sql`${operand()} ${comparison} ${random.pick(["ANY", "ALL"])} (${subquery(scope, sorts, undefined, true)})`,
    ],
    [2, () => sql`${operand()} ${comparison} (${subquery(scope, sorts, "single")})`],
  ])();
  return computed("bool", sql`(${test})`);
}
