// The one way by which rows get into a table, or out of it.
import { type Arena, kernels, Lane } from "../../../wasm/index.ts";
import { TEMP_SCHEMA } from "../../catalog/description.ts";
import { Batch } from "../../columnar/batch.ts";
import { narrow } from "../../columnar/reshape.ts";
import { flatVector, type Vector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { Compiler } from "../../exec/expr/compiler.ts";
import { firstViolation, type Violation, withGenerated } from "../../exec/write/rules.ts";
import { castTo, reference } from "../../plan/build.ts";
import { required } from "../../sql/ast.ts";
import type { TargetTable } from "../../sql/write/target.ts";
import type { TableAccess } from "../../storage/tables/access.ts";
import { DuplicateKey } from "../../storage/tables/keys.ts";
import { INT8 } from "../../types/type.ts";
import { Sequences } from "../sequences.ts";
import { accessOf, pinRows } from "../tables/own.ts";
import { BatchKeys, isComputed, selected } from "./keys.ts";
import { frameOf, type Plans } from "./plans.ts";

/** Where a row of the batch came from, for an error about it. */
export type RowContext = (row: number, withText: boolean) => string;

const DRAWN = { id: 0, name: "nextval", type: INT8 };

function inContext({ row, error }: Violation, contextOf: RowContext | undefined): SqlError {
  return contextOf
    ? SqlError.from({ ...error.fields, context: contextOf(row, error.code !== SqlState.uniqueViolation) })
    : error;
}

/** Its batches start with the table's columns, and may have more. */
export class TableWriter {
  readonly target: TargetTable;
  readonly access: TableAccess;
  private readonly plans: Plans;
  private pinned = false;

  constructor(target: TargetTable, plans: Plans) {
    this.target = target;
    this.plans = plans;
    this.access = accessOf(target.schema, plans.context);
    plans.context.transactions.remote?.open(target.id);
  }

  /** Fills the columns at `numbered` from their sequences, and then the generated columns. */
  complete(batch: Batch, arena: Arena, numbered: readonly number[] = []): Batch {
    const drawn = new Map(numbered.map((position) => [position, this.draw(position, batch.rows, arena)]));
    const given = drawn.size === 0 ? batch : new Batch(batch.rows, (at) => drawn.get(at) ?? batch.column(at));
    return withGenerated(this.target, given, this.plans.environment, arena);
  }

  /** NOT NULL and CHECK. */
  check(batch: Batch, arena: Arena): void {
    const violation = firstViolation(this.target, batch, this.plans.environment, arena);
    if (violation) throw violation.error;
  }

  /** Adds complete rows, or raises the error that adding one at a time would meet first. */
  async insert(batch: Batch, arena: Arena, contextOf?: RowContext): Promise<void> {
    const violation = await this.findViolation(batch, arena);
    const sound = violation ? batch.slice(0, violation.row, arena) : batch;
    try {
      if (sound.rows > 0) await this.access.append(this.target.id, frameOf(sound, this.target.inputs.length));
      await this.access.settle(this.target.id, { environment: this.plans.environment });
    } catch (error) {
      throw error instanceof DuplicateKey ? inContext({ row: error.row, error }, contextOf) : error;
    }
    if (violation) throw inContext(violation, contextOf);
  }

  /** Like `insert`, but plain keys are left for `settle`, since the rows in the way may yet be changed. */
  async replace(batch: Batch, arena: Arena): Promise<void> {
    const violation = await this.findViolation(batch, arena);
    if (violation) throw violation.error;
    await this.access.append(this.target.id, frameOf(batch, this.target.inputs.length));
  }

  settle(): Promise<void> {
    return this.access.settle(this.target.id, { dedup: false, environment: this.plans.environment });
  }

  /** Deletes the rows whose ids follow the table's columns. Returns the rows of the batch for which one was still there. */
  remove(batch: Batch, arena: Arena): Batch {
    const present = this.access.delete(this.target.id, batch.column(this.target.inputs.length), batch.rows);
    if (!present.includes(0)) return batch;
    return batch.select(
      selected(
        [...present.keys()].filter((row) => present[row] === 1),
        arena,
      ),
      arena,
    );
  }

  private async findViolation(batch: Batch, arena: Arena): Promise<Violation | undefined> {
    const { target, plans } = this;
    let first = firstViolation(target, batch, plans.environment, arena);
    for (const key of target.keys.filter(isComputed)) {
      // The store cannot test this key against what others commit.
      if (!this.pinned && target.schema !== TEMP_SCHEMA) pinRows(target, plans.context);
      this.pinned = true;
      const duplicate = await new BatchKeys(key, target, batch, plans, arena).firstDuplicate();
      if (duplicate && duplicate.row < (first?.row ?? Infinity)) first = duplicate;
    }
    return first;
  }

  private draw(position: number, rows: number, arena: Arena): Vector {
    const sequences = new Sequences(this.plans.context);
    const data = arena.lane(Lane.i64, rows + 2);
    for (let filled = 0; filled < rows; ) {
      const { first, increment, count } = sequences.take(required(this.target.sequences[position]), rows - filled);
      kernels.sequence(Lane.i64, first, increment, count, data + 8 * filled);
      filled += count;
    }
    const values = narrow(flatVector(Lane.i64, data), rows, arena);
    const { type } = this.target.inputs[position];
    const fits = type.name === "int8" || (type.name === "int4" && values.lane <= Lane.i32);
    if (fits) return values;
    const convert = new Compiler([DRAWN], this.plans.environment, arena).compile(castTo(reference(DRAWN), type));
    return convert(Batch.of(rows, [values]), arena);
  }
}
