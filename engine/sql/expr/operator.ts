// Applies an operator to bound operands: plain values, rows, or a value and the elements of an array.
import type { Node } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { keyOf } from "../../functions/signature.ts";
import { and, compare, or } from "../../plan/build.ts";
import type { Comparison, Expr } from "../../plan/expr.ts";
import { isOrdered, typeName } from "../../types/registry.ts";
import { arrayOf, BOOL, isVector, type SqlType, UNKNOWN } from "../../types/type.ts";
import { type Location, namesOf } from "../ast.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import type { Scope } from "../scope.ts";
import { coerce, isUnknown } from "../typing/coerce.ts";
import { findCommonType } from "../typing/common-type.ts";
import { invoke } from "../typing/invocation.ts";
import { type Candidate, resolveOverload } from "../typing/overloads.ts";
import { actualType, bindPseudoTypes } from "../typing/polymorphic.ts";
import { builtInName } from "./qualified-name.ts";

/** An operator where it is written. */
export interface Operator {
  readonly name: string;
  readonly location: Location;
  readonly scope: Scope;
}

export function operatorAt(path: readonly Node[] | undefined, location: Location, scope: Scope): Operator {
  return { name: builtInName(namesOf(path), scope, location), location, scope };
}

function isComparison(name: string): name is Comparison {
  return ["=", "<>", "<", "<=", ">", ">="].includes(name);
}

function resolve({ name, location }: Operator, types: readonly SqlType[]): Candidate {
  const resolution = resolveOverload({ name, types, caller: "operator" });
  if (typeof resolution === "object") return resolution;
  const spelled = types.map(typeName).toSpliced(-1, 0, name).join(" ");
  if (resolution === "ambiguous") {
    throw errorAt(location, SqlState.ambiguousFunction, `operator is not unique: ${spelled}`, {
      hint: "Could not choose a best candidate operator. You might need to add explicit type casts.",
    });
  }
  const hint =
    types.length === 1
      ? "No operator matches the given name and argument type. You might need to add an explicit type cast."
      : "No operator matches the given name and argument types. You might need to add explicit type casts.";
  throw errorAt(location, SqlState.undefinedFunction, `operator does not exist: ${spelled}`, { hint });
}

function innermostUnordered(type: SqlType): SqlType {
  if (type.name === "array") return innermostUnordered(type.element);
  const field = type.name === "record" ? type.fields.find((each) => !isOrdered(each.type)) : undefined;
  return field ? innermostUnordered(field.type) : type;
}

/** The one type in which two operands, already fitted to a comparison operator, are compared. */
function comparedAs(left: SqlType, right: SqlType, { location }: Operator): SqlType {
  const type = findCommonType([left, right]);
  if (type === undefined) {
    const lengths = [left, right].map((side) => (side.name === "record" ? side.fields.length : 0));
    const unlike = lengths[0] === lengths[1] ? "dissimilar column types" : "different numbers of columns";
    throw errorAt(location, SqlState.datatypeMismatch, `cannot compare record types with ${unlike}`);
  }
  if (isOrdered(type)) return type;
  const message = `could not identify an equality operator for type ${typeName(innermostUnordered(type))}`;
  throw errorAt(undefined, SqlState.undefinedFunction, message);
}

export function applyOperator(operator: Operator, given: readonly Expr[]): Expr {
  const { name, scope } = operator;
  // A vector is compared as an array, but a literal beside it is written as a vector.
  const vector = isComparison(name) && given.find(({ type }) => isVector(type));
  const operands = vector ? given.map((each) => (isUnknown(each) ? coerce(each, vector.type, scope) : each)) : given;
  const types = operands.map((operand) => operand.type);
  const call = invoke(resolve(operator, types), operands, scope);
  if (!isComparison(name)) return { kind: "call", ...call };
  const [left, right] = call.args;
  const type = comparedAs(left.type, right.type, operator);
  return compare(name, coerce(left, type, scope), coerce(right, type, scope));
}

/** Pairs the fields of two rows. */
export function zipRows(left: readonly Expr[], right: readonly Expr[], location: Location): [Expr, Expr][] {
  if (left.length === right.length) return left.map((field, i) => [field, right[i]]);
  throw errorAt(location, SqlState.syntaxError, "unequal number of entries in row expressions");
}

/** Rows are compared field by field, so that a NULL leaves the outcome open only if it matters. */
export function compareRows(operator: Operator, left: readonly Expr[], right: readonly Expr[]): Expr {
  const { name, location } = operator;
  const tests = zipRows(left, right, location).map((pair) => applyOperator(operator, pair));
  if (tests.length === 0) throw errorAt(location, SqlState.featureNotSupported, "cannot compare rows of zero length");
  const odd = tests.find((test) => test.type.name !== "bool");
  if (odd) {
    const message = `row comparison operator must yield type boolean, not type ${typeName(odd.type)}`;
    throw errorAt(location, SqlState.datatypeMismatch, message);
  }
  if (tests.length === 1 || name === "=") return and(tests);
  if (name === "<>") return or(tests);
  if (!isComparison(name)) {
    const message = `could not determine interpretation of row comparison operator ${name}`;
    const hint = "Row comparison operators must be associated with btree operator families.";
    throw errorAt(location, SqlState.featureNotSupported, message, { hint });
  }
  const strictly = name.startsWith("<") ? "<" : ">";
  return tests.reduceRight((rest, { args: [a, b] }) => or([compare(strictly, a, b), and([compare("=", a, b), rest])]));
}

/** `operand op ANY (array)`, or ALL. */
export function applyQuantified(operator: Operator, quantifier: "any" | "all", operand: Expr, array: Expr): Expr {
  const { name, location, scope } = operator;
  if (array.type.name !== "array" && !isUnknown(array)) {
    throw errorAt(location, SqlState.wrongObjectType, "op ANY/ALL (array) requires array on right side");
  }
  const given = [operand.type, array.type.name === "array" ? array.type.element : UNKNOWN];
  const { function: overload, declared } = resolve(operator, given);
  if (overload.returns !== "bool") {
    throw errorAt(location, SqlState.wrongObjectType, "op ANY/ALL (array) requires operator to yield boolean");
  }
  const bindings = bindPseudoTypes(declared, given);
  if (bindings === undefined) throw notSupportedAt(location, `${name} over these arrays`);
  const [left, right] = declared.map((type, i) => (type === "record" ? given[i] : actualType(type, bindings)));
  if (right.name === "array") {
    throw errorAt(location, SqlState.undefinedObject, `could not find array type for data type ${typeName(right)}`);
  }
  const args = [coerce(operand, left, scope), coerce(array, arrayOf(right), scope)];
  if (!isComparison(name)) return { kind: "quantified", type: BOOL, args, quantifier, function: keyOf(overload) };
  const type = comparedAs(left, right, operator);
  const alike = [coerce(args[0], type, scope), coerce(args[1], arrayOf(type), scope)];
  const key = keyOf(resolve(operator, [type, type]).function);
  return { kind: "quantified", type: BOOL, args: alike, quantifier, function: key };
}

/** What the left operand is converted to before a comparison, which for operators across types is not the wider one. */
export function leftOperandType(operator: Operator, left: Expr, right: Expr): SqlType {
  const [{ type }] = invoke(resolve(operator, [left.type, right.type]), [left, right], operator.scope).args;
  const acrossDatetimes = [left, right].every((side) => /^(date|timestamp)/.test(side.type.name));
  return acrossDatetimes ? left.type : type;
}
