import { type Arena, kernels, Lane, memory, type Pointer } from "../../wasm/index.ts";
import { Batch } from "./batch.ts";
import { interleave } from "./interleave.ts";
import { type SortColumn, sortKeys } from "./order.ts";

/** A place in one sorted input. */
class Run {
  private readonly batches: AsyncIterator<Batch>;
  private readonly order: readonly SortColumn[];
  private readonly arena: Arena;
  private sortKeys: Pointer = 0;
  batch = Batch.of(0, []);
  position = 0;

  constructor(batches: AsyncIterable<Batch>, order: readonly SortColumn[], arena: Arena) {
    this.batches = batches[Symbol.asyncIterator]();
    this.order = order;
    this.arena = arena;
  }

  get keys(): Pointer {
    return this.sortKeys + this.position * 8;
  }

  get rows(): number {
    return this.batch.rows - this.position;
  }

  /** False at the end of the input. */
  async fill(): Promise<boolean> {
    while (this.rows === 0) {
      const next = await this.batches.next();
      if (next.done) return false;
      this.arena.reset();
      this.batch = next.value;
      this.position = 0;
      this.sortKeys = sortKeys(this.batch, this.order, this.arena).data;
    }
    return true;
  }

  async close(): Promise<void> {
    await this.batches.return?.();
  }
}

/** Merges until some run's batch is used up. */
function mergeStep(runs: readonly Run[], scratch: Arena): Batch {
  const records = scratch.allocate(runs.length * 16);
  const places = runs.map((run) => scratch.lane(Lane.i32, run.rows));
  memory.i32.set(
    runs.flatMap((run, index) => [run.keys, run.rows, places[index], 0]),
    records / 4,
  );
  const rows = kernels.mergeRuns(records, runs.length);
  const parts = runs.flatMap((run, index) => {
    const taken = memory.i32[records / 4 + index * 4 + 3];
    const batch = run.batch.slice(run.position, taken, scratch);
    run.position += taken;
    return taken === 0 ? [] : [{ batch, places: { rows: taken, indices: places[index] } }];
  });
  if (parts.length === 1) return parts[0].batch;
  return new Batch(rows, (index) =>
    interleave(
      parts.map(({ batch, places }) => ({ vector: batch.column(index), places })),
      rows,
      scratch,
    ),
  );
}

/** The k-way merge of sorted inputs. Of equal rows, those of the earlier input come first. */
export async function* mergeSorted(
  inputs: readonly AsyncIterable<Batch>[],
  order: readonly SortColumn[],
  arena: Arena,
): AsyncGenerator<Batch> {
  const all = inputs.map((input) => new Run(input, order, arena.child()));
  const scratch = arena.child();
  try {
    for (let runs = all; ; ) {
      const live: Run[] = [];
      for (const run of runs) if (await run.fill()) live.push(run);
      if (live.length === 0) return;
      runs = live;
      scratch.reset();
      yield mergeStep(runs, scratch);
    }
  } finally {
    for (const run of all) await run.close();
  }
}
