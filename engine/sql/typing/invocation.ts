// Fits the arguments of a call to the overload that was chosen for it.
import { SqlState } from "../../errors.ts";
import type { SqlFunction } from "../../functions/entry.ts";
import { type DeclaredType, type FunctionKey, keyOf } from "../../functions/signature.ts";
import { constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { typeName } from "../../types/registry.ts";
import { arrayOf, type SqlType, UNKNOWN } from "../../types/type.ts";
import type { SqlArray } from "../../types/value.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import type { Scope } from "../scope.ts";
import { coerce, orText, withoutModifier } from "./coerce.ts";
import { type Candidate, resolveOverload } from "./overloads.ts";
import { actualType, bindPseudoTypes } from "./polymorphic.ts";

/** What every kind of call in a plan has. */
export interface Invocation {
  readonly function: FunctionKey;
  readonly type: SqlType;
  readonly args: readonly Expr[];
}

export function rowOf(args: readonly Expr[], names?: readonly string[]): Expr {
  const fields = args.map(({ type }, i) => ({ name: names?.[i] ?? `f${i + 1}`, type }));
  return { kind: "row", type: { name: "record", fields }, args };
}

/** The elements of `VARIADIC array`, for a function that takes arguments of any type. */
function spreadElements(array: Expr, scope: Scope): readonly Expr[] {
  const { type } = array;
  if (type.name !== "array") {
    throw errorAt(scope.locate(array), SqlState.datatypeMismatch, "VARIADIC argument must be an array");
  }
  if (array.kind === "array" && array.args.every((arg) => arg.type.name !== "array")) return array.args;
  if (array.kind === "constant" && array.value !== null) {
    return (array.value as SqlArray).elements.map((element) => constant(element, type.element));
  }
  throw notSupportedAt(scope.locate(array), 'passing a computed array as VARIADIC "any"');
}

function packVariadic(candidate: Candidate, rest: readonly Expr[], scope: Scope): Expr {
  const takesAny = candidate.function.args.at(-1) === "any";
  if (takesAny) return rowOf(candidate.collects ? rest : spreadElements(rest[0], scope));
  return candidate.collects ? { kind: "array", type: arrayOf(withoutModifier(rest[0].type)), args: rest } : rest[0];
}

function resultType(overload: SqlFunction, typeOf: (declared: DeclaredType) => SqlType): SqlType {
  const outputs = overload.kind === "set" ? (overload.outputs ?? []) : [];
  if (outputs.length <= 1) return typeOf(overload.returns);
  return { name: "record", fields: outputs.map(({ name, type }) => ({ name, type: typeOf(type) })) };
}

export function invoke(candidate: Candidate, given: readonly Expr[], scope: Scope): Invocation {
  const { function: overload, declared, positions } = candidate;
  const bindings = bindPseudoTypes(
    declared,
    given.map((arg) => arg.type),
  );
  if (bindings === undefined) throw new Error(`the arguments do not fit ${keyOf(overload)}`);
  const typeOf = (type: DeclaredType): SqlType => actualType(type, bindings);
  const fit = (arg: Expr, type: DeclaredType): Expr => {
    if (type !== "any") return coerce(arg, typeOf(type), scope);
    return arg.kind === "constant" && overload.name !== "pg_typeof" ? orText(arg, scope) : arg;
  };
  const fitted = given.map((arg, i) => fit(arg, declared[i]));
  const { defaults = [] } = overload;
  const args = overload.args.map((type, position, { length }) => {
    const at = positions.indexOf(position);
    if (at < 0) return fit(constant(defaults[position - length + defaults.length], UNKNOWN), type);
    return overload.variadic && position === length - 1 ? packVariadic(candidate, fitted.slice(at), scope) : fitted[at];
  });
  return { function: keyOf(overload), type: resultType(overload, typeOf), args };
}

/** A function or aggregate that the binder builds some construct from. */
export function invokeByName(name: string, args: readonly Expr[], scope: Scope): Invocation {
  const types = args.map((arg) => arg.type);
  const resolution = resolveOverload({ name, types, caller: "binder" });
  if (typeof resolution === "object") return invoke(resolution, args, scope);
  throw notSupportedAt(scope.locate(args[0]), `${name}(${types.map(typeName).join(", ")})`);
}

export function callByName(name: string, args: readonly Expr[], scope: Scope): Expr {
  return { kind: "call", ...invokeByName(name, args, scope) };
}
