// Which conversions are allowed where, and the expressions that make them.

import { SqlState } from "../../errors.ts";
import { findCast } from "../../functions/registry.ts";
import type { CastContext } from "../../functions/scalar.ts";
import { findVectorCast } from "../../functions/vector/casts.ts";
import { castTo, constant } from "../../plan/build.ts";
import type { ConstantExpr, Expr } from "../../plan/expr.ts";
import { definitionOf, modifierOf, parseValue, typeName, withoutModifier } from "../../types/registry.ts";
import { aliasOf, BOOL, type Field, type SqlType, sameType, TEXT } from "../../types/type.ts";
import { errorAt, relocated } from "../error.ts";
import type { Scope } from "../scope.ts";

const FREEDOM: Record<CastContext, number> = { implicit: 0, assignment: 1, explicit: 2 };

export function isUnknown(expr: Expr): boolean {
  return expr.type.name === "unknown";
}

export function isString(type: SqlType): boolean {
  return definitionOf(type).category === "S";
}

export { withoutModifier };

/** `record` as a type name or in a signature: any record is one. */
function isAnyRecord(type: SqlType): boolean {
  return type.name === "array" ? isAnyRecord(type.element) : type.name === "record" && type.fields.length === 0;
}

export function canCoerce(from: SqlType, to: SqlType, context: CastContext): boolean {
  if (from.name === "array" && to.name === "array") return canCoerce(from.element, to.element, context);
  if (from.name === "record" && to.name === "record") {
    const fits = (field: Field, i: number): boolean => canCoerce(field.type, to.fields[i].type, context);
    return isAnyRecord(to) || (from.fields.length === to.fields.length && from.fields.every(fits));
  }
  if (sameType(from, to) || from.name === "unknown") return true;
  const cast = findCast(from.name, to.name) ?? findVectorCast(from, to);
  if (cast !== undefined) return FREEDOM[context] >= FREEDOM[cast.context];
  return (context !== "implicit" && isString(to)) || (context === "explicit" && isString(from));
}

function readLiteral(literal: ConstantExpr, type: SqlType, scope: Scope): Expr {
  try {
    const { value } = literal;
    const parsed = value === null ? null : parseValue(value as string, type, scope.statement.environment);
    return constant(parsed, withoutModifier(type));
  } catch (error) {
    throw relocated(error, scope.locate(literal));
  }
}

/** Gives a type to what has none: a literal, a parameter, or such a field of a ROW. */
function settle(expr: Expr, type: SqlType, scope: Scope, explicit: boolean): Expr {
  if (expr.kind === "row" && type.name === "record") {
    return { ...expr, type, args: expr.args.map((arg, i) => coerce(arg, type.fields[i].type, scope, explicit)) };
  }
  if (!isUnknown(expr) || type.name === "unknown") return expr;
  if (expr.kind === "parameter") return scope.statement.parameters.settle(expr, withoutModifier(type));
  return expr.kind === "constant" ? readLiteral(expr, type, scope) : expr;
}

/** Converts to a type that `canCoerce` allows. Only an explicit cast takes a modifier away. */
export function coerce(operand: Expr, type: SqlType, scope: Scope, explicit = false): Expr {
  if (isAnyRecord(type) && operand.type.name === type.name) return operand;
  const expr = settle(operand, type, scope, explicit);
  const modifier = modifierOf(type);
  const keepsModifier = modifier === modifierOf(expr.type) || (modifier === -1 && !explicit);
  const renamesFields = explicit && type.name === "record" && type !== expr.type;
  const isDone = sameType(expr.type, type) && keepsModifier && !renamesFields && aliasOf(expr.type) === aliasOf(type);
  const coerced = isDone ? expr : castTo(expr, type, explicit);
  return coerced === operand ? operand : scope.locatedAs(coerced, operand);
}

/** Where nothing else decides, an untyped literal is text. */
export function orText(expr: Expr, scope: Scope): Expr {
  return isUnknown(expr) ? coerce(expr, TEXT, scope) : expr;
}

/** The operand of a construct that takes one type, such as WHERE or LIMIT. */
export function coerceArgument(expr: Expr, type: SqlType, construct: string, scope: Scope): Expr {
  if (canCoerce(expr.type, type, "assignment")) return coerce(expr, type, scope);
  const message = `argument of ${construct} must be type ${typeName(type)}, not type ${typeName(expr.type)}`;
  throw errorAt(scope.locate(expr), SqlState.datatypeMismatch, message);
}

export function coerceCondition(expr: Expr, construct: string, scope: Scope): Expr {
  return coerceArgument(expr, BOOL, construct, scope);
}

/** An argument of EXECUTE. */
export function coerceParameter(expr: Expr, { name, type }: Field, scope: Scope): Expr {
  if (canCoerce(expr.type, type, "assignment")) return coerce(expr, type, scope);
  const message = `parameter ${name} of type ${typeName(expr.type)} cannot be coerced to the expected type ${typeName(type)}`;
  throw errorAt(scope.locate(expr), SqlState.datatypeMismatch, message, {
    hint: "You will need to rewrite or cast the expression.",
  });
}

/** A value to be stored in `column`. */
export function coerceStored(expr: Expr, column: Field, scope: Scope, what = "expression"): Expr {
  if (canCoerce(expr.type, column.type, "assignment")) return coerce(expr, column.type, scope);
  throw errorAt(
    what === "expression" ? scope.locate(expr) : undefined,
    SqlState.datatypeMismatch,
    `column "${column.name}" is of type ${typeName(column.type)} but ${what} is of type ${typeName(expr.type)}`,
    { hint: "You will need to rewrite or cast the expression." },
  );
}
