// The conditions that a scan takes: a column against constants, which are drawn from its own values.
import type { Random } from "../random.ts";
import { quote } from "../sorts.ts";
import { list, optional, type Sql, sql } from "../sql.ts";
import type { Column } from "../tables.ts";
import { computed, type Expr, type Scope } from "./scope.ts";

function likePattern(text: string, random: Random): string {
  const characters = [...text];
  const cut = random.between(0, characters.length);
  const [head, tail] = [characters.slice(0, cut).join(""), characters.slice(cut + 1).join("")];
  return quote(random.pick([`${head}%`, `${head}%`, `%${tail}`, `${head}_${tail}`, `%${tail}%`, text]));
}

function condition({ sql: column, sort }: Expr, { kind, numbers }: Column, random: Random): Sql {
  const draw = (): string | undefined => {
    const n = random.several(1, 12, () => random.pick(numbers) ?? null).find((each) => each !== null);
    return n === undefined ? undefined : kind.cell(n)[1];
  };
  const value = (): string => {
    const text = draw();
    if (text === undefined) return "NULL";
    const bare = ["int", "big", "wide", "num", "float"].includes(sort) && /\d$/.test(text) && random.chance(0.8);
    return bare ? text : quote(text);
  };
  const not = random.pick(["", "NOT "]);
  return random.weighted<() => Sql>([
    [6, () => sql`${column} ${random.pick(["=", "<>", "<", "<=", ">", ">="])} ${value()}`],
    [1, () => sql`${value()} ${random.pick(["<", ">="])} ${column}`],
    [2, () => sql`${column} ${not}IN (${random.several(1, random.pick([3, 3, 20]), value).join(", ")})`],
    [2, () => sql`${column} ${not}BETWEEN ${random.pick(["", "SYMMETRIC "])}${value()} AND ${value()}`],
    [1, () => sql`${column} IS ${not}NULL`],
    [sort === "text" ? 8 : 0, () => sql`${column} ${not}LIKE ${likePattern(draw() ?? "", random)}`],
  ])();
}

/** An OR of ANDs of such conditions, if there is a stored column in scope. */
export function pushdownFilter({ random, own }: Scope): Expr | undefined {
  const stored = own.flatMap((column) =>
    column.source ? [() => condition(column, column.source as Column, random)] : [],
  );
  if (stored.length === 0) return undefined;
  const group = (): Sql =>
    list(
      random.several(1, random.pick([1, 1, 1, 2]), () => optional(random.pick(stored)())),
      " AND ",
    );
  return computed("bool", sql`(${list(random.several(1, random.pick([1, 2, 3]), group), " OR ")})`);
}
