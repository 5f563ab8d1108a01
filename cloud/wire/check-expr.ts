// Kernels trust a plan's types, so an expression that has the right shape must also make sense.
import type { SqlFunction } from "../../engine/functions/entry.ts";
import { overloadsOf } from "../../engine/functions/registry.ts";
import { type DeclaredType, keyOf } from "../../engine/functions/signature.ts";
import type { ColumnId, Expr, SetCall } from "../../engine/plan/expr.ts";
import { isOrdered, typeName } from "../../engine/types/registry.ts";
import { BOOL, OID_TYPE_NAMES, type SqlType } from "../../engine/types/type.ts";
import { demand } from "./faults.ts";

export type Scope = ReadonlyMap<ColumnId, SqlType>;

/** Types of one family are held alike, and the planner puts one for another without a cast. */
const FAMILIES: readonly (readonly string[])[] = [
  ["text", "varchar", "bpchar", "name", "unknown"],
  ["int2", "int4", "int8", ...OID_TYPE_NAMES],
];

function namesFit(a: string, b: string): boolean {
  return a === b || FAMILIES.some((family) => family.includes(a) && family.includes(b));
}

function fits(a: SqlType, b: SqlType): boolean {
  if (a.name === "array" && b.name === "array") return fits(a.element, b.element);
  if (a.name !== "record" || b.name !== "record") return namesFit(a.name, b.name);
  // A record without fields stands for any.
  if (a.fields.length !== b.fields.length) return a.fields.length === 0 || b.fields.length === 0;
  return a.fields.every((field, at) => fits(field.type, b.fields[at].type));
}

export function checkType(actual: SqlType, expected: SqlType, what: string): void {
  if (!fits(actual, expected)) demand(false, `${what} has type ${typeName(actual)}, not ${typeName(expected)}`);
}

export function checkOrdered(type: SqlType): void {
  if (!isOrdered(type)) demand(false, `values of type ${typeName(type)} cannot be compared`);
}

function matches(declared: DeclaredType, type: SqlType): boolean {
  if (declared === "anyarray" || declared === "anycompatiblearray") return type.name === "array";
  if (declared.startsWith("any")) return true;
  if (!declared.endsWith("[]")) return namesFit(declared, type.name);
  return type.name === "array" && namesFit(declared.slice(0, -2), type.element.name);
}

function findFunction(key: string, kinds: readonly SqlFunction["kind"][]): SqlFunction {
  const found = overloadsOf(key.slice(0, key.lastIndexOf("("))).find((each) => keyOf(each) === key);
  demand(found !== undefined && kinds.includes(found.kind), `there is no ${kinds.join(" or ")} function ${key}`);
  return found;
}

/** Of the signature only: the arguments are checked by whoever knows their scope. */
export function checkCall(
  { function: key, type, args }: Omit<SetCall, "args"> & { readonly args: readonly Pick<Expr, "type">[] },
  ...kinds: SqlFunction["kind"][]
): void {
  const found = findFunction(key, kinds);
  const agrees = args.length === found.args.length && found.args.every((each, at) => matches(each, args[at].type));
  demand(agrees, `the arguments of ${key} do not match it`);
  demand(matches(found.returns, type), `${key} does not return ${typeName(type)}`);
}

function checkCount({ kind, args }: Expr, least: number, most = least): void {
  demand(args.length >= least && args.length <= most, `an expression "${kind}" cannot have ${args.length} operands`);
}

function checkOperands({ kind }: Expr, operands: readonly Expr[], type: SqlType): void {
  for (const operand of operands) checkType(operand.type, type, `an operand of "${kind}"`);
}

/** The type that a node's operands give it. */
function typeOf(expr: Expr, scope: Scope): SqlType {
  const { args, type } = expr;
  switch (expr.kind) {
    case "column": {
      const known = scope.get(expr.id);
      demand(known !== undefined, `column ${expr.id} is not among its node's inputs`);
      return known;
    }
    case "call":
      checkCall(expr, "scalar");
      return type;
    case "compare":
      checkCount(expr, 2);
      checkOperands(expr, args, args[0].type);
      checkOrdered(args[0].type);
      return BOOL;
    case "quantified": {
      checkCount(expr, 2);
      const array = args[1].type;
      demand(array.name === "array", "ANY and ALL need an array");
      checkCall({ ...expr, args: [args[0], { type: array.element }] }, "scalar");
      return BOOL;
    }
    case "and":
    case "or":
    case "not":
      checkCount(expr, 1, expr.kind === "not" ? 1 : Infinity);
      checkOperands(expr, args, BOOL);
      return BOOL;
    case "in":
    case "isNull":
    case "cast":
      checkCount(expr, 1);
      return expr.kind === "cast" ? type : BOOL;
    case "case":
      demand(args.length % 2 === 1, 'an expression "case" needs an ELSE');
      for (const [at, arg] of args.entries())
        checkOperands(expr, [arg], at % 2 || at === args.length - 1 ? type : BOOL);
      return type;
    case "coalesce":
      checkCount(expr, 1, Infinity);
      checkOperands(expr, args, type);
      return type;
    case "row":
      return { name: "record", fields: args.map((arg) => ({ name: "", type: arg.type })) };
    case "array":
      demand(type.name === "array", 'an expression "array" must have an array type');
      checkOperands(expr, args, args[0]?.type.name === "array" ? type : type.element);
      return type;
    case "field": {
      checkCount(expr, 1);
      const record = args[0].type;
      demand(record.name === "record" && expr.index < record.fields.length, `there is no field ${expr.index}`);
      return record.fields[expr.index].type;
    }
    default:
      checkCount(expr, 0);
      return type;
  }
}

export function checkExpr(expr: Expr, scope: Scope): void {
  for (const arg of expr.args) checkExpr(arg, scope);
  checkType(expr.type, typeOf(expr, scope), `an expression "${expr.kind}"`);
}
