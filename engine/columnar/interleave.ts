import { type Arena, isIntegerLane, kernels, Lane, type Pointer } from "../../wasm/index.ts";
import { filledMask, type Selection } from "./mask.ts";
import { flattenAs, plain, spellScaled } from "./reshape.ts";
import { flatVector, isAllNull, laneOf, nullVector, type PlainVector, type Vector } from "./vector.ts";

export interface Part {
  readonly vector: Vector;
  /** Where each of its rows goes. */
  readonly places: Selection;
}

function interleavedValidity(
  parts: readonly { vector: PlainVector; places: Selection }[],
  rows: number,
  arena: Arena,
): Pointer {
  const validity = filledMask(false, rows, arena);
  for (const { vector, places } of parts) {
    if (vector.validity === 0) kernels.maskSetRows(places.indices, places.rows, validity);
    else kernels.scatter(Lane.bit, vector.validity, places.indices, places.rows, validity);
  }
  return validity;
}

/** One vector from parts of one SQL type whose places cover every row once. It may point into them. */
export function interleave(parts: readonly Part[], rows: number, arena: Arena): Vector {
  const present = parts
    .filter(({ vector, places }) => !isAllNull(vector, places.rows))
    .map(({ vector, places }) => ({ vector: plain(vector, places.rows, arena), places }));
  if (present.length === 0) return nullVector(laneOf(parts[0].vector), arena);
  const vectors = present.map((part) => part.vector);
  const { scale } = vectors[0];
  const widest = vectors.reduce<number>((lane, vector) => Math.max(lane, vector.lane), 0) as Lane;
  const lane = isIntegerLane(widest) && vectors.some((vector) => vector.scale !== scale) ? Lane.bytes : widest;

  const complete = present.length === parts.length;
  const data = lane === Lane.bytes && !complete ? arena.zeroed(rows * 8) : arena.lane(lane, rows);
  for (const { vector, places } of present) {
    const alike = lane === Lane.bytes ? spellScaled(vector, places.rows, arena) : vector;
    kernels.scatter(lane, flattenAs(alike, lane, places.rows, arena).data, places.indices, places.rows, data);
  }
  const allValid = complete && vectors.every((vector) => vector.validity === 0);
  const validity = allValid ? 0 : interleavedValidity(present, rows, arena);
  if (!isIntegerLane(lane)) return flatVector(lane, data, validity);
  const min = vectors.reduce((least, vector) => Math.min(least, vector.min), Infinity);
  const max = vectors.reduce((greatest, vector) => Math.max(greatest, vector.max), -Infinity);
  return flatVector(lane, data, validity, min, max, scale);
}
