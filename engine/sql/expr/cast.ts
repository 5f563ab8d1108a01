import type { CollateClause, Node, TypeCast } from "libpg-query";
import { COLLATIONS } from "../../catalog/system/facts.ts";
import { SqlState } from "../../errors.ts";
import type { Expr } from "../../plan/expr.ts";
import { typeName } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import { type Location, namesOf, nodeAs, required } from "../ast.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import type { Scope } from "../scope.ts";
import { canCoerce, coerce, isString, isUnknown } from "../typing/coerce.ts";
import { bindTypeName } from "../typing/type-name.ts";
import { bindArray } from "./constructors.ts";
import { builtInName } from "./qualified-name.ts";

export function bindCast({ arg, typeName: name, location = -1 }: TypeCast, scope: Scope): Expr {
  const type = bindTypeName(required(name), scope.statement.relations);
  const array = nodeAs(arg, "A_ArrayExpr");
  const convert = (operand: Expr, to: SqlType, at: Location = scope.locate(operand)): Expr => {
    if (canCoerce(operand.type, to, "explicit")) return coerce(operand, to, scope, true);
    throw errorAt(at, SqlState.cannotCoerce, `cannot cast type ${typeName(operand.type)} to ${typeName(to)}`);
  };
  if (array && type.name === "array") return bindArray(array, scope, { type, convert });
  return convert(scope.bind(arg), type, location < 0 ? name?.location : location);
}

/** Whether the expression is written with a collation in which only ASCII letters have a case. */
export function isAsciiCollated(node: Node | undefined): boolean {
  const name = namesOf(nodeAs(node, "CollateClause")?.collname).at(-1);
  return name === "C" || name === "POSIX";
}

export function bindCollate({ arg, collname, location }: CollateClause, scope: Scope): Expr {
  const operand = scope.bind(arg);
  const { type } = operand;
  if (!isUnknown(operand) && !isString(type.name === "array" ? type.element : type)) {
    throw errorAt(location, SqlState.datatypeMismatch, `collations are not supported by type ${typeName(type)}`);
  }
  const name = builtInName(namesOf(collname), scope, location);
  if (COLLATIONS.some((each) => each.name === name)) return operand;
  if (/^(unicode|pg_unicode_fast|.*-x-icu)$/.test(name)) throw notSupportedAt(location, `collation "${name}"`);
  throw errorAt(location, SqlState.undefinedObject, `collation "${name}" for encoding "UTF8" does not exist`);
}
