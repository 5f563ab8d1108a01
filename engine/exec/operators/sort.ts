import { type Arena, kernels, type Pointer } from "../../../wasm/index.ts";
import { MaskOp } from "../../../wasm/kernels/mask.ts";
import type { Batch } from "../../columnar/batch.ts";
import { BatchBuilder } from "../../columnar/builder.ts";
import { combineMasks, filledMask, invertMask } from "../../columnar/mask.ts";
import type { SortColumn } from "../../columnar/order.ts";
import { constantAt, copyPlain } from "../../columnar/reshape.ts";
import { sortedRows } from "../../columnar/sort.ts";
import { isNullConstant, type PlainVector, type Vector } from "../../columnar/vector.ts";
import type { Column } from "../../plan/expr.ts";
import type { SortOperator, TopNOperator } from "../../plan/physical.ts";
import { lanesOf, selectedBatches } from "../buffer.ts";
import type { Run, TaskContext } from "../context.ts";
import { compareVectors, notDistinct, nullRows, trueRows } from "../expr/compare.ts";
import { loads } from "../spill/loads.ts";
import { SortedRuns, sortingBytes } from "../spill/sorted-runs.ts";
import type { Spiller } from "../spill/spiller.ts";

/** Equal rows keep their order, whether or not they are spilled. */
export async function* sorted(
  batches: AsyncIterable<Batch>,
  columns: readonly Pick<Column, "type">[],
  order: readonly SortColumn[],
  spiller: Spiller,
  parent: Arena,
): AsyncGenerator<Batch> {
  const runs = new SortedRuns(columns.length, order, spiller, parent);
  const workBytes = (batch: Batch, scratch: Arena): number => sortingBytes(batch, order, scratch);
  for await (const { all, arena, claim, isWhole } of loads(
    batches,
    { lanes: lanesOf(columns), workBytes },
    spiller,
    parent,
  )) {
    if (!isWhole) {
      await runs.add(all);
      arena.release();
    } else if (all.rows > 0) {
      const selection = sortedRows(all, order, arena);
      claim.resize(arena.bytes);
      yield* selectedBatches(all, selection, arena.child());
    }
  }
  if (!runs.isEmpty) yield* runs.merged();
}

export function sort(operator: SortOperator, context: TaskContext): Run {
  const { input, order } = operator;
  const source = context.open(input);
  const spiller = context.spillerFor(operator);
  return (arena) => sorted(source(), input.columns, order, spiller, arena);
}

/** The rows of `vector` that sort strictly before the constant `bound`. */
function rowsBefore(vector: Vector, bound: PlainVector, column: SortColumn, rows: number, scratch: Arena): Pointer {
  const { descending, nullsFirst, type } = column;
  if (isNullConstant(bound)) {
    return nullsFirst ? filledMask(false, rows, scratch) : invertMask(nullRows(vector, rows, scratch), rows, scratch);
  }
  const before = trueRows(compareVectors(descending ? ">" : "<", vector, bound, type, rows, scratch), rows, scratch);
  return nullsFirst ? combineMasks(MaskOp.or, before, nullRows(vector, rows, scratch), rows, scratch) : before;
}

/** Rows gathered beyond the wanted ones before they are sorted and cut back. */
const SURPLUS_ROWS_MIN = 1024;

/** The first `size` rows of all that it is given. Once it has that many, the last turns most others away unsorted. */
class Leaders {
  private readonly columns: readonly Column[];
  private readonly order: readonly SortColumn[];
  private readonly size: number;
  private readonly parent: Arena;
  private arena: Arena;
  private builder: BatchBuilder;
  /** The keys of the last row that is still in the running. */
  private bound: readonly PlainVector[] | undefined;
  private sortingBytes = 0;

  constructor(columns: readonly Column[], order: readonly SortColumn[], size: number, arena: Arena) {
    this.columns = columns;
    this.order = order;
    this.size = size;
    this.parent = arena;
    this.arena = arena.child();
    this.builder = new BatchBuilder(lanesOf(columns), this.arena);
  }

  /** The leaders, and others, in no order. */
  get candidates(): Batch {
    return this.builder.batch;
  }

  /** The most that it may need before the next batch is in: a cut copies what it keeps. */
  get neededBytes(): number {
    return 2 * this.arena.bytes + this.sortingBytes;
  }

  /** Forgets all that it has been given. */
  clear(): void {
    this.arena.release();
    this.arena = this.parent.child();
    this.builder = new BatchBuilder(lanesOf(this.columns), this.arena);
    this.bound = undefined;
    this.sortingBytes = 0;
  }

  add(batch: Batch, scratch: Arena): void {
    const entering = batch.where(this.entering(batch, scratch), scratch);
    if (entering.rows === 0) return;
    this.builder.append(entering, scratch);
    this.sortingBytes += sortingBytes(entering, this.order, scratch);
    if (this.builder.rows >= this.size + Math.max(this.size, SURPLUS_ROWS_MIN)) this.cutBack(scratch);
  }

  private entering(batch: Batch, scratch: Arena): Pointer {
    if (this.bound === undefined) return 0;
    const { rows } = batch;
    let before = filledMask(false, rows, scratch);
    let tied = filledMask(true, rows, scratch);
    for (const [at, column] of this.order.entries()) {
      const vector = batch.column(column.index);
      const ahead = combineMasks(
        MaskOp.and,
        tied,
        rowsBefore(vector, this.bound[at], column, rows, scratch),
        rows,
        scratch,
      );
      before = combineMasks(MaskOp.or, before, ahead, rows, scratch);
      if (at === this.order.length - 1) break;
      const equal = notDistinct(vector, this.bound[at], column.type, rows, scratch).data;
      tied = combineMasks(MaskOp.and, tied, equal, rows, scratch);
      const ties = kernels.maskCount(tied, rows);
      // Sorting a few ties costs less than comparing another column.
      if (ties * 64 < rows) return combineMasks(MaskOp.or, before, tied, rows, scratch);
    }
    return before;
  }

  private cutBack(scratch: Arena): void {
    const all = this.candidates;
    const kept = all.select({ ...sortedRows(all, this.order, scratch), rows: this.size }, scratch);
    const arena = this.parent.child();
    this.builder = new BatchBuilder(lanesOf(this.columns), arena);
    this.builder.append(kept, scratch);
    this.sortingBytes = sortingBytes(kept, this.order, scratch);
    this.bound = this.order.map(({ index }) =>
      copyPlain(constantAt(kept.column(index), this.size - 1, scratch), 1, arena),
    );
    this.arena.release();
    this.arena = arena;
  }
}

async function* rowsBetween(
  batches: AsyncIterable<Batch>,
  first: number,
  end: number,
  scratch: Arena,
): AsyncGenerator<Batch> {
  let passed = 0;
  for await (const batch of batches) {
    const start = Math.max(first - passed, 0);
    scratch.reset();
    if (start < batch.rows) yield batch.slice(start, Math.min(batch.rows, end - passed) - start, scratch);
    passed += batch.rows;
    if (passed >= end) return;
  }
}

export function topN(operator: TopNOperator, context: TaskContext): Run {
  const { input, order, count, offset } = operator;
  const source = context.open(input);
  const spiller = context.spillerFor(operator);
  const scratch = context.arena.child();
  const size = count + offset;
  return async function* (arena) {
    if (count === 0) return;
    const leaders = new Leaders(input.columns, order, size, arena);
    const claim = spiller.claim(arena);
    const runs = new SortedRuns(input.columns.length, order, spiller, arena);
    const spill = async (): Promise<void> => {
      await runs.add(leaders.candidates, size);
      leaders.clear();
      claim.resize(0);
    };
    for await (const batch of source()) {
      scratch.reset();
      leaders.add(batch, scratch);
      if (!claim.resize(leaders.neededBytes)) await spill();
    }
    if (!runs.isEmpty) {
      await spill();
      yield* rowsBetween(runs.merged(), offset, size, scratch);
      return;
    }
    const all = leaders.candidates;
    if (all.rows <= offset) return;
    const { indices } = sortedRows(all, order, arena);
    yield* selectedBatches(all, { rows: Math.min(count, all.rows - offset), indices: indices + offset * 4 }, scratch);
  };
}
