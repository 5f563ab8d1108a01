// Turns the data of COPY FROM into whole rows of a table. Where they are stored is the caller's business.

import { memory } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { filledMask, intersectMasks, selectionOf } from "../../columnar/mask.ts";
import { flatten } from "../../columnar/reshape.ts";
import type { Vector } from "../../columnar/vector.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { evaluateConstant } from "../../exec/constant.ts";
import { Compiler } from "../../exec/expr/compiler.ts";
import { type BadField, readColumn } from "../../formats/copy/column.ts";
import { type CopyInput, type FieldRows, inContext, lineContext, shown } from "../../formats/copy/input.ts";
import { readFields } from "../../formats/copy/read.ts";
import { constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import type { BoundExpression } from "../../sql/index.ts";
import type { Field } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import type { Notify } from "../command.ts";
import type { RowContext } from "../write/writer.ts";

/** Values for all of a table's columns, valid until the next are asked for. */
interface NewRows {
  readonly batch: Batch;
  readonly contextOf: RowContext;
}

export interface CopyTarget {
  readonly columns: readonly Field[];
  /** By column. */
  readonly defaults: readonly (Expr | undefined)[];
  /** Where the copied columns are among them. */
  readonly positions: readonly number[];
  /** The WHERE clause. */
  readonly condition: BoundExpression | undefined;
}

/** Decides what becomes of the rows with a bad field. */
export class Rejects {
  private readonly input: CopyInput;
  private readonly notify: Notify;
  private count = 0;

  constructor(input: CopyInput, notify: Notify) {
    this.input = input;
    this.notify = notify;
  }

  /** The error that ends the COPY, or undefined if the row is to be left out. */
  judge({ row, column, error, text }: BadField, source: FieldRows): unknown {
    const { table, fields, format } = this.input;
    const [line, { name }] = [source.lineNumber(row), fields[column]];
    if (text === undefined && source.lineText) return inContext(error, lineContext(table, line, source.lineText(row)));
    const context = `${lineContext(table, line)}, column ${name}${text === undefined ? "" : `: ${shown(text)}`}`;
    if (text === undefined || format.rejectLimit === undefined) return inContext(error, context);
    if (format.verbosity === "verbose") {
      const where = `at line ${line} for column "${name}": ${shown(text)}`;
      this.notice(`skipping row due to data type incompatibility ${where}`, `COPY ${table}`);
    }
    if (++this.count <= format.rejectLimit) return undefined;
    const message = `skipped more than REJECT_LIMIT (${format.rejectLimit}) rows due to data type incompatibility`;
    return new SqlError(SqlState.invalidTextRepresentation, message, { context });
  }

  finish(): void {
    if (this.count === 0 || this.input.format.verbosity === "silent") return;
    this.notice(`${this.count} ${this.count === 1 ? "row was" : "rows were"} skipped due to data type incompatibility`);
  }

  private notice(message: string, context?: string): void {
    this.notify("NOTICE", { code: SqlState.successfulCompletion, message, context });
  }
}

/** The rows that are to be stored, of those before the first that ends the COPY with `error`. */
function survivors(
  source: FieldRows,
  faults: readonly BadField[],
  rejects: Rejects,
): { rows: number; mask: number; error?: unknown } {
  const mask = filledMask(true, source.rows, source.arena);
  const inOrder = faults.toSorted((a, b) => a.row - b.row || a.column - b.column);
  for (const fault of inOrder.filter(({ row }, index) => row !== inOrder[index - 1]?.row)) {
    const error = rejects.judge(fault, source);
    if (error !== undefined) return { rows: fault.row, mask, error };
    memory.u8[mask + (fault.row >> 3)] &= ~(1 << (fault.row & 7));
  }
  return { rows: source.rows, mask };
}

function defaultValue(position: number, { columns, defaults }: CopyTarget, environment: Environment): Value {
  const expr = defaults[position];
  if (expr !== undefined) return evaluateConstant(expr, environment);
  throw new SqlError(SqlState.badCopyFileFormat, "unexpected default marker in COPY data", {
    detail: `Column "${columns[position].name}" has no default value.`,
  });
}

function* tableRows(source: FieldRows, input: CopyInput, target: CopyTarget, rejects: Rejects): Generator<NewRows> {
  const { arena } = source;
  const { environment, table } = input;
  const { columns, defaults, positions, condition } = target;
  const evaluate = ({ expr, inputs }: Pick<BoundExpression, "expr" | "inputs">, over: Batch): Vector =>
    new Compiler(inputs, environment, arena).compile(expr)(over, arena);
  const read = positions.map((position, column) =>
    readColumn(source, column, input, () => defaultValue(position, target, environment)),
  );
  const { rows, mask, error } = survivors(
    source,
    read.flatMap(({ faults }) => faults),
    rejects,
  );
  let selection = selectionOf(mask, rows, arena);
  const copied = Batch.of(
    rows,
    read.map(({ vector }) => vector),
  ).where(mask, arena);
  let batch = new Batch(copied.rows, (position) =>
    positions.includes(position)
      ? copied.column(positions.indexOf(position))
      : evaluate({ expr: defaults[position] ?? constant(null, columns[position].type), inputs: [] }, copied),
  );
  if (condition !== undefined && batch.rows > 0) {
    const { data, validity } = flatten(evaluate(condition, batch), batch.rows, arena);
    const passed = selectionOf(intersectMasks(data, validity, batch.rows, arena), batch.rows, arena);
    batch = batch.select(passed, arena);
    const indices = arena.allocate(4 * passed.rows);
    for (let i = 0; i < passed.rows; i++) {
      memory.i32[indices / 4 + i] = memory.i32[selection.indices / 4 + memory.i32[passed.indices / 4 + i]];
    }
    selection = { rows: passed.rows, indices };
  }
  const contextOf: RowContext = (index, withText) => {
    const row = memory.i32[selection.indices / 4 + index];
    return lineContext(table, source.lineNumber(row), withText ? source.lineText?.(row) : undefined);
  };
  if (batch.rows > 0) yield { batch, contextOf };
  if (error !== undefined) throw error;
}

export async function* copiedRows(input: CopyInput, target: CopyTarget, rejects: Rejects): AsyncGenerator<NewRows> {
  for await (const source of readFields(input)) yield* tableRows(source, input, target, rejects);
}
