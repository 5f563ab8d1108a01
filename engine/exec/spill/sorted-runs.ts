// The external sort.
import type { Arena } from "../../../wasm/index.ts";
import { SORT_ENTRY_BYTES } from "../../../wasm/kernels/sort.ts";
import type { Batch } from "../../columnar/batch.ts";
import { rangeSelection } from "../../columnar/mask.ts";
import { mergeSorted } from "../../columnar/merge.ts";
import type { SortColumn } from "../../columnar/order.ts";
import { sortedRows } from "../../columnar/sort.ts";
import { SPILL_FAN_OUT } from "../../limits.ts";
import { inBatches, textBytes } from "../buffer.ts";
import type { SpillFile } from "./file.ts";
import type { Spiller } from "./spiller.ts";
import { readAll, Spool } from "./spool.ts";

/** Two entries, the view of its key and its place in the result. */
const SORT_ROW_BYTES = 2 * SORT_ENTRY_BYTES + 12;
const SORT_KEY_BYTES = 12;

/** What sorting takes for these rows. */
export function sortingBytes(batch: Batch, order: readonly { readonly index: number }[], scratch: Arena): number {
  const { rows } = batch;
  const keyBytes = order.map(({ index }) => rows * SORT_KEY_BYTES + 2 * textBytes(batch.column(index), rows, scratch));
  return keyBytes.reduce((sum, bytes) => sum + bytes, rows * SORT_ROW_BYTES);
}

/** The runs of one pass, which go when the next pass has read them. */
interface Pass {
  readonly arena: Arena;
  readonly file: SpillFile;
  readonly runs: Spool[];
}

/** Sorts rows a memoryful at a time, and merges the runs. Equal rows keep the order in which they came. */
export class SortedRuns {
  private readonly width: number;
  private readonly order: readonly SortColumn[];
  private readonly spiller: Spiller;
  private readonly arena: Arena;
  private pass: Pass | undefined;

  /** `width` counts the columns. */
  constructor(width: number, order: readonly SortColumn[], spiller: Spiller, arena: Arena) {
    this.width = width;
    this.order = order;
    this.spiller = spiller;
    this.arena = arena;
  }

  get isEmpty(): boolean {
    return this.pass === undefined;
  }

  /** Spills the first `rowsMax` rows in order as one run. */
  async add(all: Batch, rowsMax = Infinity): Promise<void> {
    if (all.rows === 0) return;
    const arena = this.arena.child();
    const scratch = arena.child();
    const { indices } = this.order.length > 0 ? sortedRows(all, this.order, arena) : rangeSelection(0, all.rows, arena);
    await this.startRun().write(Math.min(all.rows, rowsMax), (start, rows) => {
      scratch.reset();
      return all.select({ rows, indices: indices + start * 4 }, scratch);
    });
    arena.release();
  }

  /** Can be read once. */
  async *merged(): AsyncGenerator<Batch> {
    while (this.pass !== undefined) {
      const { arena, file, runs } = this.pass;
      this.pass = undefined;
      await file.flush();
      if (runs.length <= SPILL_FAN_OUT) yield* this.merge(runs);
      else await this.lengthen(runs, arena.child());
      arena.release();
    }
  }

  private async lengthen(runs: readonly Spool[], scratch: Arena): Promise<void> {
    for (let first = 0; first < runs.length; first += SPILL_FAN_OUT) {
      const longer = this.startRun();
      for await (const batch of this.merge(runs.slice(first, first + SPILL_FAN_OUT))) await longer.add(batch, scratch);
    }
  }

  private startRun(): Spool {
    const arena = this.pass?.arena ?? this.arena.child();
    this.pass ??= { arena, file: this.spiller.file(arena), runs: [] };
    const run = new Spool(this.spiller, this.pass.file, this.width);
    this.pass.runs.push(run);
    return run;
  }

  private async *merge(runs: readonly Spool[]): AsyncGenerator<Batch> {
    const arena = this.arena.child();
    const scratch = arena.child();
    const inputs = runs.map((run) => run.read(arena, { readers: runs.length }));
    const batches = this.order.length > 0 ? mergeSorted(inputs, this.order, arena) : readAll(runs, arena);
    for await (const merged of batches) yield* inBatches(merged, scratch);
    arena.release();
  }
}
