// Strings that are equal just when two values, types or expressions are alike in every way.
import type { SqlType } from "../types/type.ts";
import type { Expr } from "./expr.ts";

/** Tells apart what SQL's `=` does not: 1.0 from 1.00, and 0 from -0. */
export function valueKey(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object" || value === null) return Object.is(value, -0) ? "-0" : String(value);
  if (value instanceof Uint8Array) return `<${value.join()}>`;
  if (value instanceof Map) return `#${valueKey([...value])}`;
  if (Array.isArray(value)) return `[${value.map(valueKey).join()}]`;
  const fields = value as Record<string, unknown>;
  const names = Object.keys(fields).sort();
  return `{${names.map((name) => valueKey(fields[name])).join()}}`;
}

export function typeKey(type: SqlType): string {
  if (type.name === "array" || type.name === "record") return valueKey(type);
  return type.modifier === undefined ? type.name : `${type.name}:${type.modifier}`;
}

const identities = new WeakMap<object, number>();
let identityCount = 0;

function identityOf(object: object): number {
  if (!identities.has(object)) identities.set(object, identityCount++);
  return identities.get(object) as number;
}

function detailOf(expr: Expr): string | number {
  switch (expr.kind) {
    case "constant":
      return `${typeKey(expr.type)} ${valueKey(expr.value)}`;
    case "parameter":
    case "field":
      return expr.index;
    case "call":
      return `${expr.function} ${typeKey(expr.type)}`;
    case "cast":
      return `${typeKey(expr.type)} ${expr.explicit && typeKey(expr.type) !== expr.type.name}`;
    case "compare":
      return expr.op;
    case "in":
      return valueKey(expr.values);
    case "quantified":
      return `${expr.quantifier} ${expr.function}`;
    case "row":
    case "array":
      return typeKey(expr.type);
    case "subquery":
      return `${expr.mode} ${identityOf(expr.plan)}`;
    default:
      return "";
  }
}

export function exprKey(expr: Expr): string {
  if (expr.kind === "column") return `#${expr.id}`;
  return `${expr.kind} ${detailOf(expr)}(${expr.args.map(exprKey).join()})`;
}
