// A whole statement.
import type { Random } from "../random.ts";
import { list, optional, type Sql, sql, type Tag, type Tree } from "../sql.ts";
import type { Table } from "../tables.ts";
import { fill } from "./expression.ts";
import { pushdownFilter } from "./filter.ts";
import { pickTable, storedTable } from "./from.ts";
import { query } from "./query.ts";
import { aliased, type Query, type Scope } from "./scope.ts";
import { FALLIBLE } from "./templates.ts";

export interface Statement {
  readonly settings: Sql;
  readonly body: Tree;
  /** The tag of an ORDER BY that leaves only identical rows tied. */
  readonly order?: Tag;
}

/** Half the larger results are summed up on the server, since reading them is slow. */
const SENT_ROWS_MAX = 3000;

/** One operation that may fail, on rows that every plan must evaluate it for. Its name is left to the server. */
function fallible(outer: Scope, budget: number): Tree {
  const table = storedTable(outer, pickTable(outer, budget));
  const scope = { ...outer, own: table.columns, depth: 0 };
  const value = fill(scope, scope.random.pick(FALLIBLE), 0);
  return sql`SELECT ${value} FROM ${table.sql} WHERE ${pushdownFilter(scope)?.sql ?? "true"}`;
}

/** A checksum of each row's text. */
function digest(scope: Scope, inner: Query): Tree {
  const relation = aliased(scope, sql`(${inner.sql})`, inner);
  const cells = list(relation.columns.map((column, at) => optional(column.sql, inner.outputs[at].tag)));
  const checksums = sql`SELECT crc32c(convert_to(ROW(${cells})::text, 'UTF8')) AS h FROM ${relation.sql}`;
  return { ...sql`SELECT count(*), bit_xor(h), sum(h) FROM (${checksums}) d`, query: true };
}

export function makeStatement(all: readonly Table[], random: Random): Statement {
  let names = 0;
  const newName = (prefix: string): string => `${prefix}${++names}`;
  const budget = random.weighted([
    [35, 40],
    [33, 200],
    [29, 2500],
    [2, 10_000],
    [1, 20_000],
  ]);
  // Subqueries have budgets of their own, and now and then may read larger tables than the outer query.
  const tables = random.chance(0.1) ? all : all.filter(({ rows }) => rows <= budget);
  const depth = random.pick(budget > 2500 ? [0, 0, 1] : budget > 200 ? [0, 0, 1, 1, 1, 2] : [0, 1, 1, 2, 2, 3]);
  const inflated = budget <= 2500 && random.chance(0.12);
  const scope: Scope = { random, tables, ctes: [], own: [], outer: [], evaluations: 1, depth, inflated, newName };
  const settings = `SET TimeZone = '${random.pick(["UTC", "UTC", "UTC", "America/New_York"])}'; `;
  if (random.chance(0.03)) return { settings, body: fallible(scope, budget) };
  const made = query(scope, { budget });
  if (made.rows > SENT_ROWS_MAX && made.order === undefined && random.chance(0.5))
    return { settings, body: digest(scope, made) };
  return { settings, body: made.sql, order: made.order };
}
