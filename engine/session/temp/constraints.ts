import { type Arena, memory, type Pointer } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { intersectMasks, invertMask, selectionOf } from "../../columnar/mask.ts";
import { flatten, flatValidity } from "../../columnar/reshape.ts";
import { valueReader } from "../../columnar/values.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { Compiler } from "../../exec/expr/compiler.ts";
import type { BoundExpression } from "../../sql/index.ts";
import { formatValue } from "../../types/registry.ts";
import type { KeyIndex } from "./key-index.ts";
import { type TableDefinition, TEMP_SCHEMA } from "./table.ts";

export interface BoundCheck extends BoundExpression {
  readonly name: string;
}

/** New rows of a table. */
export interface Insertion {
  readonly definition: TableDefinition;
  readonly batch: Batch;
  readonly environment: Environment;
  readonly scratch: Arena;
  readonly contextOf?: (row: number) => string;
}

interface Violation {
  readonly row: number;
  readonly error: SqlError;
}

/** A list of the first row that is set in the mask, if any is. */
function firstRow(mask: Pointer, { batch, scratch }: Insertion): number[] {
  const { rows, indices } = selectionOf(mask, batch.rows, scratch);
  return rows > 0 ? [memory.i32[indices / 4]] : [];
}

function spellRow(row: number, positions: Iterable<number>, { definition, batch, environment }: Insertion): string {
  const cells = Array.from(positions, (position) => {
    const { type } = definition.columns[position];
    const value = valueReader(batch.column(position), type)(row);
    return value === null ? "null" : formatValue(value, type, environment);
  });
  return `(${cells.join(", ")})`;
}

function failingRow(row: number, insertion: Insertion): { detail: string; schema: string; table: string } {
  const { columns, name } = insertion.definition;
  const detail = `Failing row contains ${spellRow(row, columns.keys(), insertion)}.`;
  return { detail, schema: TEMP_SCHEMA, table: name };
}

function nullViolations(position: number, insertion: Insertion): Violation[] {
  const { definition, batch, scratch } = insertion;
  const validity = flatValidity(batch.column(position), batch.rows, scratch);
  if (validity === 0) return [];
  const column = definition.columns[position].name;
  const message = `null value in column "${column}" of relation "${definition.name}" violates not-null constraint`;
  return firstRow(invertMask(validity, batch.rows, scratch), insertion).map((row) => ({
    row,
    error: new SqlError(SqlState.notNullViolation, message, { ...failingRow(row, insertion), column }),
  }));
}

function checkViolations({ name, expr, inputs }: BoundCheck, insertion: Insertion): Violation[] {
  const { definition, batch, environment, scratch } = insertion;
  const evaluate = new Compiler(inputs, environment, scratch).compile(expr);
  const { data, validity } = flatten(evaluate(batch, scratch), batch.rows, scratch);
  const isFalse = intersectMasks(validity, invertMask(data, batch.rows, scratch), batch.rows, scratch);
  const message = `new row for relation "${definition.name}" violates check constraint "${name}"`;
  return firstRow(isFalse, insertion).map((row) => ({
    row,
    error: new SqlError(SqlState.checkViolation, message, { ...failingRow(row, insertion), constraint: name }),
  }));
}

function keyViolations(index: KeyIndex, insertion: Insertion): Violation[] {
  const { definition, batch, scratch } = insertion;
  return index.add(batch, scratch).map(({ key: { name, positions }, row }) => {
    const names = positions.map((position) => definition.columns[position].name).join(", ");
    const error = new SqlError(SqlState.uniqueViolation, `duplicate key value violates unique constraint "${name}"`, {
      detail: `Key (${names})=${spellRow(row, positions, insertion)} already exists.`,
      schema: TEMP_SCHEMA,
      table: definition.name,
      constraint: name,
    });
    return { row, error };
  });
}

/** Adds the rows' keys to `index`, and raises the error that checking one row at a time would meet first. */
export function enforceConstraints(insertion: Insertion, checks: readonly BoundCheck[], index: KeyIndex): void {
  const [first] = [
    ...insertion.definition.notNull.flatMap((position) => nullViolations(position, insertion)),
    ...checks.flatMap((check) => checkViolations(check, insertion)),
    ...keyViolations(index, insertion),
  ].sort((a, b) => a.row - b.row);
  if (first !== undefined) throw SqlError.from({ ...first.error.fields, context: insertion.contextOf?.(first.row) });
}
