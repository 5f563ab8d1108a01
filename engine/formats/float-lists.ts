import { type Arena, kernels, Lane, type Pointer } from "../../wasm/index.ts";
import { flatVector, type PlainVector } from "../columnar/vector.ts";

/**
 * A file's lists of `dimension` floats each as a column of type `vector`, which points into the flat `floats`.
 * A list with a NULL, a NaN or an infinity in it is no vector, and reads as NULL.
 */
export function vectorsOfFloats(
  floats: PlainVector,
  dimension: number,
  validity: Pointer,
  rows: number,
  arena: Arena,
): PlainVector {
  const [data, sound] = [arena.lane(Lane.bytes, rows), arena.lane(Lane.bit, rows)];
  kernels.vectorsOfFloats(floats.data, floats.validity, validity, rows, dimension, data, sound);
  return flatVector(Lane.bytes, data, kernels.maskCount(sound, rows) === rows ? 0 : sound);
}
