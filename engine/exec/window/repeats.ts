import { kernels, Lane, memory } from "../../../wasm/index.ts";
import { filledMask, type Selection } from "../../columnar/mask.ts";
import { flatten, lookUp } from "../../columnar/reshape.ts";
import { flatVector, type Vector } from "../../columnar/vector.ts";
import type { Frames } from "./frames.ts";
import { type Run, segmentsOf } from "./run.ts";

/** Computes results only for the rows whose frame differs from that of the row before, and repeats them for the rest. */
export function oncePerFrame(
  { rows, arena }: Run,
  { spans }: Frames,
  compute: (firstRows: Selection) => Vector,
): Vector {
  const changes = filledMask(false, rows, arena);
  memory.u8[changes] = 1;
  for (const positions of spans.flatMap(({ starts, ends }) => [starts, ends])) {
    kernels.windowChanges(Lane.i32, positions, 0, rows, changes);
  }
  const { count, starts } = segmentsOf(changes, rows, arena);
  const results = compute({ rows: count, indices: starts });
  if (count === rows) return results;
  const codes = arena.lane(Lane.i32, rows);
  kernels.windowNumberSegments(starts, count, codes);
  const values = flatten(results, count, arena);
  const positions = flatVector(Lane.i32, codes, 0, 0, count - 1);
  if (values.lane !== Lane.bytes || values.validity !== 0) return lookUp(values, positions, rows, arena);
  return { form: "dictionary", codes: positions, dictionary: { values, size: count } };
}
