// A file's decimals have one scale for a column, which a numeric without a modifier does not declare.
import { type Arena, isIntegerLane, Lane } from "../../../wasm/index.ts";
import { flatten } from "../../columnar/reshape.ts";
import { readValues } from "../../columnar/values.ts";
import type { PlainVector } from "../../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { formatValue } from "../../types/registry.ts";
import { NUMERIC, numericShape, numericType, type SqlType } from "../../types/type.ts";
import { castVector } from "../adapted.ts";

const DIGITS_MAX = 38;

/** The most digits before and after the point. Undefined if a value is NaN or infinite. */
function digitsOf(vector: PlainVector, rows: number): { whole: number; scale: number } | undefined {
  if (isIntegerLane(vector.lane) && vector.lane !== Lane.i128) return { whole: 19 - vector.scale, scale: vector.scale };
  let [whole, scale] = [0, 0];
  for (const value of readValues(vector, NUMERIC, rows)) {
    if (value === null) continue;
    const parts = /^-?0?(\d*)\.?(\d*)$/.exec(formatValue(value, NUMERIC, DEFAULT_ENVIRONMENT));
    if (parts === null) return undefined;
    whole = Math.max(whole, parts[1].length);
    scale = Math.max(scale, parts[2].length);
  }
  return { whole, scale };
}

/** The type to store a column as, given its first rows: with a precision and a scale, if some hold those. */
export function settledType(type: SqlType, vector: PlainVector, rows: number): SqlType {
  const digits = type.name === "numeric" && !numericShape(type) ? digitsOf(vector, rows) : undefined;
  if (digits === undefined || Math.max(digits.whole, 0) + digits.scale > DIGITS_MAX) return type;
  return numericType(DIGITS_MAX, digits.scale);
}

/** Numerics under the type that `settledType` gave. Undefined if one would lose a digit. */
export function rescaled(vector: PlainVector, rows: number, type: SqlType, arena: Arena): PlainVector | undefined {
  const [digits, scale] = [digitsOf(vector, rows), numericShape(type)?.scale ?? 0];
  if (digits === undefined || digits.scale > scale) return undefined;
  if (isIntegerLane(vector.lane) && vector.scale === scale && digits.whole + scale <= DIGITS_MAX) return vector;
  return flatten(castVector(vector, rows, NUMERIC, type, arena), rows, arena);
}
