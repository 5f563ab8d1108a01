// Running moments of one or two float variables, updated in Postgres's order of operations.
import { type Arena, kernels, Lane, memory } from "../../../../wasm/index.ts";
import { intersectMasks } from "../../../columnar/mask.ts";
import { flatten } from "../../../columnar/reshape.ts";
import { bytesAt, bytesVector, numberReader } from "../../../columnar/values.ts";
import { isValid, type PlainVector } from "../../../columnar/vector.ts";
import { viewOf } from "../../../types/bytes.ts";
import { floatOverflow } from "../../../types/number/faults.ts";
import { GroupStates } from "../../aggregate/states.ts";
import type { Accumulator } from "../../aggregate.ts";
import { asDoubles, inRange, isInfinite } from "../floats.ts";

/** Mirrors `Moments` in wasm/src/kernels/statistics.zig, field by field. */
export interface Moments {
  readonly count: number;
  readonly sumX: number;
  readonly sumY: number;
  /** Sums of squared deviations from the mean, and of the two deviations' products. */
  readonly xx: number;
  readonly yy: number;
  readonly xy: number;
}

const FIELDS = 6;
const STATE_BYTES = FIELDS * 8;

export const NO_MOMENTS: Moments = { count: 0, sumX: 0, sumY: 0, xx: 0, yy: 0, xy: 0 };

export function readMoments(view: DataView, at = 0): Moments {
  const field = (index: number): number => view.getFloat64(at + index * 8, true);
  return { count: field(0), sumX: field(1), sumY: field(2), xx: field(3), yy: field(4), xy: field(5) };
}

function writeMoments({ count, sumX, sumY, xx, yy, xy }: Moments, view: DataView, at = 0): void {
  const fields = [count, sumX, sumY, xx, yy, xy];
  for (let index = 0; index < FIELDS; index++) view.setFloat64(at + index * 8, fields[index], true);
}

export function encodeMoments(moments: Moments): Uint8Array {
  const bytes = new Uint8Array(STATE_BYTES);
  writeMoments(moments, viewOf(bytes));
  return bytes;
}

/** An infinite sum of squares is an overflow, unless what went into it was infinite; then it means nothing. */
function settled(squares: number, sumOverflows: boolean, infiniteInput: boolean): number {
  if (!isInfinite(squares) && !sumOverflows) return squares;
  if (!infiniteInput) throw floatOverflow();
  return Number.NaN;
}

/** Youngs and Cramer's update. `y` is undefined for one variable. */
export function addPoint(before: Moments, x: number, y?: number): Moments {
  const count = before.count + 1;
  const [sumX, sumY] = [before.sumX + x, before.sumY + (y ?? 0)];
  const [dx, dy] = [x * count - sumX, (y ?? 0) * count - sumY];
  if (count === 1) return { count, sumX, sumY, xx: dx * dx, yy: dy * dy, xy: Math.abs(dx * dy) };
  const pairs = count * before.count;
  const weighted = (product: number): number => (y === undefined ? product / pairs : product * (1 / pairs));
  const [wildX, wildY] = [isInfinite(x) || isInfinite(before.sumX), isInfinite(y ?? 0) || isInfinite(before.sumY)];
  return {
    count,
    sumX,
    sumY,
    xx: settled(before.xx + weighted(dx * dx), isInfinite(sumX), wildX),
    yy: settled(before.yy + weighted(dy * dy), isInfinite(sumY), wildY),
    xy: settled(before.xy + weighted(dx * dy), false, wildX || wildY),
  };
}

export function mergeMoments(a: Moments, b: Moments): Moments {
  if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
  const count = a.count + b.count;
  const [dx, dy] = [a.sumX / a.count - b.sumX / b.count, a.sumY / a.count - b.sumY / b.count];
  const sum = (p: number, q: number, more = 0): number => inRange(p + q + more, isInfinite(p) || isInfinite(q));
  const between = (p: number, q: number): number => (a.count * b.count * p * q) / count;
  return {
    count,
    sumX: sum(a.sumX, b.sumX),
    sumY: sum(a.sumY, b.sumY),
    xx: sum(a.xx, b.xx, between(dx, dx)),
    yy: sum(a.yy, b.yy, between(dy, dy)),
    xy: sum(a.xy, b.xy, between(dx, dy)),
  };
}

/** The moments of every group. Its results are their bytes. */
class MomentStates {
  private readonly fields: GroupStates;

  constructor(arena: Arena) {
    this.fields = new GroupStates(Lane.f64, arena);
  }

  get data(): number {
    return this.fields.data;
  }

  reserve(groups: number): void {
    this.fields.reserve(groups * FIELDS);
  }

  update(groupIds: number, row: number, change: (moments: Moments) => Moments): void {
    const at = this.fields.at((groupIds && memory.view.getUint32(groupIds + row * 4, true)) * FIELDS);
    writeMoments(change(readMoments(memory.view, at)), memory.view, at);
  }

  accumulator(add: Accumulator["add"]): Accumulator {
    const bytesOf = (group: number): Uint8Array =>
      memory.u8.subarray(this.fields.at(group * FIELDS), this.fields.at((group + 1) * FIELDS));
    return {
      reserve: (groups) => this.reserve(groups),
      add,
      result: (start, count, arena) =>
        bytesVector(
          Array.from({ length: count }, (_, index) => bytesOf(start + index)),
          arena,
        ),
    };
  }
}

/** Takes x, or y and x. */
export function momentsAccumulator(arena: Arena): Accumulator {
  const states = new MomentStates(arena);
  return states.accumulator((args, groupIds, rows, scratch) => {
    const vectors = args.map((arg) => asDoubles(flatten(arg, rows, scratch), rows, scratch));
    const [x, y] = vectors.reverse() as [PlainVector, PlainVector?];
    const validity = intersectMasks(x.validity, y?.validity ?? 0, rows, scratch);
    const addFrom = (start: number): number =>
      kernels.momentsAdd(x.data, y?.data ?? 0, groupIds, validity, start, rows, states.data);
    for (let row = addFrom(0); row < rows; row = addFrom(row + 1)) {
      states.update(groupIds, row, (moments) => addPoint(moments, numberReader(x)(row), y && numberReader(y)(row)));
    }
  });
}

export function mergingAccumulator(arena: Arena): Accumulator {
  const states = new MomentStates(arena);
  return states.accumulator(([vector], groupIds, rows, scratch) => {
    const parts = flatten(vector, rows, scratch);
    for (let row = 0; row < rows; row++) {
      if (!isValid(parts, row)) continue;
      states.update(groupIds, row, (moments) =>
        mergeMoments(moments, readMoments(memory.view, bytesAt(parts, row).byteOffset)),
      );
    }
  });
}
