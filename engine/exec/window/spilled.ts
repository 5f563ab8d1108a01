// Windows over more rows than fit. The rows are sorted externally, and worked on a memoryful of whole partitions at a
// time. A partition that is larger than that is spilled again, and streamed.
import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { BatchBuilder } from "../../columnar/builder.ts";
import { filledMask, selectionOf } from "../../columnar/mask.ts";
import { comparable, type SortColumn } from "../../columnar/order.ts";
import { constantAt, copyPlain, flatten } from "../../columnar/reshape.ts";
import { bitAt, flatVector, type PlainVector } from "../../columnar/vector.ts";
import type { Environment } from "../../environment.ts";
import { SPILL_RELOAD_BYTES_MIN } from "../../limits.ts";
import { inBatches, lanesOf } from "../buffer.ts";
import { notDistinct } from "../expr/compare.ts";
import type { Load } from "../spill/loads.ts";
import { SortedRuns } from "../spill/sorted-runs.ts";
import type { Claim } from "../spill/space.ts";
import type { Spiller } from "../spill/spiller.ts";
import { computeWindows } from "./index.ts";
import { type KeyedWindow, windowBytes } from "./keyed.ts";
import { LargePartition } from "./large-partition.ts";
import { streamWindows } from "./streamed.ts";

/** Finds where the keys change in a stream of batches. The very first row counts as a change. */
class Changes {
  private readonly keys: readonly SortColumn[];
  private readonly arena: Arena;
  private last: readonly PlainVector[] | undefined;

  constructor(keys: readonly SortColumn[], arena: Arena) {
    this.keys = keys;
    this.arena = arena;
  }

  in(batch: Batch, scratch: Arena): Pointer {
    const { rows } = batch;
    const mask = filledMask(false, rows, scratch);
    const rowAt = (row: number): PlainVector[] =>
      this.keys.map(({ index }) => constantAt(batch.column(index), row, scratch));
    for (const { index, type } of this.keys) {
      const { lane, data, validity } = flatten(comparable(batch.column(index), type, rows, scratch), rows, scratch);
      kernels.windowChanges(lane, data, validity, rows, mask);
    }
    const first = rowAt(0);
    const goesOn = this.last?.every((key, at) =>
      bitAt(notDistinct(first[at], key, this.keys[at].type, 1, scratch).data, 0),
    );
    if (!goesOn) memory.u8[mask] |= 1;
    this.arena.reset();
    this.last = rowAt(rows - 1).map((key) => copyPlain(key, 1, this.arena));
    return mask;
  }
}

/** Sorted rows in memory, which start with a partition. Each has a last column that says if it starts a group of peers. */
class Pending {
  readonly arena: Arena;
  readonly builder: BatchBuilder;
  /** Where the last partition starts. */
  lastStart = 0;
  private readonly window: KeyedWindow;
  private readonly claim: Claim;
  private workBytes = 0;

  constructor(window: KeyedWindow, spiller: Spiller, parent: Arena) {
    this.window = window;
    this.arena = parent.child();
    this.claim = spiller.claim(this.arena);
    this.builder = new BatchBuilder([...lanesOf(window.columns), Lane.bit], this.arena);
  }

  add(batch: Batch, scratch: Arena): void {
    this.builder.append(batch, scratch);
    this.workBytes += windowBytes(this.window, batch, scratch);
  }

  get isFull(): boolean {
    const needed = 2 * this.arena.bytes + this.workBytes;
    return !this.claim.resize(needed) && needed >= SPILL_RELOAD_BYTES_MIN;
  }
}

/** The rows of a batch from one that starts a partition, or the first, up to the next such piece. */
interface Piece {
  readonly batch: Batch;
  readonly startsPartition: boolean;
  /** It ends its batch, and so lies within one partition. */
  readonly isLast: boolean;
}

/** Cuts each batch where its first partition starts and where its last does. */
async function* pieces(sorted: AsyncIterable<Batch>, window: KeyedWindow, arena: Arena): AsyncGenerator<Piece> {
  const partitions = new Changes(window.keys.slice(0, window.partition.length), arena.child());
  const peers = new Changes(window.keys, arena.child());
  const scratch = arena.child();
  for await (const plain of sorted) {
    scratch.reset();
    const newPeers = flatVector(Lane.bit, peers.in(plain, scratch));
    const batch = plain.beside(window.columns.length, () => newPeers);
    const { rows, indices } = selectionOf(partitions.in(plain, scratch), plain.rows, scratch);
    const starts = rows === 0 ? [] : [memory.i32[indices / 4], memory.i32[indices / 4 + rows - 1]];
    const cuts = [...new Set([0, ...starts, batch.rows])];
    for (const [at, start] of cuts.slice(0, -1).entries()) {
      yield {
        batch: batch.slice(start, cuts[at + 1] - start, scratch),
        startsPartition: starts.includes(start),
        isLast: at === cuts.length - 2,
      };
    }
  }
}

/** Yields the window's columns and the calls', in the order that `computeWindows` gives. */
export async function* spilledWindows(
  loads: AsyncIterable<Load>,
  window: KeyedWindow,
  spiller: Spiller,
  environment: Environment,
  arena: Arena,
): AsyncGenerator<Batch> {
  const { columns, keys } = window;
  const runs = new SortedRuns(columns.length, keys, spiller, arena);
  for await (const load of loads) {
    await runs.add(load.all);
    load.arena.release();
  }
  const scratch = arena.child();
  let pending = new Pending(window, spiller, arena);
  let large: LargePartition | undefined;
  const firstRows = (rows: number): Iterable<Batch> =>
    computeWindows(Batch.of(rows, pending.builder.vectors), columns, window, environment, pending.arena);

  /** Puts the last partition, which may go on, where the next rows will go. */
  async function carryOver(): Promise<void> {
    const { builder, lastStart, arena: old } = pending;
    pending = new Pending(window, spiller, arena);
    if (lastStart === 0) large = new LargePartition(columns.length, spiller, arena.child());
    for (const batch of inBatches(builder.batch.slice(lastStart, builder.rows - lastStart, old), scratch)) {
      if (large === undefined) pending.add(batch, scratch);
      else await large.add(batch);
    }
    old.release();
  }

  for await (const { batch, startsPartition, isLast } of pieces(runs.merged(), window, arena)) {
    scratch.reset();
    if (large !== undefined) {
      if (!startsPartition) {
        await large.add(batch);
        continue;
      }
      yield* streamWindows(large, window, environment);
      large = undefined;
    }
    if (startsPartition) pending.lastStart = pending.builder.rows;
    pending.add(batch, scratch);
    if (!isLast || !pending.isFull) continue;
    yield* firstRows(pending.lastStart);
    await carryOver();
  }
  yield* large === undefined ? firstRows(pending.builder.rows) : streamWindows(large, window, environment);
}
