import { type Arena, isIntegerLane, kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import { CompareOp } from "../../../wasm/kernels/compare.ts";
import { MaskOp } from "../../../wasm/kernels/mask.ts";
import { combineMasks, filledMask, intersectMasks, invertMask } from "../../columnar/mask.ts";
import { comparable } from "../../columnar/order.ts";
import { flatten, flatValidity, plain, resize } from "../../columnar/reshape.ts";
import {
  asConstant,
  flatVector,
  isNullConstant,
  nullVector,
  type PlainVector,
  type Vector,
} from "../../columnar/vector.ts";
import { alignNumerics } from "../../functions/number/vectors.ts";
import { MIRRORED } from "../../plan/build.ts";
import type { Comparison } from "../../plan/expr.ts";
import type { SqlType } from "../../types/type.ts";
import { jointValidity } from "./call.ts";

const KERNEL_FORMS: Readonly<Record<Comparison, { op: CompareOp; invert: boolean }>> = {
  "=": { op: CompareOp.eq, invert: false },
  "<>": { op: CompareOp.eq, invert: true },
  "<": { op: CompareOp.lt, invert: false },
  ">=": { op: CompareOp.lt, invert: true },
  ">": { op: CompareOp.gt, invert: false },
  "<=": { op: CompareOp.gt, invert: true },
};

/** The answer for every row, if the integers' bounds settle it. */
function settledByBounds(op: CompareOp, left: PlainVector, right: PlainVector): boolean | undefined {
  const apart = (low: number, high: number): boolean =>
    low < high && Number.isSafeInteger(Math.min(Math.abs(low), Math.abs(high)));
  if (apart(left.max, right.min)) return op === CompareOp.lt;
  return apart(right.max, left.min) ? op === CompareOp.gt : undefined;
}

function compareBits(op: CompareOp, left: Pointer, right: Pointer, rows: number, scratch: Arena): Pointer {
  if (op === CompareOp.eq) return invertMask(combineMasks(MaskOp.xor, left, right, rows, scratch), rows, scratch);
  return op === CompareOp.lt
    ? combineMasks(MaskOp.andNot, right, left, rows, scratch)
    : combineMasks(MaskOp.andNot, left, right, rows, scratch);
}

/** `left` is flat. NULL rows get any bit. */
function compareAlike(
  comparison: Comparison,
  left: PlainVector,
  right: PlainVector,
  rows: number,
  scratch: Arena,
): Pointer {
  const { op, invert } = KERNEL_FORMS[comparison];
  if (left.lane === Lane.bit) {
    const mask = compareBits(op, left.data, flatten(right, rows, scratch).data, rows, scratch);
    return invert ? invertMask(mask, rows, scratch) : mask;
  }
  const settled = isIntegerLane(left.lane) ? settledByBounds(op, left, right) : undefined;
  if (settled !== undefined) return filledMask(settled !== invert, rows, scratch);
  const lane = Math.max(left.lane, right.lane) as Lane;
  const mask = scratch.lane(Lane.bit, rows);
  const [a, b] = [left, right].map((side) => resize(side, lane, rows, scratch).data);
  kernels.compare(op, invert, lane, a, b, right.form === "constant", rows, mask);
  return mask;
}

/** Both sides in forms that kernels can compare, though their integer lanes may differ. */
export function alike(
  left: Vector,
  right: Vector,
  type: SqlType,
  rows: number,
  scratch: Arena,
): readonly PlainVector[] {
  const sides = [plain(left, rows, scratch), plain(right, rows, scratch)];
  if (sides.every((side) => side.lane !== Lane.bytes && side.scale === sides[0].scale)) return sides;
  const aligned = type.name === "numeric" ? alignNumerics(sides[0], sides[1], rows, scratch) : undefined;
  return aligned ?? sides.map((side) => comparable(side, type, rows, scratch));
}

export function compareVectors(
  comparison: Comparison,
  left: Vector,
  right: Vector,
  type: SqlType,
  rows: number,
  scratch: Arena,
): PlainVector {
  if (isNullConstant(left) || isNullConstant(right)) return nullVector(Lane.bit, scratch);
  if (left.form === "constant") {
    if (right.form !== "constant") return compareVectors(MIRRORED[comparison], right, left, type, rows, scratch);
    return asConstant(compareVectors(comparison, flatten(left, 1, scratch), right, type, 1, scratch));
  }
  const [a, b] = alike(left, right, type, rows, scratch);
  return flatVector(
    Lane.bit,
    compareAlike(comparison, a, b, rows, scratch),
    jointValidity([left, right], rows, scratch),
  );
}

/** The rows where a Boolean vector is true. */
export function trueRows(vector: Vector, rows: number, scratch: Arena): Pointer {
  const { data, validity } = flatten(vector, rows, scratch);
  return intersectMasks(validity, data, rows, scratch);
}

export function nullRows(vector: Vector, rows: number, scratch: Arena): Pointer {
  const validity = flatValidity(vector, rows, scratch);
  return validity === 0 ? filledMask(false, rows, scratch) : invertMask(validity, rows, scratch);
}

export function notDistinct(left: Vector, right: Vector, type: SqlType, rows: number, scratch: Arena): PlainVector {
  const equal = trueRows(compareVectors("=", left, right, type, rows, scratch), rows, scratch);
  const bothNull = intersectMasks(nullRows(left, rows, scratch), nullRows(right, rows, scratch), rows, scratch);
  return flatVector(Lane.bit, combineMasks(MaskOp.or, equal, bothNull, rows, scratch));
}
