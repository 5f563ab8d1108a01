// Queries made of queries: set operations and WITH.
import { SORTS, type Sort } from "../sorts.ts";
import { list, optional, type Sql, sql } from "../sql.ts";
import { anySort, expression, predicate } from "./expression.ts";
import { pickTable, storedTable } from "./from.ts";
import { aliased, type Expr, exact, type Query, type Scope, type Shape } from "./scope.ts";
import { finish, select } from "./select.ts";

const SET_OPERATORS = [
  "UNION ALL",
  "UNION ALL",
  "UNION ALL",
  "UNION",
  "UNION",
  "INTERSECT",
  "INTERSECT ALL",
  "EXCEPT",
  "EXCEPT ALL",
];

function setOperation(scope: Scope, shape: Shape): Query {
  const { random } = scope;
  const column = () => ({ sort: random.chance(0.4) ? "int" : anySort(scope), tag: Symbol() });
  const columns = shape.columns ?? random.several(1, 3, column);
  const armShape = { budget: shape.budget, lookup: shape.lookup, columns, arm: true };
  const [first, ...others] = random.several(2, random.pick([2, 2, 3]), () =>
    query({ ...scope, depth: scope.depth - 1 }, armShape),
  );
  const steps = others.map((arm) => optional(sql` ${random.pick(SET_OPERATORS)} (${arm.sql})`));
  const rows = others.reduce((sum, arm) => sum + arm.rows, first.rows);
  // The arms' types may differ, so the first arm's values might not be read as the result's type.
  const outputs = first.outputs.map((output) => ({ ...output, source: undefined }));
  return finish({ sql: sql`(${first.sql})${list(steps, "")}`, outputs, rows }, shape, [], random);
}

/** Follows a key from row to row of a table for a few rounds, carrying a value along. */
function recursion(outer: Scope, name: string, budget: number): Query {
  const scope = { ...outer, depth: Math.min(outer.depth - 1, 1) };
  const { random } = scope;
  const sorts: Sort[] = ["int", "int", random.pick(["int", "text", "num", "date", "bool"])];
  const outputs = sorts.map((sort) => ({ name: scope.newName("c"), sql: "", sort, loose: false, tag: Symbol() }));
  const [start, next] = [budget / 4, budget].map((rows) => storedTable(scope, pickTable(scope, rows)));
  const previous = aliased(scope, name, { outputs, rows: start.rows });
  const [link, round] = previous.columns;
  const arm = (own: readonly Expr[], key: Expr, counter: Sql, rest: Sql): Sql => {
    const local = { ...scope, own, evaluations: scope.evaluations * start.rows * 4 };
    const value = exact(expression(local, sorts[2], 1));
    const filter = random.chance(0.4) ? optional(sql` AND ${predicate(local)}`) : "";
    const cells = [key.sql, counter, sql`${value.sql}::${SORTS[value.sort].type}`];
    return sql`SELECT ${list(cells.map((cell, at) => sql`${cell} AS ${outputs[at].name}`))} FROM ${rest}${filter}`;
  };
  const [from, to] = random.chance(0.5) ? next.columns : [next.columns[1], next.columns[0]];
  const joined = sql`${previous.sql} ${random.pick(["JOIN", "JOIN", "LEFT JOIN"])} ${next.sql} ON ${from.sql} = ${link.sql}`;
  const seed = arm(start.columns, start.columns[1], "0", sql`${start.sql} WHERE true`);
  const step = arm(
    [...previous.columns, ...next.columns],
    to,
    sql`${round.sql} + 1`,
    sql`${joined} WHERE ${round.sql} < ${random.between(1, 4)}`,
  );
  return { sql: sql`${seed} ${random.pick(["UNION", "UNION ALL"])} ${step}`, outputs, rows: start.rows * 4 };
}

function withQuery(outer: Scope, shape: Shape): Query {
  const { random } = outer;
  const recursive = random.chance(0.3);
  let scope = outer;
  const definitions = random.several(1, 2, (at) => {
    const name = scope.newName("w");
    const inner = { ...scope, depth: scope.depth - 1 };
    const made =
      recursive && at === 0
        ? recursion(scope, name, Math.min(shape.budget, 2500))
        : query(inner, { budget: shape.budget });
    scope = { ...scope, ctes: [...scope.ctes, { ...made, name }] };
    return optional(
      sql`${name} AS ${optional(random.pick(["", "", "MATERIALIZED ", "NOT MATERIALIZED "]))}(${made.sql})`,
    );
  });
  const body = random.chance(0.15) ? setOperation(scope, shape) : select(scope, shape);
  return { ...body, sql: sql`${list(definitions, ", ", recursive ? "WITH RECURSIVE " : "WITH ")} ${body.sql}` };
}

export function query(scope: Scope, shape: Shape): Query {
  const nests = scope.depth > 0 ? 1 : 0;
  const made = scope.random.weighted([
    [16, select],
    [nests * 2, setOperation],
    [nests * 2, withQuery],
  ])(scope, shape);
  return { ...made, sql: { parts: [made.sql], query: true } };
}
