// INSERT … ON CONFLICT, a batch at a time, with the outcome that a row at a time would have.
import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { BatchBuilder } from "../../columnar/builder.ts";
import { decodeFrame } from "../../columnar/qmcb/index.ts";
import { flatten } from "../../columnar/reshape.ts";
import { constantOf, numberReader, vectorOf } from "../../columnar/values.ts";
import type { Vector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { KeyTable } from "../../exec/hash/key-table.ts";
import type { ColumnFactory } from "../../plan/build.ts";
import { columnsOf } from "../../plan/logical.ts";
import type { BatchPlan, Conflict } from "../../sql/write/steps.ts";
import type { TargetTable } from "../../sql/write/target.ts";
import { definitionOf } from "../../types/registry.ts";
import { INT4, INT8 } from "../../types/type.ts";
import { BatchKeys, selected } from "./keys.ts";
import type { Plans } from "./plans.ts";
import type { TableWriter } from "./writer.ts";

/** Rows that replace none, as RETURNING reads them: followed by NULL for the old row's id and columns. */
export function withoutOld(batch: Batch, { inputs }: TargetTable, arena: Arena): Batch {
  return batch.beside(inputs.length, (at) => constantOf(null, at === 0 ? INT8 : inputs[at - 1].type, arena));
}

/** A flag for each number that a KeyTable has given out. */
class Marks {
  private flags = new Uint8Array(16);

  has(number: number): boolean {
    return this.flags[number] === 1;
  }

  add(number: number): void {
    if (number < 0) return;
    if (number >= this.flags.length) {
      const grown = new Uint8Array(2 * number);
      grown.set(this.flags);
      this.flags = grown;
    }
    this.flags[number] = 1;
  }
}

/** Where each stretch of rows ends in which no key is repeated. */
function stretchEnds(numbers: readonly Float64Array[], rows: number): number[] {
  const ends: number[] = [];
  let seen = numbers.map(() => new Set<number>());
  for (let row = 0; row < rows; row++) {
    if (numbers.some((keys, at) => keys[row] >= 0 && seen[at].has(keys[row]))) {
      ends.push(row);
      seen = numbers.map(() => new Set());
    }
    for (let at = 0; at < numbers.length; at++) seen[at].add(numbers[at][row]);
  }
  return [...ends, rows];
}

export class Upsert {
  private readonly conflict: Conflict;
  private readonly writer: TableWriter;
  private readonly plans: Plans;
  private readonly columns: ColumnFactory;
  /** For DO UPDATE: each key's values so far, and which of them belong to a row that the statement has written. */
  private readonly met: readonly { readonly table: KeyTable; readonly written: Marks }[];

  constructor(conflict: Conflict, writer: TableWriter, plans: Plans, columns: ColumnFactory, arena: Arena) {
    this.conflict = conflict;
    this.writer = writer;
    this.plans = plans;
    this.columns = columns;
    const tracked = conflict.update ? conflict.keys : [];
    this.met = tracked.map((key) => ({ table: BatchKeys.tableFor(key, arena), written: new Marks() }));
  }

  /** Takes complete rows, and yields those that it wrote as RETURNING reads them. */
  async *add(batch: Batch, arena: Arena): AsyncGenerator<Batch> {
    const { update } = this.conflict;
    this.writer.check(batch, arena);
    if (update === undefined) {
      yield await this.addNew(batch, arena);
      return;
    }
    const ends =
      batch.rows === 1
        ? [1]
        : stretchEnds(
            this.keysOf(batch, arena).map((keys) => keys.numbers()),
            batch.rows,
          );
    for (const [at, end] of ends.entries()) {
      const start = ends[at - 1] ?? 0;
      yield await this.addOrUpdate(batch.slice(start, end - start, arena), update, arena);
    }
  }

  private keysOf(batch: Batch, arena: Arena): BatchKeys[] {
    return this.conflict.keys.map((key) => new BatchKeys(key, this.writer.target, batch, this.plans, arena));
  }

  private async holdersOf(keys: readonly BatchKeys[], rows: number): Promise<Float64Array> {
    const holders = new Float64Array(rows).fill(-1);
    for (const key of keys) {
      const found = await key.holders();
      for (let row = 0; row < rows; row++) if (holders[row] < 0) holders[row] = found[row];
    }
    return holders;
  }

  private async addNew(batch: Batch, arena: Arena): Promise<Batch> {
    const keys = this.keysOf(batch, arena);
    const holders = await this.holdersOf(keys, batch.rows);
    const taken = keys.map((key) => ({ numbers: key.numbers(), marks: new Marks() }));
    const accepted: number[] = [];
    for (let row = 0; row < batch.rows; row++) {
      if (holders[row] >= 0 || taken.some(({ numbers, marks }) => marks.has(numbers[row]))) continue;
      for (const { numbers, marks } of taken) marks.add(numbers[row]);
      accepted.push(row);
    }
    const added = batch.select(selected(accepted, arena), arena);
    if (added.rows > 0) await this.writer.insert(added, arena);
    return withoutOld(added, this.writer.target, arena);
  }

  /** No two of the rows have the same key. */
  private async addOrUpdate(batch: Batch, update: BatchPlan, arena: Arena): Promise<Batch> {
    const keys = this.keysOf(batch, arena);
    const holders = await this.holdersOf(keys, batch.rows);
    const [fresh, blocked]: number[][] = [[], []];
    for (let row = 0; row < batch.rows; row++) (holders[row] < 0 ? fresh : blocked).push(row);
    this.checkUntouched(keys, blocked);
    const { target } = this.writer;
    const added = withoutOld(batch.select(selected(fresh, arena), arena), target, arena).beside(
      2 * target.inputs.length + 1,
      () => vectorOf(fresh, INT4, arena),
    );
    const updated = blocked.length > 0 ? await this.updated(batch, blocked, holders, update, arena) : undefined;
    const rows = updated?.rows ? this.inInputOrder([added, updated], update, arena) : added;
    if (rows.rows === 0) return rows;
    await this.writer.insert(rows, arena);
    for (const [at, written] of this.keysOf(rows, arena).entries()) {
      for (const number of written.numbers(this.met[at].table)) this.met[at].written.add(number);
    }
    return rows;
  }

  private checkUntouched(keys: readonly BatchKeys[], blocked: readonly number[]): void {
    for (const [at, { table, written }] of this.met.entries()) {
      const numbers = table.count > 0 ? keys[at].numbers(table) : [];
      if (!blocked.some((row) => written.has(numbers[row]))) continue;
      throw new SqlError(
        SqlState.cardinalityViolation,
        "ON CONFLICT DO UPDATE command cannot affect row a second time",
        {
          hint: "Ensure that no rows proposed for insertion within the same command have duplicate constrained values.",
        },
      );
    }
  }

  /** Deletes the rows in the way of `blocked` that are to be updated, and returns what takes their place. */
  private async updated(
    batch: Batch,
    blocked: readonly number[],
    holders: Float64Array,
    update: BatchPlan,
    arena: Arena,
  ): Promise<Batch> {
    const { writer } = this;
    const width = writer.target.inputs.length;
    const ids = blocked.map((row) => holders[row]);
    const old = decodeFrame(await writer.access.fetch(writer.target.id, ids), arena).batch;
    const rest: Vector[] = [vectorOf(ids, INT8, arena), vectorOf(blocked, INT4, arena)];
    const pairs = batch
      .select(selected(blocked, arena), arena)
      .beside(width, (at) => (at < width ? old.column(at) : rest[at - width]));
    const changed = await this.plans.apply(update, pairs, this.columns, arena);
    return changed.rows === 0 ? changed : writer.complete(writer.remove(changed, arena), arena);
  }

  /** By the numbers in their last column. */
  private inInputOrder(parts: readonly Batch[], { plan }: BatchPlan, arena: Arena): Batch {
    const lanes = columnsOf(plan).map(({ type }) => definitionOf(type).lane);
    const builder = new BatchBuilder(lanes, arena);
    for (const part of parts) if (part.rows > 0) builder.append(part, arena);
    const { batch } = builder;
    const number = numberReader(flatten(batch.column(lanes.length - 1), batch.rows, arena));
    const order = Array.from({ length: batch.rows }, (_, row) => row).sort((a, b) => number(a) - number(b));
    return batch.select(selected(order, arena), arena);
  }
}
