// AND, OR, CASE and COALESCE: the expressions that run an operand only for the rows that reach it.
import { type Arena, kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import { MaskOp } from "../../../wasm/kernels/mask.ts";
import type { Batch } from "../../columnar/batch.ts";
import { interleave, type Part } from "../../columnar/interleave.ts";
import { combineMasks, filledMask, intersectMasks, invertMask, selectionOf } from "../../columnar/mask.ts";
import { flatten, flatValidity, gather } from "../../columnar/reshape.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { trueRows } from "./compare.ts";
import type { Evaluator, Operand } from "./evaluator.ts";

function worthSelecting({ canFail, cheap }: Operand, wanted: number, rows: number): boolean {
  return wanted < rows && (canFail || wanted * (cheap ? 32 : 2) < rows);
}

/** A Boolean operand for the `count` rows of `open`. The other rows hold anything. */
function testRows(operand: Operand, batch: Batch, open: Pointer, count: number, scratch: Arena): PlainVector {
  if (!worthSelecting(operand, count, batch.rows))
    return flatten(operand.evaluate(batch, scratch), batch.rows, scratch);
  const selection = selectionOf(open, batch.rows, scratch);
  const { data, validity } = flatten(operand.evaluate(batch.select(selection, scratch), scratch), count, scratch);
  const spread = (bits: Pointer): Pointer => {
    const mask = scratch.lane(Lane.bit, batch.rows);
    kernels.scatter(Lane.bit, bits, selection.indices, count, mask);
    return mask;
  };
  return flatVector(Lane.bit, spread(data), validity && spread(validity));
}

export function connective(kind: "and" | "or", operands: readonly Operand[]): Evaluator {
  return (batch, scratch) => {
    const { rows } = batch;
    let open = filledMask(true, rows, scratch);
    let known = 0;
    for (const operand of operands) {
      const count = kernels.maskCount(open, rows);
      if (count === 0) break;
      const { data, validity } = testRows(operand, batch, open, count, scratch);
      const deciding = intersectMasks(validity, kind === "or" ? data : invertMask(data, rows, scratch), rows, scratch);
      open = combineMasks(MaskOp.andNot, open, deciding, rows, scratch);
      known = intersectMasks(known, validity, rows, scratch);
    }
    const decided = invertMask(open, rows, scratch);
    return flatVector(
      Lane.bit,
      kind === "or" ? decided : open,
      known && combineMasks(MaskOp.or, known, decided, rows, scratch),
    );
  };
}

/** The rows for which every operand is true, of those in `among`. In both masks, 0 stands for all. */
export function rowsPassing(operands: readonly Operand[], batch: Batch, scratch: Arena, among: Pointer = 0): Pointer {
  const { rows } = batch;
  let open = among;
  for (const operand of operands) {
    const count = open === 0 ? rows : kernels.maskCount(open, rows);
    if (count === 0) break;
    open = intersectMasks(open, trueRows(testRows(operand, batch, open, count, scratch), rows, scratch), rows, scratch);
  }
  return open;
}

export function caseWhen(
  branches: readonly { readonly condition: Operand; readonly result: Evaluator }[],
  otherwise: Evaluator,
): Evaluator {
  return (batch, scratch) => {
    const { rows } = batch;
    const parts: Part[] = [];
    let open = filledMask(true, rows, scratch);
    let openCount = rows;
    for (let index = 0; openCount > 0; index++) {
      const branch = branches.at(index);
      const test = branch && trueRows(testRows(branch.condition, batch, open, openCount, scratch), rows, scratch);
      const taken = intersectMasks(open, test ?? 0, rows, scratch);
      const places = selectionOf(taken, rows, scratch);
      const result = branch?.result ?? otherwise;
      if (places.rows === rows) return result(batch, scratch);
      if (places.rows === 0) continue;
      parts.push({ vector: result(batch.select(places, scratch), scratch), places });
      open = combineMasks(MaskOp.andNot, open, taken, rows, scratch);
      openCount -= places.rows;
    }
    return interleave(parts, rows, scratch);
  };
}

export function firstNotNull([first, ...rest]: readonly Evaluator[]): Evaluator {
  if (rest.length === 0) return first;
  const fallback = firstNotNull(rest);
  return (batch, scratch) => {
    const { rows } = batch;
    const vector = first(batch, scratch);
    const validity = flatValidity(vector, rows, scratch);
    const present = validity === 0 ? rows : kernels.maskCount(validity, rows);
    if (present === rows) return vector;
    if (present === 0) return fallback(batch, scratch);
    const kept = selectionOf(validity, rows, scratch);
    const missing = selectionOf(invertMask(validity, rows, scratch), rows, scratch);
    const parts = [
      { vector: gather(vector, kept, scratch), places: kept },
      { vector: fallback(batch.select(missing, scratch), scratch), places: missing },
    ];
    return interleave(parts, rows, scratch);
  };
}
