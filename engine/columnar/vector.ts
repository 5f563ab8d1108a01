import { type Arena, isIntegerLane, kernels, Lane, memory, type Pointer } from "../../wasm/index.ts";

/**
 * Values in WASM memory. A vector knows neither its SQL type nor its length, and is never changed.
 *
 * - The lane is the vector's own choice: an int8 column may be i8 in one batch and i64 in the next.
 * - A numeric vector is either an integer lane, whose values all have the display scale `scale`,
 *   or the bytes lane, holding Postgres's text form of each value.
 * - NULL rows hold any bits, except in the bytes lane, where they hold a readable (usually empty) value.
 */
export interface PlainVector {
  /** A constant holds one value, and one validity bit, that stand for every row. */
  readonly form: "flat" | "constant";
  readonly lane: Lane;
  readonly data: Pointer;
  /** A set bit for each row that is not NULL; 0 if no row is. */
  readonly validity: Pointer;
  readonly scale: number;
  /**
   * Integer lanes only: bounds on the (unscaled) values that are not NULL. They need not be reached.
   * Beyond 2^53 they are rounded, so trust them there only with a margin, as `laneFor` does.
   */
  readonly min: number;
  readonly max: number;
}

/** Values of the bytes lane, by code. */
export interface DictionaryVector {
  readonly form: "dictionary";
  /** Flat and at most i32. Its validity is the vector's; NULL rows hold a code in range too. */
  readonly codes: PlainVector;
  readonly dictionary: Dictionary;
}

/**
 * Flat values without NULLs, at least one. They may repeat, and some may belong to no row.
 * Work done on a dictionary is remembered by the object's identity, so batches should share the object.
 */
export interface Dictionary {
  readonly values: PlainVector;
  readonly size: number;
}

export type Vector = PlainVector | DictionaryVector;

/** Values of the lane are at least minus this, and below this. */
export function laneLimit(lane: Lane): number {
  return LANE_LIMITS[lane];
}

const LANE_LIMITS = [0, 2 ** 7, 2 ** 15, 2 ** 31, 2 ** 63, 2 ** 127, 0, 0, 0];

/** The narrowest integer lane sure to hold the range, if any is. */
export function laneFor(min: number, max: number): Lane | undefined {
  for (const lane of [Lane.i8, Lane.i16, Lane.i32]) if (min >= -laneLimit(lane) && max < laneLimit(lane)) return lane;
  const magnitude = Math.max(-min, max) * (1 + 1e-9);
  if (magnitude < laneLimit(Lane.i64)) return Lane.i64;
  return magnitude < laneLimit(Lane.i128) ? Lane.i128 : undefined;
}

export function flatVector(
  lane: Lane,
  data: Pointer,
  validity: Pointer = 0,
  min: number = -laneLimit(lane),
  max: number = laneLimit(lane) - 1,
  scale = 0,
): PlainVector {
  return { form: "flat", lane, data, validity, scale, min, max };
}

/** The same description of other storage. */
export function withStorage(vector: PlainVector, data: Pointer, validity: Pointer, lane = vector.lane): PlainVector {
  return { form: "flat", lane, data, validity, scale: vector.scale, min: vector.min, max: vector.max };
}

export function withValidity(vector: PlainVector, validity: Pointer): PlainVector {
  return validity === vector.validity ? vector : { ...vector, validity };
}

/** The first row of a flat vector, for every row. */
export function asConstant(vector: PlainVector): PlainVector {
  return { ...vector, form: "constant", validity: isValid(vector, 0) ? 0 : vector.validity };
}

export function nullVector(lane: Lane, arena: Arena): PlainVector {
  const zeros = arena.zeroed(16);
  return { form: "constant", lane, data: zeros, validity: zeros, scale: 0, min: 0, max: 0 };
}

export function isNullConstant(vector: Vector): boolean {
  return vector.form === "constant" && vector.validity !== 0;
}

export function isAllNull(vector: Vector, rows: number): boolean {
  const validity = validityOf(vector);
  return validity !== 0 && (vector.form === "constant" || kernels.maskCount(validity, rows) === 0);
}

export function laneOf(vector: Vector): Lane {
  return vector.form === "dictionary" ? Lane.bytes : vector.lane;
}

export function validityOf(vector: Vector): Pointer {
  return vector.form === "dictionary" ? vector.codes.validity : vector.validity;
}

export function bitAt(mask: Pointer, row: number): boolean {
  return ((memory.u8[mask + (row >> 3)] >> (row & 7)) & 1) === 1;
}

export function isValid(vector: Vector, row: number): boolean {
  const validity = validityOf(vector);
  return validity === 0 || bitAt(validity, vector.form === "constant" ? 0 : row);
}

/** A flat integer vector with the tightest bounds, found by reading it. Other lanes are returned as they are. */
export function measured(vector: PlainVector, rows: number, arena: Arena): PlainVector {
  if (!isIntegerLane(vector.lane)) return vector;
  const range = arena.allocate(16);
  kernels.integerRange(vector.lane, vector.data, vector.validity, vector.form === "constant" ? 1 : rows, range);
  return { ...vector, min: memory.f64[range / 8], max: memory.f64[range / 8 + 1] };
}
