import { type Arena, isIntegerLane, kernels, Lane, laneWidth, memory, type Pointer } from "../../../wasm/index.ts";
import { CompareOp } from "../../../wasm/kernels/compare.ts";
import { MaskOp } from "../../../wasm/kernels/mask.ts";
import { filledMask, type Selection, selectionOf } from "../../columnar/mask.ts";
import type { Vector } from "../../columnar/vector.ts";

/** Batches to let by after one without runs. */
const RESTING_BATCHES = 15;

/** The rows whose keys differ from those of the row before; undefined unless all keys are integers without NULLs. */
function runStarts(keys: readonly Vector[], rows: number, scratch: Arena): Pointer | undefined {
  const vectors = keys
    .filter((key) => key.form !== "constant")
    .map((key) => (key.form === "dictionary" ? key.codes : key));
  if (!vectors.every(({ lane, validity }) => isIntegerLane(lane) && validity === 0)) return undefined;
  const [starts, changes] = [filledMask(false, rows, scratch), scratch.lane(Lane.bit, rows)];
  memory.u8[starts] = 1;
  for (const { lane, data } of vectors) {
    kernels.compare(CompareOp.eq, true, lane, data, data - laneWidth(lane), false, rows, changes);
    kernels.maskCombine(MaskOp.or, starts, changes, rows, starts);
  }
  return starts;
}

/** Spares the hash table where equal keys come together, as in a table sorted by time: only a run's first row is hashed. */
export class RunFinder {
  private resting = 0;

  /** The rows' group numbers, with `resolve` giving those of some rows; undefined if runs are short. */
  lookUp(
    keys: readonly Vector[],
    rows: number,
    scratch: Arena,
    resolve: (rows: Selection) => Pointer,
  ): Pointer | undefined {
    if (this.resting-- > 0) return undefined;
    const starts = runStarts(keys, rows, scratch);
    if (starts === undefined || kernels.maskCount(starts, rows) * 2 > rows) {
      this.resting = RESTING_BATCHES;
      return undefined;
    }
    const ids = scratch.lane(Lane.i32, rows);
    kernels.runsSpread(starts, rows, resolve(selectionOf(starts, rows, scratch)), ids);
    return ids;
  }
}
