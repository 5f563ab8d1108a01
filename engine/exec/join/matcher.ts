import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { filledMask, type Selection, selectionOf } from "../../columnar/mask.ts";
import { BATCH_ROWS } from "../../limits.ts";
import type { TaskContext } from "../context.ts";
import type { Operand } from "../expr/evaluator.ts";
import { foundRows } from "../expr/in-list.ts";
import { rowsPassing } from "../expr/logic.ts";
import type { BuildSide } from "./build-side.ts";

/** Some pairs of rows, in the order of the left ones. */
export interface Pairs {
  readonly left: Selection;
  readonly right: Selection;
  /** The left rows below this have no pairs still to come. */
  readonly finished: number;
}

/** The candidates for one batch of the left input. */
export interface Probe {
  readonly batch: Batch;
  /** From the JoinIndex. Listing the pairs uses them up. */
  readonly firstMatches: Pointer;
  readonly next: Pointer;
}

/** Pairs left rows with the rows of a build side. */
export class Matcher {
  private readonly build: BuildSide;
  private readonly leftWidth: number;
  private readonly context: TaskContext;
  /** Lasts for one lot of pairs. */
  readonly scratch: Arena;

  constructor(build: BuildSide, leftWidth: number, context: TaskContext, arena: Arena) {
    this.build = build;
    this.leftWidth = leftWidth;
    this.context = context;
    this.scratch = arena.child();
  }

  /** The left columns, then the right. `whole` promises that `left` lists each row of `batch` once. */
  joined(batch: Batch, { left, right }: Omit<Pairs, "finished">, real: Pointer = 0, whole = false): Batch {
    const { build, scratch } = this;
    const kept = whole ? batch : batch.select(left, scratch);
    return kept.beside(this.leftWidth, (index) => build.column(index, right, real, scratch));
  }

  /** The pairs that pass `conditions`, a batch at a time. Left rows that get set in `done` meanwhile are passed over. */
  *pairs({ batch, firstMatches, next }: Probe, conditions: readonly Operand[], done: Pointer = 0): Generator<Pairs> {
    const { scratch } = this;
    const capacity = next === 0 ? batch.rows : Math.min(BATCH_ROWS, batch.rows * this.build.all.rows);
    for (let finished = 0; finished < batch.rows; ) {
      scratch.reset();
      const cursor = scratch.allocate(4);
      memory.i32[cursor / 4] = finished;
      const [left, right] = [scratch.lane(Lane.i32, capacity), scratch.lane(Lane.i32, capacity)];
      const rows = kernels.joinPairs(firstMatches, batch.rows, next, done, cursor, capacity, left, right);
      finished = memory.i32[cursor / 4];
      const all = { left: { rows, indices: left }, right: { rows, indices: right }, finished };
      const tested = rows > 0 && conditions.length > 0;
      yield tested ? this.keep(all, rowsPassing(conditions, this.joined(batch, all), scratch)) : all;
    }
  }

  keep(pairs: Pairs, mask: Pointer): Pairs {
    const { scratch } = this;
    const kept = selectionOf(mask, pairs.left.rows, scratch);
    const narrowed = (side: Selection): Selection => {
      const indices = scratch.lane(Lane.i32, kept.rows);
      kernels.gather(Lane.i32, side.indices, Lane.i32, kept.indices, kept.rows, indices);
      return { rows: kept.rows, indices };
    };
    return { left: narrowed(pairs.left), right: narrowed(pairs.right), finished: pairs.finished };
  }

  /** The left rows that have a pair, as a mask in `arena`. */
  async matchedRows(probe: Probe, conditions: readonly Operand[], arena: Arena): Promise<Pointer> {
    const { rows } = probe.batch;
    if (conditions.length === 0) return foundRows(probe.firstMatches, rows, arena);
    const matched = filledMask(false, rows, arena);
    for (const { left } of this.pairs(probe, conditions, matched)) {
      kernels.maskSetRows(left.indices, left.rows, matched);
      await this.context.pause();
    }
    return matched;
  }
}
