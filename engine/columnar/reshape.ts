// The same values in another form, lane or order. Results may point into their input, except those of `copyVector`.
import { type Arena, isIntegerLane, kernels, Lane, laneWidth, memory, type Pointer } from "../../wasm/index.ts";
import { filledMask, type Selection } from "./mask.ts";
import {
  asConstant,
  flatVector,
  laneFor,
  measured,
  type PlainVector,
  type Vector,
  validityOf,
  withStorage,
} from "./vector.ts";

function gatherLane(lane: Lane, values: Pointer, indices: PlainVector, rows: number, arena: Arena): Pointer {
  const result = arena.lane(lane, rows);
  kernels.gather(lane, values, indices.lane, indices.data, rows, result);
  return result;
}

/** `values[codes[i]]` for flat `values`. The validity of `codes` is ignored. */
export function lookUp(values: PlainVector, codes: PlainVector, rows: number, arena: Arena): PlainVector {
  const validity = values.validity && gatherLane(Lane.bit, values.validity, codes, rows, arena);
  return withStorage(values, gatherLane(values.lane, values.data, codes, rows, arena), validity);
}

export function gather(vector: Vector, selection: Selection, arena: Arena): Vector {
  if (vector.form === "constant") return vector;
  const indices = flatVector(Lane.i32, selection.indices);
  if (vector.form === "dictionary") return { ...vector, codes: lookUp(vector.codes, indices, selection.rows, arena) };
  return lookUp(vector, indices, selection.rows, arena);
}

/** Flat or constant. */
export function plain(vector: Vector, rows: number, arena: Arena): PlainVector {
  if (vector.form !== "dictionary") return vector;
  const { codes, dictionary } = vector;
  return flatVector(Lane.bytes, gatherLane(Lane.bytes, dictionary.values.data, codes, rows, arena), codes.validity);
}

export function flatten(vector: Vector, rows: number, arena: Arena): PlainVector {
  if (vector.form !== "constant") return plain(vector, rows, arena);
  const data = arena.lane(vector.lane, rows);
  kernels.fill(vector.lane, vector.data, rows, data);
  return withStorage(vector, data, flatValidity(vector, rows, arena));
}

/** A validity with a bit for every row, also for a constant; 0 if no row is NULL. */
export function flatValidity(vector: Vector, rows: number, arena: Arena): Pointer {
  const validity = validityOf(vector);
  return vector.form === "constant" && validity !== 0 ? filledMask(false, rows, arena) : validity;
}

/** An integer vector in another integer lane, which its values must fit. A constant stays one. */
export function resize(vector: PlainVector, lane: Lane, rows: number, arena: Arena): PlainVector {
  if (vector.lane === lane) return vector;
  const count = vector.form === "constant" ? 1 : rows;
  const data = arena.lane(lane, count);
  kernels.resize(vector.lane, vector.data, count, lane, data);
  return { ...vector, lane, data };
}

/** Flat and in exactly this lane: what a kernel written for one lane takes. */
export function flattenAs(vector: Vector, lane: Lane, rows: number, arena: Arena): PlainVector {
  return flatten(resize(plain(vector, rows, arena), lane, rows, arena), rows, arena);
}

/** Measures an integer vector and moves it to the narrowest lane that holds it. Other lanes stay as they are. */
export function narrow(vector: PlainVector, rows: number, arena: Arena): PlainVector {
  if (!isIntegerLane(vector.lane)) return vector;
  const tight = measured(vector, rows, arena);
  const lane = laneFor(tight.min, tight.max) ?? vector.lane;
  return lane < vector.lane ? resize(tight, lane, rows, arena) : tight;
}

function sliceMask(mask: Pointer, start: number, rows: number, arena: Arena): Pointer {
  if (mask === 0) return 0;
  if (start % 8 === 0) return mask + start / 8;
  const shifted = arena.lane(Lane.bit, rows);
  kernels.maskCopy(mask, start, rows, shifted, 0);
  return shifted;
}

function sliceFlat(vector: PlainVector, start: number, rows: number, arena: Arena): PlainVector {
  const { lane, data } = vector;
  const sliced = lane === Lane.bit ? sliceMask(data, start, rows, arena) : data + start * laneWidth(lane);
  return withStorage(vector, sliced, sliceMask(vector.validity, start, rows, arena));
}

export function slice(vector: Vector, start: number, rows: number, arena: Arena): Vector {
  if (start === 0 || vector.form === "constant") return vector;
  if (vector.form !== "dictionary") return sliceFlat(vector, start, rows, arena);
  return { form: "dictionary", codes: sliceFlat(vector.codes, start, rows, arena), dictionary: vector.dictionary };
}

/** One row, as a constant. */
export function constantAt(vector: Vector, row: number, arena: Arena): PlainVector {
  return asConstant(plain(slice(vector, row, 1, arena), 1, arena));
}

/** A scaled-integer vector as text, which is also numeric's general form. The bytes lane stays as it is. */
export function spellScaled(vector: PlainVector, rows: number, arena: Arena): PlainVector {
  if (vector.lane === Lane.bytes) return vector;
  const count = vector.form === "constant" ? 1 : rows;
  const digitsMax = Math.max(Math.ceil(laneWidth(vector.lane) * 2.5), vector.scale + 1);
  const data = arena.lane(Lane.bytes, count);
  kernels.spellScaled(vector.lane, vector.data, vector.scale, count, arena.allocate(count * (digitsMax + 2)), data);
  return { ...flatVector(Lane.bytes, data, vector.validity), form: vector.form };
}

function copyLane(lane: Lane, data: Pointer, rows: number, arena: Arena): Pointer {
  const copy = arena.lane(lane, rows);
  memory.u8.copyWithin(copy, data, data + Math.ceil(rows * laneWidth(lane)));
  return copy;
}

/** Copies the contents of a flat bytes vector into `arena`, and writes the new views to `views`. */
export function copyBytes(vector: PlainVector, rows: number, views: Pointer, arena: Arena): void {
  const contents = arena.allocate(kernels.bytesLength(vector.data, vector.validity, rows));
  kernels.bytesCopy(vector.data, vector.validity, rows, contents, views);
}

/** A copy that lives as long as `arena`, whatever becomes of the original. */
export function copyPlain(vector: PlainVector, rows: number, arena: Arena): PlainVector {
  const count = vector.form === "constant" ? 1 : rows;
  const validity = vector.validity && copyLane(Lane.bit, vector.validity, count, arena);
  if (vector.lane !== Lane.bytes)
    return { ...vector, data: copyLane(vector.lane, vector.data, count, arena), validity };
  const data = arena.lane(Lane.bytes, count);
  copyBytes(vector, count, data, arena);
  return { ...vector, data, validity };
}

export function copyVector(vector: Vector, rows: number, arena: Arena): Vector {
  if (vector.form !== "dictionary") return copyPlain(vector, rows, arena);
  const { values, size } = vector.dictionary;
  const dictionary = { values: copyPlain(values, size, arena), size };
  return { form: "dictionary", codes: copyPlain(vector.codes, rows, arena), dictionary };
}
