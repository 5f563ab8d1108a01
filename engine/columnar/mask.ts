import { type Arena, kernels, Lane, laneBytes, memory, type Pointer } from "../../wasm/index.ts";
import { MaskOp } from "../../wasm/kernels/mask.ts";

/** Row numbers, as u32. */
export interface Selection {
  readonly rows: number;
  readonly indices: Pointer;
}

export function filledMask(value: boolean, rows: number, arena: Arena): Pointer {
  const mask = arena.lane(Lane.bit, rows);
  memory.u8.fill(value ? 0xff : 0, mask, mask + laneBytes(Lane.bit, rows));
  return mask;
}

export function combineMasks(op: MaskOp, left: Pointer, right: Pointer, rows: number, arena: Arena): Pointer {
  const mask = arena.lane(Lane.bit, rows);
  kernels.maskCombine(op, left, right, rows, mask);
  return mask;
}

export function invertMask(mask: Pointer, rows: number, arena: Arena): Pointer {
  return combineMasks(MaskOp.not, mask, mask, rows, arena);
}

/** The rows set in both, where 0 stands for all rows, as it does in a validity. */
export function intersectMasks(left: Pointer, right: Pointer, rows: number, arena: Arena): Pointer {
  if (left === 0 || left === right) return right;
  return right === 0 ? left : combineMasks(MaskOp.and, left, right, rows, arena);
}

export function selectionOf(mask: Pointer, rows: number, arena: Arena): Selection {
  const indices = arena.lane(Lane.i32, rows);
  return { rows: kernels.maskToRows(mask, rows, indices), indices };
}

export function rangeSelection(start: number, rows: number, arena: Arena): Selection {
  const indices = arena.lane(Lane.i32, rows);
  kernels.sequence(Lane.i32, BigInt(start), 1n, rows, indices);
  return { rows, indices };
}
