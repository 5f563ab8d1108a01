import type { SortBy } from "libpg-query";
import { SqlState } from "../../errors.ts";
import type { Expr, SortKey } from "../../plan/expr.ts";
import { isOrdered, typeName } from "../../types/registry.ts";
import { type Location, locationOf, namesOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { Scope } from "../scope.ts";
import { orText } from "../typing/coerce.ts";

export function checkGroupable(expr: Expr, scope: Scope, location: Location = scope.locate(expr)): Expr {
  if (isOrdered(expr.type)) return expr;
  const message = `could not identify an equality operator for type ${typeName(expr.type)}`;
  throw errorAt(location, SqlState.undefinedFunction, message);
}

function isDescending({ sortby_dir, useOp, location }: SortBy): boolean {
  const operator = namesOf(useOp).at(-1);
  if (operator === undefined) return sortby_dir === "SORTBY_DESC";
  if (operator === "<" || operator === ">") return operator === ">";
  throw errorAt(location, SqlState.wrongObjectType, `operator ${operator} is not a valid ordering operator`, {
    hint: 'Ordering operators must be "<" or ">" members of btree operator families.',
  });
}

export function sortKey(operand: Expr, by: SortBy, scope: Scope): SortKey {
  const expr = orText(operand, scope);
  if (!isOrdered(expr.type)) {
    const message = `could not identify an ordering operator for type ${typeName(expr.type)}`;
    const hint = "Use an explicit ordering operator or modify the query.";
    throw errorAt(locationOf(by.node), SqlState.undefinedFunction, message, { hint });
  }
  const descending = isDescending(by);
  const { sortby_nulls: nulls } = by;
  return {
    expr,
    descending,
    nullsFirst: nulls === "SORTBY_NULLS_DEFAULT" ? descending : nulls === "SORTBY_NULLS_FIRST",
  };
}
