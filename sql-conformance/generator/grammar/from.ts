// The items of a FROM clause.
import { LOOSE_SORTS, SORTS, type Sort } from "../sorts.ts";
import { list, optional, type Sql, sql } from "../sql.ts";
import type { Table } from "../tables.ts";
import { anySort, expression, fill } from "./expression.ts";
import { query } from "./query.ts";
import { aliased, type Expr, type Relation, type Scope } from "./scope.ts";

/** Set-returning calls of a few rows, with the sorts of their columns. */
export const SET_CALLS: readonly (readonly [string, ...Sort[]])[] = [
  ["generate_series(<<0|1>>, {int} % 4)", "int"],
  ["generate_series({int1}::int, {int1} - 4, -2)", "int"],
  ["generate_series({stamp1}, {stamp1} + interval '2 months', '1 month')", "stamp"],
  ["unnest({ints})", "int"],
  ["unnest({texts})", "text"],
  ["generate_subscripts({ints}, 1)", "int"],
  ["regexp_split_to_table(left({text}, 12), '[ e]')", "text"],
  ["jsonb_path_query({jsonb}, '$.*')", "jsonb"],
  ["unnest({ints}, {texts})", "int", "text"],
  ["ROWS FROM (generate_series(1, {int} % 3), unnest({texts}))", "int", "text"],
  ["jsonb_each(jsonb_build_object('a', {int}, 'b', {text}))", "text", "jsonb"],
];

/** About what one of those calls yields. */
export const FEW_ROWS = 3;

/** Columns of these would take most of a run if they were used as often as the others. */
const COSTLY_SORTS: readonly Sort[] = ["jsonb", "ints", "texts"];

/** Mostly one of the largest that the budget allows. */
export function pickTable({ random, tables }: Scope, budget: number): Table {
  const fitting = tables.filter((table) => table.rows <= Math.max(budget, 7));
  const weight = ({ rows }: Table): number => (rows === 0 ? 0.1 : rows === 1 ? 0.2 : rows * 8 > budget ? 6 : 1);
  return random.weighted(fitting.map((table) => [weight(table), table]));
}

/**
 * Colonnade expects ten rows from each of these calls, and gets one. So a small table reaches the plans that are
 * meant for millions of rows: partitioned joins and aggregates, and CTEs dealt to all threads.
 */
function inflated({ name }: Table, alias: string): Sql {
  const calls = ["a", "b", "c", "d"].map((each) => optional(`, unnest(ARRAY[${name}.id]) once_${each}`));
  return sql`(SELECT ${name}.* FROM ${name}${list(calls, "")}) ${alias}`;
}

/** Its first columns are the indexed keys. */
export function storedTable(scope: Scope, table: Table): Relation {
  const alias = scope.newName("t");
  const offered = table.columns.filter(({ kind }) => !COSTLY_SORTS.includes(kind.sort) || scope.random.chance(0.4));
  const columns = offered.map((source): Expr => {
    const { name, type, sort, loose = false } = source.kind;
    const cast = type === "json" ? "::jsonb" : "";
    return { sql: `${alias}.${name}${cast}`, sort, loose, source, named: cast === "" };
  });
  const sample = scope.random.chance(0.02) ? optional(" TABLESAMPLE BERNOULLI (100) REPEATABLE (1)") : "";
  const item = scope.inflated ? inflated(table, alias) : sql`${table.name} ${alias}${sample}`;
  return { sql: item, columns, rows: Math.max(table.rows, 1), identity: `${alias}.id` };
}

function withColumnNames(scope: Scope, item: Sql, sorts: readonly Sort[], rows: number): Relation {
  const outputs = sorts.map((sort) => {
    return { name: scope.newName("c"), sql: "", sort, loose: LOOSE_SORTS.includes(sort), tag: Symbol() };
  });
  const relation = aliased(scope, item, { outputs, rows });
  const identity = list(relation.columns.map((column) => sql`${column.sql}::text`));
  return { ...relation, sql: sql`${relation.sql}(${outputs.map(({ name }) => name).join(", ")})`, identity };
}

function valuesList(scope: Scope): Relation {
  const { random } = scope;
  const sorts: Sort[] = ["int", ...random.several(0, 2, () => anySort(scope))];
  const cell = (sort: Sort): Sql => sql`${expression(scope, sort, random.pick([0, 0, 1])).sql}::${SORTS[sort].type}`;
  const rows = random.several(1, 4, () => optional(sql`(${list(sorts.map(cell))})`));
  return withColumnNames(scope, sql`(VALUES ${list(rows)})`, sorts, rows.length);
}

export function setFunction(scope: Scope): Relation {
  const [template, ...sorts] = scope.random.pick(SET_CALLS);
  const call = fill({ ...scope, depth: 0 }, template, scope.random.between(0, 1));
  if (scope.random.chance(0.7)) return withColumnNames(scope, call, sorts, FEW_ROWS);
  return withColumnNames(scope, sql`${call} WITH ORDINALITY`, [...sorts, "big"], FEW_ROWS);
}

export function fromItem(scope: Scope, budget: number): Relation {
  const { random } = scope;
  const ctes = scope.ctes.filter((cte) => cte.rows <= budget * 3);
  const derived = (): Relation => {
    const inner = query({ ...scope, depth: scope.depth - 1 }, { budget });
    return aliased(scope, sql`(${inner.sql})`, inner);
  };
  const shared = (): Relation => {
    const cte = random.pick(ctes);
    return aliased(scope, cte.name, cte);
  };
  return random.weighted<() => Relation>([
    [10, () => storedTable(scope, pickTable(scope, budget))],
    [scope.depth > 0 ? 5 : 0, derived],
    [ctes.length > 0 ? 20 : 0, shared],
    [0.5, () => valuesList(scope)],
    [0.3, () => setFunction(scope)],
  ])();
}
