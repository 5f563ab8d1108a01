// Joins whose results stay about as small as their inputs.
import { list, optional, type Sql, sql } from "../sql.ts";
import { expression, predicate } from "./expression.ts";
import { fromItem, pickTable, setFunction, storedTable } from "./from.ts";
import { query } from "./query.ts";
import { aliased, correlated, type Expr, LOOP_ROWS, type Relation, type Scope } from "./scope.ts";

const KINDS = ["JOIN", "JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN"];
const INTEGERS = ["int", "big"];

/** Left rows for each of which Postgres may run a lateral query. */
const LATERAL_ROWS_MAX = 2500;

function combined(left: Relation, right: Relation, step: Sql, rows: number): Relation {
  const tag = Symbol();
  return {
    sql: sql`${left.sql}${optional(step, tag)}`,
    columns: [...left.columns, ...right.columns],
    rows: Math.max(rows, left.rows, right.rows),
    identity: list([left.identity, optional(right.identity, tag)]),
  };
}

function joinedOn(scope: Scope, left: Relation, right: Relation, kind: string, keys: Sql[], rows: number): Relation {
  const { random } = scope;
  const both = {
    ...scope,
    own: [...left.columns, ...right.columns],
    evaluations: scope.evaluations * Math.max(rows, 1),
  };
  const more = keys.length === 0 || random.chance(0.3) ? [optional(predicate(both))] : [];
  return combined(left, right, sql` ${kind} ${right.sql} ON ${list([...keys, ...more], " AND ")}`, rows);
}

/** The chance that a value of the column equals a given one. */
function shareOf({ source, sort }: Expr, { rows }: Relation): number {
  return Math.max(source?.share ?? (sort === "bool" ? 0.5 : 0.3), 1 / rows);
}

/** Whether the columns are likely to have values in common. */
function overlap(a: Expr, b: Expr): boolean {
  if (INTEGERS.includes(a.sort) && INTEGERS.includes(b.sort)) return true;
  return a.sort === b.sort && (!a.source || !b.source || a.source.kind === b.source.kind || a.sort === "text");
}

/** Columns of both sides whose equality gives at most `most` rows. */
function findKey({ random }: Scope, left: Relation, right: Relation, most: number): [Sql, number] | undefined {
  for (let attempt = 0; attempt < 12; attempt++) {
    const a = random.pick(left.columns);
    const comparable = right.columns.filter((b) => overlap(a, b));
    if (comparable.length === 0) continue;
    const b = random.pick(comparable);
    const rows = left.rows * right.rows * Math.min(shareOf(a, left), shareOf(b, right));
    if (rows <= most && (a.sort === "int" || random.chance(0.4))) return [sql`${a.sql} = ${b.sql}`, rows];
  }
  return undefined;
}

function equiJoin(scope: Scope, left: Relation, budget: number): Relation {
  const { random } = scope;
  const kind = random.pick(KINDS);
  const nested = random.chance(0.12) ? fromClause(scope, budget, 1) : undefined;
  const right = nested ? { ...nested, sql: sql`(${nested.sql})` } : fromItem(scope, budget);
  const key = findKey(scope, left, right, Math.max(budget, left.rows) * 2);
  if (key) {
    const second = random.chance(0.1) ? findKey(scope, left, right, Infinity) : undefined;
    return joinedOn(scope, left, right, kind, second ? [key[0], optional(second[0])] : [key[0]], key[1]);
  }
  const table = storedTable(scope, pickTable(scope, budget));
  const value = expression({ ...scope, own: left.columns, outer: [], depth: 0 }, "int", 1);
  // Postgres cannot hash a constant, and has no other way to make a full join.
  const safeKind = kind === "FULL JOIN" ? "LEFT JOIN" : kind;
  return joinedOn(
    scope,
    left,
    table,
    safeKind,
    [sql`${value.sql} = ${random.pick(table.columns.slice(0, 2)).sql}`],
    left.rows,
  );
}

function loopJoin(scope: Scope, left: Relation, budget: number): Relation {
  const { random } = scope;
  const right = fromItem(scope, Math.min(budget, (budget * 4) / left.rows));
  const rows = left.rows * right.rows;
  if (random.chance(0.2)) return combined(left, right, sql` CROSS JOIN ${right.sql}`, rows);
  const a = random.pick(left.columns);
  const b = expression({ ...scope, own: right.columns, depth: 0 }, a.sort, 0);
  const operator = random.pick(["<", "<=", ">", ">=", "<>", "IS NOT DISTINCT FROM"]);
  const keys = random.chance(0.7) ? [sql`${a.sql} ${operator} ${b.sql}`] : [];
  return joinedOn(scope, left, right, random.pick(KINDS.slice(0, -1)), keys, rows);
}

function lateralJoin(scope: Scope, left: Relation): Relation {
  const { random } = scope;
  const inner = correlated({ ...scope, own: left.columns, evaluations: scope.evaluations * left.rows });
  const subquery = (): Relation => {
    const keys = left.columns.filter((column) => column.sort === "int");
    const lookup = keys.length > 0 && random.chance(0.5) ? random.pick(keys) : undefined;
    const made = query(inner, { budget: Math.min(LOOP_ROWS / 4 / inner.evaluations, 200), lookup });
    return aliased(scope, sql`LATERAL (${made.sql})`, made);
  };
  const right =
    scope.depth > 0 && inner.evaluations <= LATERAL_ROWS_MAX && random.chance(0.7) ? subquery() : setFunction(inner);
  const rows = left.rows * right.rows;
  if (random.chance(0.4)) return combined(left, right, sql` CROSS JOIN ${right.sql}`, rows);
  return joinedOn(scope, left, right, random.pick(["JOIN", "LEFT JOIN", "LEFT JOIN"]), ["true"], rows);
}

/** Two tables joined by the names of their columns. */
function usingJoin(scope: Scope, budget: number): Relation {
  const { random } = scope;
  const [left, right] = random.several(2, 2, () => storedTable(scope, pickTable(scope, budget)));
  const names = [random.pick(["id", "ref"]), ...random.several(0, 1, () => random.pick(["k", "flag"]))];
  const alias = scope.newName("t");
  const merged: Expr = { sql: `${alias}.${names[0]}`, sort: "int", loose: false, named: true };
  const step = sql` ${random.pick(KINDS)} ${right.sql} USING (${names.join(", ")}) AS ${alias}`;
  const joined = combined(left, right, step, 0);
  return { ...joined, columns: [merged, merged, ...joined.columns] };
}

/** A table joined to counts of another, whose only column of the same name is the key. */
function naturalJoin(scope: Scope, budget: number): Relation {
  const { random } = scope;
  const left = storedTable(scope, pickTable(scope, budget));
  const [key, alias, name] = [random.pick(["id", "ref", "k", "tag", "dt"]), scope.newName("t"), scope.newName("c")];
  const counts = `(SELECT ${key}, count(*) AS ${name} FROM ${pickTable(scope, budget).name} GROUP BY 1) ${alias}`;
  const columns: Expr[] = [{ sql: name, sort: "big", loose: false, named: true }];
  const right = { sql: counts, columns, rows: 1, identity: `${alias}.${key}` };
  return combined(left, right, ` NATURAL ${random.pick(KINDS)} ${counts}`, left.rows);
}

export function fromClause(
  scope: Scope,
  budget: number,
  joins = scope.random.pick([0, 0, 0, 0, 1, 1, 1, 2, 3]),
): Relation {
  const { random } = scope;
  if (joins === 0) return fromItem(scope, budget);
  if (joins === 1 && random.chance(0.12)) return random.pick([usingJoin, naturalJoin])(scope, budget);
  const left = fromClause(scope, budget, joins - 1);
  const roomy = left.rows * scope.evaluations * 7 <= LOOP_ROWS;
  return random.weighted<typeof equiJoin>([
    [7, equiJoin],
    [roomy ? 2 : 0, loopJoin],
    [roomy ? 2 : 0.3, lateralJoin],
  ])(scope, left, budget);
}
