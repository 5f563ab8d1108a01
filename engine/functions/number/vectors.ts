// Moves numeric vectors between their two forms, and between scales. Undefined means that the values do not allow it.
import { type Arena, kernels, Lane } from "../../../wasm/index.ts";
import { IntegerOp, RoundingMode } from "../../../wasm/kernels/arithmetic.ts";
import { narrow, spellScaled } from "../../columnar/reshape.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { SCALED_SCALE_MAX } from "../../limits.ts";
import { powerOfTen, type Rounding } from "../../types/number/decimal.ts";
import { combineIntegers, divideIntegerVectors, integerConstant, storedRows } from "./lanes.ts";

/** Keys that are equal and ordered as the values are, whatever their lane and scale. */
export function numericKeys(flat: PlainVector, rows: number, arena: Arena): PlainVector {
  const { data, validity } = spellScaled(flat, rows, arena);
  const keys = arena.lane(Lane.bytes, rows);
  kernels.numericKeys(data, validity, rows, arena.allocate(kernels.bytesLength(data, validity, rows) + 5 * rows), keys);
  return flatVector(Lane.bytes, keys, validity);
}

/** The same integers, read at another scale. */
export function atScale(vector: PlainVector | undefined, scale: number): PlainVector | undefined {
  return vector && { ...vector, scale };
}

function readText(
  texts: PlainVector,
  scale: number,
  rounding: Rounding,
  rows: number,
  arena: Arena,
): PlainVector | undefined {
  const count = storedRows(texts, rows);
  const data = arena.lane(Lane.i128, count);
  if (!kernels.numericRead(texts.data, texts.validity, count, scale, RoundingMode[rounding], data)) return undefined;
  return narrow({ ...flatVector(Lane.i128, data, texts.validity), form: texts.form, scale }, rows, arena);
}

/** Scaled integers, rounded or padded to `scale`. A negative scale rounds to tens, hundreds and so on, and shows as 0. */
export function rescale(
  vector: PlainVector,
  scale: number,
  rounding: Rounding,
  rows: number,
  arena: Arena,
): PlainVector | undefined {
  if (Math.max(scale, vector.scale - scale) > SCALED_SCALE_MAX) return undefined;
  if (vector.lane === Lane.bytes) {
    if (scale >= 0) return readText(vector, scale, rounding, rows, arena);
    const whole = readText(vector, 0, rounding === "nearest" ? "trunc" : rounding, rows, arena);
    return whole && rescale(whole, scale, rounding, rows, arena);
  }
  if (scale === vector.scale) return vector;
  const factor = integerConstant(powerOfTen(Math.abs(scale - vector.scale)), arena);
  const moved =
    scale > vector.scale
      ? combineIntegers(IntegerOp.multiply, vector, factor, rows, arena)
      : divideIntegerVectors(rounding, vector, factor, rows, arena);
  const result = atScale(moved, scale);
  return result && scale < 0 ? rescale(result, 0, rounding, rows, arena) : result;
}

/** Scaled integers that show just as the values do, which takes one scale for all rows. */
export function asScaled(vector: PlainVector, rows: number, arena: Arena): PlainVector | undefined {
  if (vector.lane !== Lane.bytes) return vector;
  const scale = kernels.numericScale(vector.data, vector.validity, storedRows(vector, rows), true);
  return scale < 0 ? undefined : rescale(vector, scale, "trunc", rows, arena);
}

function greatestScale(vector: PlainVector, rows: number): number {
  if (vector.lane !== Lane.bytes) return vector.scale;
  return kernels.numericScale(vector.data, vector.validity, storedRows(vector, rows), false);
}

/** Both as scaled integers of one scale. Constants stay constants, and must not be NULL. */
export function alignNumerics(
  left: PlainVector,
  right: PlainVector,
  rows: number,
  arena: Arena,
): [PlainVector, PlainVector] | undefined {
  const scale = Math.max(greatestScale(left, rows), greatestScale(right, rows));
  const a = rescale(left, scale, "trunc", rows, arena);
  const b = a && rescale(right, scale, "trunc", rows, arena);
  return a && b && [a, b];
}
