// For a function that never decreases, such as a widening cast: the operands for which it gives a certain value.
import type { Environment } from "../../environment.ts";
import type { ScalarType } from "../../types/type.ts";
import type { Datum, Numeric } from "../../types/value.ts";
import type { Expr } from "../expr.ts";
import { timePreimage } from "./time-preimage.ts";

export type Preimage = { readonly operand: Expr & { readonly type: ScalarType } } & (
  | { readonly kind: "value"; readonly value: Datum }
  /** From `start` up to but not including `end`. If the two are equal there is none, and that is where it would be. */
  | { readonly kind: "range"; readonly start: Datum; readonly end: Datum }
  /** None: the value lies past `last`, the greatest or least of the operand's type. */
  | { readonly kind: "beyond"; readonly above: boolean; readonly last: Datum }
);

export type Operand = Preimage["operand"];

const INTEGER_BITS: Readonly<Record<string, bigint | undefined>> = { int2: 16n, int4: 32n, int8: 64n };

/** The casts that keep every value and their order. */
const LOSSLESS: Readonly<Record<string, readonly string[] | undefined>> = {
  int2: ["int4", "int8", "numeric", "float4", "float8"],
  int4: ["int8", "numeric", "float8"],
  int8: ["numeric"],
  float4: ["float8"],
  varchar: ["text"],
  name: ["text"],
};

export function isScalar(expr: Expr | undefined): expr is Operand {
  return expr !== undefined && expr.type.name !== "array" && expr.type.name !== "record";
}

/** What is cast, if the cast changes no comparison. */
export function losslessOperand(expr: Expr): Operand | undefined {
  const [operand] = expr.args;
  if (expr.kind !== "cast" || !isScalar(operand) || !isScalar(expr) || expr.type.modifier !== undefined)
    return undefined;
  const [from, to] = [operand.type.name, expr.type.name];
  return from === to || LOSSLESS[from]?.includes(to) ? operand : undefined;
}

/** The least integer that is not below a finite number of any type. */
export function ceilingOf(value: Datum): { ceiling: bigint; exact: boolean } | undefined {
  if (typeof value === "bigint") return { ceiling: value, exact: true };
  if (typeof value === "number") {
    return Number.isFinite(value) ? { ceiling: BigInt(Math.ceil(value)), exact: Number.isInteger(value) } : undefined;
  }
  const number = value as Numeric;
  if (typeof number === "string") return undefined;
  const unit = 10n ** BigInt(number.scale);
  const rest = number.coefficient % unit;
  return { ceiling: number.coefficient / unit + (rest > 0n ? 1n : 0n), exact: rest === 0n };
}

function integerPreimage(operand: Operand, bits: bigint, value: Datum): Preimage | undefined {
  const rounded = ceilingOf(value);
  if (rounded === undefined) return undefined;
  const held = (integer: bigint): Datum => (bits === 64n ? integer : Number(integer));
  const greatest = 2n ** (bits - 1n) - 1n;
  const { ceiling, exact } = rounded;
  if (ceiling > greatest) return { kind: "beyond", operand, above: true, last: held(greatest) };
  if (ceiling < -greatest - 1n) return { kind: "beyond", operand, above: false, last: held(-greatest - 1n) };
  const start = held(ceiling);
  return exact ? { kind: "value", operand, value: start } : { kind: "range", operand, start, end: start };
}

export function preimageOf(expr: Expr, value: Datum, environment: Environment): Preimage | undefined {
  if (expr.kind !== "cast" && expr.kind !== "call") return undefined;
  const operand = losslessOperand(expr);
  if (operand === undefined) return timePreimage(expr, value, environment);
  const bits = INTEGER_BITS[operand.type.name];
  if (bits !== undefined) return integerPreimage(operand, bits, value);
  if (operand.type.name === "float4" && Math.fround(value as number) !== value) return undefined;
  return { kind: "value", operand, value };
}
