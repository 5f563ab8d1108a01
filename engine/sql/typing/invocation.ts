// Fits the arguments of a call to the overload that was chosen for it.
import { SqlState } from "../../errors.ts";
import type { SqlFunction } from "../../functions/entry.ts";
import { type DeclaredType, type FunctionKey, keyOf } from "../../functions/signature.ts";
import { spreadName } from "../../functions/spread.ts";
import { constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { typeName } from "../../types/registry.ts";
import { arrayOf, type SqlType, UNKNOWN } from "../../types/type.ts";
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

function packVariadic({ function: overload, collects }: Candidate, rest: readonly Expr[]): Expr {
  if (!collects) return rest[0];
  if (overload.args.at(-1) === "any") return rowOf(rest);
  return { kind: "array", type: arrayOf(withoutModifier(rest[0].type)), args: rest };
}

/** `VARIADIC array`, for a function that takes any number of arguments of any type. */
function invokeSpread(name: string, given: readonly Expr[], scope: Scope): Invocation {
  const array = given[given.length - 1];
  if (array.type.name === "array") return invokeByName(spreadName(name), given, scope);
  throw errorAt(scope.locate(array), SqlState.datatypeMismatch, "VARIADIC argument must be an array");
}

function resultType(
  overload: SqlFunction,
  args: readonly Expr[],
  typeOf: (declared: DeclaredType) => SqlType,
): SqlType {
  // min and max yield one of their records.
  if (overload.kind === "aggregate" && overload.returns === "record") return args[0].type;
  const outputs = overload.kind === "set" ? (overload.outputs ?? []) : [];
  if (outputs.length <= 1) return typeOf(overload.returns);
  return { name: "record", fields: outputs.map(({ name, type }) => ({ name, type: typeOf(type) })) };
}

export function invoke(candidate: Candidate, given: readonly Expr[], scope: Scope): Invocation {
  const { function: overload, declared, positions } = candidate;
  if (overload.variadic && !candidate.collects && declared.at(-1) === "any")
    return invokeSpread(overload.name, given, scope);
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
    return overload.variadic && position === length - 1 ? packVariadic(candidate, fitted.slice(at)) : fitted[at];
  });
  return { function: keyOf(overload), type: resultType(overload, args, typeOf), args };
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
