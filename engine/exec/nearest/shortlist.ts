// Narrows what a scan yields to the rows that may be nearest to a vector. The top-N above ranks them exactly.
//
// An index is derived from a column of a row group as the cache holds it, and ends with it. Such a column never changes,
// so an index cannot be stale. Rows that are not in one, such as those written lately, all stay in.
import { type Arena, kernels, Lane, OutOfMemoryError, type Pointer, withArena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { filledMask } from "../../columnar/mask.ts";
import { flatten } from "../../columnar/reshape.ts";
import { bytesVector } from "../../columnar/values.ts";
import type { Vector } from "../../columnar/vector.ts";
import { beforeDeletion } from "../../formats/deleted-rows.ts";
import { vectorsOfArrays } from "../../functions/vector/casts.ts";
import { BATCH_ROWS, IVFPQ_ROWS_MIN } from "../../limits.ts";
import type { NearestSearch, ScanOperator } from "../../plan/physical.ts";
import { dimensionOf } from "../../types/vector.ts";
import { inBatches } from "../buffer.ts";
import type { TaskContext } from "../context.ts";
import type { Operand } from "../expr/evaluator.ts";
import { rowsPassing } from "../expr/logic.ts";
import { CALIBRATED_NEIGHBOURS, calibrate } from "./calibrate.ts";
import { type Effort, Ivfpq } from "./ivfpq.ts";

interface Calibrated {
  readonly index: Ivfpq;
  readonly effort: Effort;
}

/** An index is passed over unless it rules out all but this share of the rows. */
const SHORTLISTED_SHARE_MAX = 1 / 2;

export class Shortlist {
  private readonly operator: ScanOperator;
  private readonly search: NearestSearch;
  private readonly context: TaskContext;
  /** The scan's own, over the table's columns. */
  private readonly conditions: readonly Operand[];
  /** Those of the filter above it, over its output. */
  private readonly laterConditions: readonly Operand[];
  private readonly arena: Arena;

  constructor(operator: ScanOperator, search: NearestSearch, conditions: readonly Operand[], context: TaskContext) {
    this.operator = operator;
    this.search = search;
    this.context = context;
    this.conditions = conditions;
    this.laterConditions = search.predicate ? context.compilerFor(operator.columns).conditions(search.predicate) : [];
    this.arena = context.arena.child();
  }

  /** Undefined if no index serves. The result is valid until the next call. */
  of(all: Batch, allMatch: boolean): Batch | undefined {
    const { arena, search } = this;
    if (all.rows < IVFPQ_ROWS_MIN) return undefined;
    arena.reset();
    const column = all.column(search.position);
    const { vector = column, rows = all.rows, kept } = beforeDeletion(column) ?? {};
    const built = this.indexOf(vector, rows);
    if (!built) return undefined;
    const mask = this.passing(all, allMatch);
    const eligible = mask === 0 ? all.rows : kernels.maskCount(mask, all.rows);
    const effort = this.effortFor(built, eligible / rows);
    if (effort.candidates > eligible * SHORTLISTED_SHARE_MAX) return undefined;
    const found = built.index.search(bytesVector([search.query], arena).data, effort, { kept, mask }, arena);
    // Rows without a distance are in no list, but may be needed to make up the number.
    return found.rows < effort.candidates ? undefined : all.select(found, arena);
  }

  /** A search that has no room to build an index goes on without one. */
  private indexOf(column: Vector, rows: number): Calibrated | undefined {
    const { metric, lists, query } = this.search;
    const key = `ivfpq ${metric} ${lists} ${query.length}`;
    try {
      return this.context.host.cache.derived(column, key, (home) => this.build(column, rows, home)) || undefined;
    } catch (error) {
      if (error instanceof OutOfMemoryError) return undefined;
      throw error;
    }
  }

  /** More rows, or rows of which only a share is eligible, lie further out. */
  private effortFor({ index, effort }: Calibrated, share: number): Effort {
    const { rows, probes } = this.search;
    const times = Math.max(rows / CALIBRATED_NEIGHBOURS, 1);
    const reach = (probes || effort.probes * Math.sqrt(times)) / share;
    return { probes: Math.ceil(Math.min(reach, index.lists)), candidates: Math.ceil(effort.candidates * times) };
  }

  private passing(all: Batch, allMatch: boolean): Pointer {
    const { conditions, laterConditions, operator, arena } = this;
    const own = allMatch ? [] : conditions;
    if (own.length + laterConditions.length === 0) return 0;
    const mask = arena.lane(Lane.bit, all.rows);
    withArena((scratch) => {
      let start = 0;
      for (const batch of inBatches(all, scratch)) {
        const open = rowsPassing(own, batch, scratch);
        const passing = rowsPassing(laterConditions, batch.pick(operator.positions), scratch, open);
        kernels.maskCopy(passing || filledMask(true, batch.rows, scratch), 0, batch.rows, mask, start);
        start += BATCH_ROWS;
      }
    }, arena);
    return mask;
  }

  /** False if the column has too few vectors, or a value that the exact scan is to raise an error for. */
  private build(column: Vector, rows: number, home: Arena): Calibrated | false {
    const { metric, lists, position, query } = this.search;
    const dimension = dimensionOf(query);
    return withArena((scratch) => {
      const flat = flatten(column, rows, scratch);
      const values =
        this.operator.request.schema[position].type.name === "array" ? vectorsOfArrays(flat, rows, scratch) : flat;
      if (values === undefined) return false;
      const indices = scratch.lane(Lane.i32, rows);
      const indexed = {
        rows: kernels.ivfpqListRows(metric, dimension, values.data, values.validity, rows, indices),
        indices,
      };
      if (indexed.rows < IVFPQ_ROWS_MIN) return false;
      const index = new Ivfpq({ metric, dimension, lists }, values.data, indexed, home, scratch);
      return { index, effort: calibrate(index, metric, values, indexed, scratch) };
    }, this.arena);
  }
}
