// The keys of a batch of a table's rows, and the rows of the table that have them already.
import { type Arena, kernels, Lane, memory } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { filledMask, intersectMasks, type Selection, selectionOf } from "../../columnar/mask.ts";
import { flatten } from "../../columnar/reshape.ts";
import { numberReader } from "../../columnar/values.ts";
import { flatVector, type Vector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { jointValidity } from "../../exec/expr/call.ts";
import { Compiler } from "../../exec/expr/compiler.ts";
import { KeyTable } from "../../exec/hash/key-table.ts";
import { spellRow, type Violation } from "../../exec/write/rules.ts";
import { holding } from "../../formats/memory.ts";
import { ColumnFactory, compare, reference } from "../../plan/build.ts";
import { filter, join, select } from "../../plan/construct.ts";
import { required } from "../../sql/ast.ts";
import { newSlot, scanOf } from "../../sql/write/steps.ts";
import type { TargetTable, UniqueKey } from "../../sql/write/target.ts";
import { INT4, INT8 } from "../../types/type.ts";
import { accessOf } from "../tables/own.ts";
import { frameOf, type Plans } from "./plans.ts";

/** The store enforces the other keys, and has an index for them. */
export function isComputed({ parts, predicate }: UniqueKey): boolean {
  return predicate !== undefined || parts.some(({ kind }) => kind !== "column");
}

export function selected(rows: readonly number[], arena: Arena): Selection {
  const indices = arena.lane(Lane.i32, rows.length);
  memory.i32.set(rows, indices / 4);
  return { rows: rows.length, indices };
}

export function rowNumbers(rows: number, arena: Arena): Vector {
  const data = arena.lane(Lane.i32, rows);
  kernels.sequence(Lane.i32, 0n, 1n, rows, data);
  return flatVector(Lane.i32, data, 0, 0, rows);
}

/** One key's values in a batch. A row has none if it is outside a partial index, or has a NULL that tells it apart. */
export class BatchKeys {
  private readonly key: UniqueKey;
  private readonly target: TargetTable;
  private readonly plans: Plans;
  private readonly arena: Arena;
  private readonly batchRows: number;
  private readonly vectors: readonly Vector[];
  /** The rows that have a key. */
  private readonly rows: Int32Array;

  constructor(key: UniqueKey, target: TargetTable, batch: Batch, plans: Plans, arena: Arena) {
    this.key = key;
    this.target = target;
    this.plans = plans;
    this.arena = arena;
    this.batchRows = batch.rows;
    const compiler = new Compiler(target.inputs, plans.environment, arena);
    const test = key.predicate && flatten(compiler.compile(key.predicate)(batch, arena), batch.rows, arena);
    const width = target.inputs.length;
    const numbered = batch.beside(width, () => rowNumbers(batch.rows, arena));
    const indexed = test
      ? numbered.where(intersectMasks(test.data, test.validity, batch.rows, arena), arena)
      : numbered;
    const parts = indexed.rows === 0 ? [] : key.parts.map((part) => compiler.compile(part)(indexed, arena));
    const compared = key.nullsDistinct ? jointValidity(parts, indexed.rows, arena) : 0;
    const selection = selectionOf(compared || filledMask(true, indexed.rows, arena), indexed.rows, arena);
    const keyed = Batch.of(indexed.rows, [...parts, indexed.column(width)]).select(selection, arena);
    const number = numberReader(flatten(keyed.column(parts.length), keyed.rows, arena));
    this.vectors = parts.map((_, at) => keyed.column(at));
    this.rows = Int32Array.from({ length: keyed.rows }, (_, row) => number(row));
  }

  static tableFor({ parts }: UniqueKey, arena: Arena): KeyTable {
    return new KeyTable(
      parts.map(({ type }) => type),
      arena,
    );
  }

  /** For each row of the batch, the number that `table` gives its key, or -1. */
  numbers(table = BatchKeys.tableFor(this.key, this.arena)): Float64Array {
    if (this.rows.length === 0) return this.spread([]);
    const { ids } = table.insert(this.vectors, this.rows.length, this.arena);
    return this.spread(memory.i32.subarray(ids / 4, ids / 4 + this.rows.length));
  }

  /** For each row of the batch, the id of the table's row that has its key, or -1. */
  async holders(): Promise<Float64Array> {
    if (this.rows.length === 0) return this.spread([]);
    if (isComputed(this.key)) return this.spread(await this.scanForHolders());
    const { id, schema } = this.target;
    const access = accessOf(schema, this.plans.context);
    const stored = required(access.layout(id).keys.find(({ name }) => name === this.key.name));
    return this.spread(await access.lookUp(id, stored, this.vectors, this.rows.length));
  }

  /** The first row whose key is in the table, or in an earlier row. */
  async firstDuplicate(): Promise<Violation | undefined> {
    const [holders, numbers] = [await this.holders(), this.numbers()];
    const at = this.rows.findIndex((row, keysBefore) => holders[row] >= 0 || numbers[row] < keysBefore);
    if (at < 0) return undefined;
    const { name, labels, parts } = this.key;
    const types = parts.map(({ type }) => type);
    const values = spellRow(Batch.of(this.rows.length, this.vectors), at, types, this.plans.environment);
    const error = new SqlError(SqlState.uniqueViolation, `duplicate key value violates unique constraint "${name}"`, {
      detail: `Key (${labels.join(", ")})=(${values.join(", ")}) already exists.`,
      schema: this.target.schema,
      table: this.target.name,
      constraint: name,
    });
    return { row: this.rows[at], error };
  }

  private spread(values: ArrayLike<number>): Float64Array {
    const all = new Float64Array(this.batchRows).fill(-1);
    for (let at = 0; at < values.length; at++) all[this.rows[at]] = values[at];
    return all;
  }

  private async scanForHolders(): Promise<Float64Array> {
    const { key, target, plans, arena, rows, vectors } = this;
    const factory = new ColumnFactory(target.inputs.length);
    const [rowId, number] = [factory.create("row", INT8), factory.create("number", INT4)];
    const columns = [...key.parts.map(({ type }) => factory.create("key", type)), number];
    const frame = frameOf(Batch.of(rows.length, [...vectors, rowNumbers(rows.length, arena)]), columns.length);
    const wanted = scanOf(holding(newSlot("keys", columns), [frame]), columns);
    const table = accessOf(target.schema, plans.context).view(target.id);
    const indexed = filter(scanOf(table, [...target.inputs, rowId]), key.predicate ? [key.predicate] : []);
    const equal = key.parts.map((part, at) =>
      compare(key.nullsDistinct ? "=" : "notDistinct", part, reference(columns[at])),
    );
    const pairs = await plans.collect(select(join("inner", indexed, wanted, equal), [number, rowId]), factory, arena);
    const holders = new Float64Array(rows.length).fill(-1);
    const [numberAt, idAt] = [0, 1].map((at) => numberReader(flatten(pairs.column(at), pairs.rows, arena)));
    for (let pair = 0; pair < pairs.rows; pair++) holders[numberAt(pair)] = idAt(pair);
    return holders;
  }
}
