// GROUP BY and aggregates.
import type { Random } from "../random.ts";
import type { Sort } from "../sorts.ts";
import { list, optional, render, type Sql, sql } from "../sql.ts";
import { anySort, expression, fill, predicate } from "./expression.ts";
import { computed, type Expr, exact, type Scope, totalOrder } from "./scope.ts";
import { AGGREGATES, type Calls, SORTING_AGGREGATES } from "./templates.ts";

export interface Grouping {
  /** GROUP BY and HAVING. */
  readonly clauses: Sql;
  /** Has the keys and aggregates for columns. */
  readonly scope: Scope;
  readonly rows: number;
  readonly identity: Sql;
}

/** A call of one of the aggregates, of the wanted sort if there is one. `over` follows it. */
export function aggregateCall(scope: Scope, calls: Calls, wanted?: Sort, over: Sql = ""): Expr {
  const { random } = scope;
  const fitting = calls.filter(([sort]) => sort === wanted);
  const [sort, template] = random.pick(fitting.length > 0 ? fitting : calls);
  // A call that names only outer columns would belong to the outer query.
  const local = { ...scope, outer: [] };
  const filter = random.chance(0.2) ? optional(sql` FILTER (WHERE ${predicate(local)})`) : "";
  const [before, after = ""] = template.split("$");
  return computed(sort, sql`${fill(local, before, random.pick([0, 0, 1, 2]))}${filter}${over}${after}`);
}

function groupingSets(keys: readonly Sql[], random: Random): Sql {
  const subset = (): Sql => sql`(${list(keys.filter(() => random.chance(0.5)))})`;
  return random.pick([
    () => sql`ROLLUP (${list(keys)})`,
    () => sql`CUBE (${list(keys)})`,
    () => list([keys[0], sql`ROLLUP (${list(keys.slice(-2))})`]),
    () => sql`DISTINCT ROLLUP (${list(keys)}), ROLLUP (${keys[0]})`,
    () => sql`GROUPING SETS (${list([sql`(${list(keys)})`, ...random.several(1, 3, () => optional(subset()))])})`,
  ])();
}

function groupKey(scope: Scope, inSets: boolean): Expr {
  const { random, own } = scope;
  // A subquery in a key could not be told from its twin in the select list.
  const local = { ...scope, outer: [], depth: 0 };
  const key = exact(random.chance(0.65) ? random.pick(own) : expression(local, anySort(scope), random.between(1, 2)));
  // Where a set leaves out a constant key, Postgres makes only the first of its uses NULL.
  const text = render(key.sql);
  const mayBeConstant = text.includes("NULL::") || !own.some((column) => text.includes(render(column.sql)));
  return inSets && mayBeConstant ? exact(random.pick(own)) : key;
}

/** Groups the `rows` rows that `scope` describes, by no keys if `whole`. */
export function grouping(scope: Scope, rows: number, whole: boolean, wanted: readonly Sort[]): Grouping {
  const { random } = scope;
  const inSets = !whole && random.chance(0.25);
  const keys = whole ? [] : random.several(1, random.pick([1, 2, 3]), () => groupKey(scope, inSets));
  const call = (sort?: Sort): Expr => aggregateCall(scope, random.chance(0.75) ? AGGREGATES : SORTING_AGGREGATES, sort);
  const values = [...keys, ...wanted.map(call), ...random.several(1, 3, () => call())];
  const spelled = keys.map((key) => key.sql);
  if (inSets) values.push(computed("int", sql`GROUPING(${list(spelled)})`));
  const groups = keys.reduce((product, key) => product / (key.source?.share || 1 / rows), 1);
  const resultRows = Math.max(1, Math.min(rows, groups)) * (inSets ? 3 : 1);
  const grouped = { ...scope, own: values, evaluations: (scope.evaluations / rows) * resultRows };
  // The empty key keeps the query grouped even if none of its aggregates is used.
  const groupBy = inSets ? groupingSets(spelled, random) : list(whole ? ["()"] : spelled.map((key) => optional(key)));
  const having = random.chance(0.2) ? optional(sql` HAVING ${predicate(grouped)}`) : "";
  const identity = list((inSets || whole ? values : keys).map((value) => totalOrder(value, random)));
  return { clauses: sql`${list([groupBy], "", " GROUP BY ")}${having}`, scope: grouped, rows: resultRows, identity };
}
