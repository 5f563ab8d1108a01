// One SELECT, and the ORDER BY and LIMIT that end any query.
import type { Random } from "../random.ts";
import type { Sort } from "../sorts.ts";
import { list, optional, type Sql, sql } from "../sql.ts";
import { type Grouping, grouping } from "./aggregate.ts";
import { anySort, expression, fill, predicate, use } from "./expression.ts";
import { FEW_ROWS, pickTable, SET_CALLS, storedTable } from "./from.ts";
import { fromClause } from "./join.ts";
import {
  computed,
  direction,
  type Expr,
  exact,
  type Output,
  type Query,
  type Relation,
  type Scope,
  type Shape,
  totalOrder,
} from "./scope.ts";
import { windowCalls } from "./window.ts";

/** The FROM clause, and the conditions that tie it to the outer query. */
function source(scope: Scope, { budget, lookup }: Shape): [Relation, Sql[]] {
  const { random, outer } = scope;
  if (lookup) {
    const table = storedTable(scope, pickTable(scope, random.pick([200, 2500, 2500, 10_000])));
    return [{ ...table, rows: 2 }, [sql`${random.pick(table.columns.slice(0, 2)).sql} = ${lookup.sql}`]];
  }
  const from = fromClause(scope, budget, scope.evaluations > 1 ? random.pick([0, 0, 0, 1]) : undefined);
  const shared = from.columns.filter((column) => outer.some(({ sort }) => sort === column.sort));
  const link = (): Sql => {
    const integers = shared.filter(({ sort }) => sort === "int");
    const column = random.pick(integers.length > 0 && random.chance(0.6) ? integers : shared);
    const other = random.pick(outer.filter(({ sort }) => sort === column.sort));
    return optional(
      sql`${column.sql} ${random.pick(["=", "=", "=", "<", ">=", "<>", "IS NOT DISTINCT FROM"])} ${other.sql}`,
    );
  };
  return [from, shared.length > 0 ? random.several(random.pick([0, 1, 1]), random.pick([1, 1, 2]), link) : []];
}

function limitClause(rows: number, random: Random): [Sql, number] {
  const size = (): number => random.pick([1, 2, 3, 10, 100, 20_000, random.between(0, Math.ceil(rows))]);
  const count = size();
  const offset = random.chance(0.3) ? optional(` OFFSET ${Math.min(size(), Math.floor(rows / 8))}`) : "";
  return [sql`${optional(` LIMIT ${count}`)}${offset}`, Math.max(1, Math.min(count, rows))];
}

function orderBy(outputs: readonly Output[], leading: readonly Sql[], random: Random): Sql {
  const start = random.between(0, outputs.length - 1);
  const keys = [...outputs.slice(start), ...outputs.slice(0, start)];
  return list(
    [...leading, ...keys.map((key) => optional(totalOrder(key, random, key.name), key.tag))],
    ", ",
    " ORDER BY ",
  );
}

/** Maybe orders and limits a query. `leading` are the first sort keys. */
export function finish(body: Query, { result }: Shape, leading: readonly Sql[], random: Random): Query {
  const { outputs, rows } = body;
  const ended = (ending: Sql, more: Partial<Query> = {}): Query => ({
    ...body,
    sql: sql`${body.sql}${ending}`,
    ...more,
  });
  const order = orderBy(outputs, leading, random);
  if (result === "single") return ended(sql`${order} LIMIT 1${random.chance(0.2) ? " OFFSET 1" : ""}`, { rows: 1 });
  if (result === "ordered") return ended(order);
  const tag = Symbol();
  const limited = (): Query => {
    const [limit, most] = limitClause(rows, random);
    return ended(optional(sql`${order}${limit}`, tag), { rows: most, order: tag });
  };
  const tied = sql` ORDER BY ${random.pick(outputs).name}${direction(random)} FETCH FIRST ${random.pick([1, 3, 50])} ROWS WITH TIES`;
  return random.weighted<() => Query>([
    [10, () => body],
    [3, () => ended(optional(order, tag), { order: tag })],
    [4, limited],
    // Postgres's shortcut for a lone min or max inherits WITH TIES, and then fails with 21000.
    [rows > 1 ? 1 : 0, () => ended(optional(tied))],
  ])();
}

/** A number that has one scale in its own arm may equal one of another scale in the next arm. */
function exactAcrossArms(expr: Expr): Expr {
  return exact(expr.sort === "num" ? { ...expr, loose: true } : expr);
}

/** `featured` are aggregates and window calls, which exist to be shown. */
function selectList(scope: Scope, shape: Shape, featured: readonly Expr[], distinct: boolean): Output[] {
  const { random } = scope;
  const free = (sort: Sort): Expr => expression(scope, sort, random.pick([0, 0, 1, 1, 2, 3]));
  const wanted = (sort: Sort): Expr => {
    const fitting = featured.filter((expr) => expr.sort === sort);
    return fitting.length > 0 && random.chance(0.7) ? use(random.pick(fitting)) : free(sort);
  };
  const more = (): Expr[] =>
    random.several(featured.length > 0 ? 0 : 1, featured.length > 0 ? 1 : 4, (at) =>
      free(at === 0 && random.chance(0.5) ? "int" : anySort(scope)),
    );
  const exprs = shape.columns?.map(({ sort }) => wanted(sort)) ?? [...featured.map(use), ...more()];
  return exprs.map((expr, at) => ({
    ...(shape.arm ? exactAcrossArms(expr) : distinct ? exact(expr) : expr),
    name: scope.newName("c"),
    tag: shape.columns?.[at].tag ?? Symbol(),
  }));
}

function setReturningOutput(scope: Scope): Output {
  const [template, sort] = scope.random.pick(SET_CALLS.filter((call) => call.length === 2));
  return { ...computed(sort, fill({ ...scope, depth: 0 }, template, 0)), name: scope.newName("c"), tag: Symbol() };
}

/** FROM, WHERE, GROUP BY and HAVING, and what the select list may use. */
function tableExpression(outer: Scope, shape: Shape, whole: boolean): Grouping & { readonly grouped: boolean } {
  const { random } = outer;
  const [from, links] = source(outer, shape);
  const scope = { ...outer, own: from.columns, evaluations: outer.evaluations * from.rows };
  const conditions = random.several(0, random.pick([0, 1, 1, 1, 2]), () => optional(predicate(scope)));
  const clauses = sql` FROM ${from.sql}${list([...links, ...conditions], " AND ", " WHERE ")}`;
  if (!whole && random.chance(0.75)) return { ...from, scope, clauses, grouped: false };
  const groups = grouping(scope, from.rows, whole, shape.columns?.map(({ sort }) => sort) ?? []);
  return { ...groups, clauses: sql`${clauses}${groups.clauses}`, grouped: true };
}

export function select(outer: Scope, shape: Shape): Query {
  const { random } = outer;
  const whole = random.chance(shape.result === "single" ? 0.6 : 0.08);
  const { scope: input, clauses, rows, identity, grouped } = tableExpression(outer, shape, whole);
  const windows = !whole && random.chance(0.17) ? windowCalls(input, identity, rows) : [];
  const scope = { ...input, own: [...input.own, ...windows] };

  const distinct = random.chance(0.1);
  const distinctOn = !distinct && random.chance(0.06);
  const expands = !shape.columns && !distinctOn && random.chance(0.06);
  const outputs = [
    ...selectList(scope, shape, grouped ? scope.own : windows, distinct),
    ...(expands ? random.several(1, 2, () => setReturningOutput(input)) : []),
  ];
  const items = list(outputs.map((output) => optional(sql`${output.sql} AS ${output.name}`, output.tag)));
  const key = expression({ ...scope, depth: 0 }, anySort(scope), random.between(0, 1)).sql;
  const leading = sql`${key}${direction(random)}`;
  if (distinctOn) {
    const firsts = sql`SELECT DISTINCT ON (${key}) ${items}${clauses}${orderBy(outputs, [leading], random)}`;
    return { sql: shape.result === "single" ? sql`${firsts} LIMIT 1` : firsts, outputs, rows };
  }
  const text = sql`SELECT ${distinct ? optional("DISTINCT ") : ""}${items}${clauses}`;
  const body = { sql: text, outputs, rows: rows * (expands ? FEW_ROWS : 1) };
  if (whole && shape.result === "single") return body;
  return finish(body, shape, !distinct && random.chance(0.3) ? [optional(leading)] : [], random);
}
