// The one type that several expressions take together, as in UNION and CASE.
import { SqlState } from "../../errors.ts";
import type { Expr } from "../../plan/expr.ts";
import { definitionOf, modifierOf, typeName } from "../../types/registry.ts";
import { arrayOf, type RecordType, type SqlType, sameType, TEXT, UNKNOWN } from "../../types/type.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import type { Scope } from "../scope.ts";
import { canCoerce, coerce, withoutModifier } from "./coerce.ts";

/** Postgres lets each anonymous record carry its own shape. A column here has one, so fields are matched too. */
function mergeRecords(a: RecordType, b: RecordType): SqlType | undefined {
  if (a.fields.length === 0 || b.fields.length === 0) return a.fields.length === 0 ? b : a;
  if (a.fields.length !== b.fields.length) return undefined;
  const types = a.fields.map((field, i) => merge(field.type, b.fields[i].type));
  if (!types.every((type) => type !== undefined)) return undefined;
  return { name: "record", fields: a.fields.map(({ name }, i) => ({ name, type: types[i] })) };
}

/** The type to go on with after meeting `b`; undefined if the two are of different categories. */
function merge(a: SqlType, b: SqlType): SqlType | undefined {
  if (a.name === "unknown" || b.name === "unknown") return withoutModifier(a.name === "unknown" ? b : a);
  if (a.name === "record" && b.name === "record") return mergeRecords(a, b);
  if (a.name === "array" && b.name === "array" && a.element.name === "record") {
    const element = merge(a.element, b.element);
    return element && arrayOf(element);
  }
  if (sameType(a, b)) return withoutModifier(a);
  const { category, preferred } = definitionOf(a);
  if (category !== definitionOf(b).category) return undefined;
  const widens = !preferred && canCoerce(a, b, "implicit") && !canCoerce(b, a, "implicit");
  return withoutModifier(widens ? b : a);
}

/** Undefined if there is no type that all convert to. */
export function findCommonType(types: readonly SqlType[]): SqlType | undefined {
  const common = types.reduce<SqlType | undefined>((a, b) => a && merge(a, b), UNKNOWN);
  if (common?.name === "unknown") return TEXT;
  return common && types.every((type) => canCoerce(type, common, "implicit")) ? common : undefined;
}

/** It keeps a modifier only if all of `exprs` have it. */
export function commonType(exprs: readonly Expr[], construct: string, scope: Scope): SqlType {
  let common: SqlType = UNKNOWN;
  for (const expr of exprs) {
    const merged = merge(common, expr.type);
    if (merged === undefined) {
      if (common.name === expr.type.name) throw notSupportedAt(scope.locate(expr), `${construct} over unlike records`);
      const message = `${construct} types ${typeName(common)} and ${typeName(expr.type)} cannot be matched`;
      throw errorAt(scope.locate(expr), SqlState.datatypeMismatch, message);
    }
    common = merged;
  }
  if (common.name === "unknown") return TEXT;
  const [{ type: first }] = exprs;
  return exprs.every(({ type }) => sameType(type, common) && modifierOf(type) === modifierOf(first)) ? first : common;
}

export function coerceToCommon(expr: Expr, type: SqlType, construct: string, scope: Scope): Expr {
  if (canCoerce(expr.type, type, "implicit")) return coerce(expr, type, scope);
  const message = `${construct} could not convert type ${typeName(expr.type)} to ${typeName(type)}`;
  throw errorAt(scope.locate(expr), SqlState.cannotCoerce, message);
}

export function unify(exprs: readonly Expr[], construct: string, scope: Scope): { type: SqlType; args: Expr[] } {
  const type = commonType(exprs, construct, scope);
  return { type, args: exprs.map((expr) => coerceToCommon(expr, type, construct, scope)) };
}
