import { literal, SORTS, type Sort } from "../sorts.ts";
import { type Sql, sql } from "../sql.ts";
import { pushdownFilter } from "./filter.ts";
import { computed, type Expr, exact, type Scope } from "./scope.ts";
import { subqueryPredicate, subqueryValue } from "./subquery.ts";
import { GENERIC, SCALARS } from "./templates.ts";

const COMMON_SORTS: readonly Sort[] = [
  "int",
  "int",
  "int",
  "int",
  "text",
  "text",
  "num",
  "num",
  "big",
  "float",
  "date",
];
const ALL_SORTS = Object.keys(SORTS) as Sort[];

export function anySort({ random, own }: Scope): Sort {
  if (own.length > 0 && random.chance(0.5)) return random.pick(own).sort;
  return random.pick(random.chance(0.7) ? COMMON_SORTS : ALL_SORTS);
}

export function constant({ random }: Scope, sort: Sort): Expr {
  return computed(sort, literal(sort, random.chance(0.06) ? null : random.pick(SORTS[sort].literals)));
}

/** One use of a column, which shrinks apart from the others. */
export function use(column: Expr): Expr {
  return { ...column, sql: computed(column.sort, column.sql, column.loose).sql };
}

function leaf(scope: Scope, sort: Sort): Expr {
  const { random } = scope;
  const [own, outer] = [scope.own, scope.outer].map((columns) => columns.filter((column) => column.sort === sort));
  const columns = own.length === 0 || (outer.length > 0 && random.chance(0.15)) ? outer : own;
  return columns.length > 0 && random.chance(0.94) ? use(random.pick(columns)) : constant(scope, sort);
}

/** Fills the slots of a template with expressions of at most this height. */
export function fill(scope: Scope, template: string, height: number): Sql {
  const chosen = template.replace(/<<(.*?)>>(?!>)/g, (_, texts: string) => scope.random.pick(texts.split("|")));
  const recurring = new Map<string, Expr>();
  const slot = (text: string): Sql => {
    const [, isExact, name, digit] = /^\{(=?)([a-z]+)(\d?)\}$/.exec(text) ?? [];
    const sort = name === "any" ? anySort(scope) : name === "same" ? recurring.get("any1")?.sort : (name as Sort);
    if (sort === undefined || !(sort in SORTS)) return text;
    const made = recurring.get(name + digit) ?? expression(scope, sort, height);
    const expr = isExact ? exact(made) : made;
    if (digit) recurring.set(name + digit, expr);
    return expr.sql;
  };
  return { parts: chosen.split(/(\{=?[a-z]+\d?\})/).map(slot) };
}

/** It can be the operand of anything without more parentheses. */
export function expression(scope: Scope, sort: Sort, height: number): Expr {
  const { random } = scope;
  const from = (template: string): Expr => computed(sort, { parts: ["(", fill(scope, template, height - 1), ")"] });
  if (height <= 0) return leaf(scope, sort);
  const nests = scope.depth > 0 ? 1 : 0;
  const tests = sort === "bool" ? 1 : 0;
  return random.weighted<() => Expr>([
    [tests ? 1 : 8, () => leaf(scope, sort)],
    [9, () => from(random.pick(SCALARS[sort]))],
    [tests ? 1 : 2, () => from(random.pick(GENERIC).replaceAll("{T}", `{${sort}}`))],
    [nests * (tests ? 0.2 : 1), () => subqueryValue(scope, sort)],
    [nests * tests * 4, () => subqueryPredicate(scope)],
    [tests * 8, () => pushdownFilter(scope) ?? leaf(scope, sort)],
  ])();
}

/** A condition, often widened so that rows are left for the rest of the query. */
export function predicate(scope: Scope): Sql {
  const { random } = scope;
  const test = expression(scope, "bool", random.between(1, 2));
  const widening = random.weighted([
    [5, ""],
    [2, " OR {bool}"],
    [2, " OR {int} % 3 <> 1"],
    [1, " IS NOT TRUE"],
  ]);
  return widening === "" ? test.sql : computed("bool", sql`(${test.sql}${fill(scope, widening, 0)})`).sql;
}
