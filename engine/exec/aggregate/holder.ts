import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { BatchBuilder } from "../../columnar/builder.ts";
import { rangeSelection } from "../../columnar/mask.ts";
import type { SortColumn } from "../../columnar/order.ts";
import { slice } from "../../columnar/reshape.ts";
import { sortedRows } from "../../columnar/sort.ts";
import type { Vector } from "../../columnar/vector.ts";
import type { SqlType } from "../../types/type.ts";
import { lanesOf, selectedBatches } from "../buffer.ts";
import { Groups } from "../hash/groups.ts";
import { KeyTable } from "../hash/key-table.ts";
import { SortedRuns } from "../spill/sorted-runs.ts";
import type { Spiller } from "../spill/spiller.ts";

/** What sorting takes for a row, roughly, beyond the copy of its keys. */
const SORTING_ROW_BYTES = 48;

export interface Holding {
  /** The first column is the group. */
  readonly types: readonly SqlType[];
  readonly order: readonly SortColumn[];
  readonly distinct: boolean;
}

function columnsOf(batch: Batch, types: readonly SqlType[]): Vector[] {
  return types.map((_, index) => batch.column(index));
}

/** Drops the repeats from rows in which equal ones are together. */
async function* withoutRepeats(
  batches: AsyncIterable<Batch>,
  types: readonly SqlType[],
  parent: Arena,
): AsyncGenerator<Batch> {
  const start = (): { arena: Arena; seen: KeyTable } => {
    const arena = parent.child();
    return { arena, seen: new KeyTable(types, arena) };
  };
  let { arena, seen } = start();
  for await (const batch of batches) {
    const vectors = columnsOf(batch, types);
    yield batch.select(seen.insert(vectors, batch.rows, arena).added, arena);
    arena.release();
    ({ arena, seen } = start());
    seen.insert(
      vectors.map((vector) => slice(vector, batch.rows - 1, 1, arena)),
      1,
      arena,
    );
  }
}

/** Holds the rows of a call with DISTINCT or ORDER BY back until all have come. */
export class Holder {
  private readonly holding: Holding;
  private readonly parent: Arena;
  private readonly runs: SortedRuns;
  private arena: Arena;
  private rows: Groups | BatchBuilder;

  constructor(holding: Holding, spiller: Spiller, arena: Arena) {
    const { types, order, distinct } = holding;
    // Only an order that covers every column brings equal rows together.
    const others = types
      .map((type, index) => ({ index, type, descending: false, nullsFirst: false }))
      .filter(({ index }) => distinct && !order.some((column) => column.index === index));
    this.holding = holding;
    this.parent = arena;
    this.runs = new SortedRuns(types.length, [...order, ...others], spiller, arena);
    this.arena = arena.child();
    this.rows = this.start();
  }

  /** The most that it may need before the next batch is in. */
  get neededBytes(): number {
    const count = this.rows instanceof Groups ? this.rows.count : this.rows.rows;
    return 2.5 * this.arena.bytes + count * SORTING_ROW_BYTES;
  }

  add(batch: Batch, scratch: Arena): void {
    if (this.rows instanceof Groups) this.rows.assign(columnsOf(batch, this.holding.types), batch.rows, scratch);
    else this.rows.append(batch, scratch);
  }

  async spill(): Promise<void> {
    await this.runs.add(this.held);
    this.arena.release();
    this.arena = this.parent.child();
    this.rows = this.start();
  }

  /** All the rows, in order. No batch is empty. */
  async *drain(): AsyncGenerator<Batch> {
    const { types, order, distinct } = this.holding;
    if (!this.runs.isEmpty) {
      await this.spill();
      const merged = this.runs.merged();
      for await (const batch of distinct ? withoutRepeats(merged, types, this.arena) : merged)
        if (batch.rows > 0) yield batch;
    } else if (this.held.rows > 0) {
      const { held, arena } = this;
      const selection = order.length > 0 ? sortedRows(held, order, arena) : rangeSelection(0, held.rows, arena);
      yield* selectedBatches(held, selection, arena.child());
    }
    this.arena.release();
  }

  private get held(): Batch {
    return this.rows instanceof Groups ? this.rows.keys : this.rows.batch;
  }

  private start(): Groups | BatchBuilder {
    const { types, distinct } = this.holding;
    return distinct
      ? new Groups(types, this.arena)
      : new BatchBuilder(lanesOf(types.map((type) => ({ type }))), this.arena);
  }
}
