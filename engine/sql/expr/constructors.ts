// ARRAY[…] and ROW(…).
import type { A_ArrayExpr, Node, RowExpr } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { TARGETS_MAX } from "../../limits.ts";
import type { Expr } from "../../plan/expr.ts";
import { type ArrayType, arrayOf, type SqlType } from "../../types/type.ts";
import { nodeAs } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { Scope } from "../scope.ts";
import { unify } from "../typing/common-type.ts";
import { rowOf } from "../typing/invocation.ts";
import { expandIfStar } from "./indirection.ts";

/** A cast written around an array, which then applies to each element. */
interface ArrayCast {
  readonly type: ArrayType;
  convert(operand: Expr, type: SqlType): Expr;
}

export function bindArray({ elements = [], location }: A_ArrayExpr, scope: Scope, cast?: ArrayCast): Expr {
  const items = elements.map((node) => {
    const inner = nodeAs(node, "A_ArrayExpr");
    return inner && cast ? bindArray(inner, scope, cast) : scope.bind(node);
  });
  if (cast) {
    const itemType = items.some((item) => item.type.name === "array") ? cast.type : cast.type.element;
    const args = items.map((item) => cast.convert(item, itemType));
    return { kind: "array", type: arrayOf(args[0]?.type ?? itemType), args };
  }
  if (items.length === 0) {
    throw errorAt(location, SqlState.indeterminateDatatype, "cannot determine type of empty array", {
      hint: "Explicitly cast to the desired type, for example ARRAY[]::integer[].",
    });
  }
  const { type, args } = unify(items, "ARRAY", scope);
  return { kind: "array", type: arrayOf(type), args };
}

/** A list of expressions in which `table.*` and `(row).*` stand for their fields. */
export function bindExpanding(nodes: readonly Node[], scope: Scope): Expr[] {
  return nodes.flatMap((node) => expandIfStar(node, scope)?.map(({ expr }) => expr) ?? [scope.bind(node)]);
}

export function bindRow({ args = [], location }: RowExpr, scope: Scope): Expr {
  const fields = bindExpanding(args, scope);
  if (fields.length <= TARGETS_MAX) return rowOf(fields);
  throw errorAt(location, SqlState.tooManyColumns, `ROW expressions can have at most ${TARGETS_MAX} entries`);
}
