// What the accumulators share.
import { type Arena, kernels, Lane, laneWidth, memory, type Pointer } from "../../../wasm/index.ts";
import { CompareOp } from "../../../wasm/kernels/compare.ts";
import { rangeSelection } from "../../columnar/mask.ts";
import { flatVector, isAllNull, type PlainVector, type Vector } from "../../columnar/vector.ts";
import type { Accumulator } from "../aggregate.ts";

/** One value of a lane for each group. */
export class GroupStates {
  private readonly lane: Lane;
  private readonly arena: Arena;
  private readonly initial: Pointer;
  private capacity = 0;
  data: Pointer = 0;

  /** `initial` points at the value that new groups start with; without it they start at zero. */
  constructor(lane: Lane, arena: Arena, initial: Pointer = 0) {
    this.lane = lane;
    this.arena = arena;
    this.initial = initial;
  }

  reserve(groups: number): void {
    if (groups <= this.capacity) return;
    const width = laneWidth(this.lane);
    const capacity = Math.max(Math.ceil(groups / 64) * 64, this.capacity * 2);
    this.data = this.arena.regrow(this.data, this.capacity * width, capacity * width);
    if (this.initial === 0) memory.u8.fill(0, this.at(this.capacity), this.at(capacity));
    else kernels.fill(this.lane, this.initial, capacity - this.capacity, this.at(this.capacity));
    this.capacity = capacity;
  }

  at(group: number): Pointer {
    return this.data + group * laneWidth(this.lane);
  }

  from(start: number, validity: Pointer): PlainVector {
    return flatVector(this.lane, this.at(start), validity);
  }
}

/** A byte for each group, which kernels set once the group has had a value. */
export class SeenGroups extends GroupStates {
  constructor(arena: Arena) {
    super(Lane.i8, arena);
  }

  validity(start: number, count: number, arena: Arena): Pointer {
    const mask = arena.lane(Lane.bit, count);
    kernels.compare(CompareOp.eq, true, Lane.i8, this.at(start), arena.zeroed(1), true, count, mask);
    return kernels.maskCount(mask, count) === count ? 0 : mask;
  }
}

/** An accumulator of one argument that can take only some vectors. */
export interface QuickAccumulator extends Accumulator {
  /** Asked before each `add`. */
  accepts(vector: Vector, rows: number, scratch: Arena): boolean;
}

/** Uses `quick` until it declines a vector; its results so far are then the first input of the general one. */
export function withFallback(quick: QuickAccumulator, makeGeneral: () => Accumulator): Accumulator {
  let current: Accumulator = quick;
  let groups = 0;
  return {
    reserve(count) {
      groups = Math.max(groups, count);
      current.reserve(groups);
    },
    add(args, groupIds, rows, scratch) {
      if (isAllNull(args[0], rows)) return;
      if (current === quick && !quick.accepts(args[0], rows, scratch)) {
        current = makeGeneral();
        current.reserve(groups);
        current.add([quick.result(0, groups, scratch)], rangeSelection(0, groups, scratch).indices, groups, scratch);
      }
      current.add(args, groupIds, rows, scratch);
    },
    result: (start, count, arena) => current.result(start, count, arena),
  };
}
