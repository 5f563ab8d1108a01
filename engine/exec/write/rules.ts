// Generated columns, NOT NULL and CHECK, over a batch of a table's rows.
import { type Arena, memory, type Pointer } from "../../../wasm/index.ts";
import { clip } from "../../catalog/names.ts";
import { Batch } from "../../columnar/batch.ts";
import { intersectMasks, invertMask, selectionOf } from "../../columnar/mask.ts";
import { flatten, flatValidity } from "../../columnar/reshape.ts";
import { valueReader } from "../../columnar/values.ts";
import type { Environment } from "../../environment.ts";
import { type ErrorFields, SqlError, SqlState } from "../../errors.ts";
import type { RowRules } from "../../plan/logical.ts";
import { formatValue } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import { Compiler } from "../expr/compiler.ts";

export interface Violation {
  readonly row: number;
  readonly error: SqlError;
}

/** Postgres cuts each value of a failing row to this many bytes. */
const SHOWN_BYTES_MAX = 64;

export function spellRow(batch: Batch, row: number, types: readonly SqlType[], environment: Environment): string[] {
  return types.map((type, position) => {
    const value = valueReader(batch.column(position), type)(row);
    return value === null ? "null" : formatValue(value, type, environment);
  });
}

function shortened(text: string): string {
  const start = clip(text, SHOWN_BYTES_MAX);
  return start === text ? text : `${start}...`;
}

export function withGenerated(
  { inputs, generated }: RowRules,
  batch: Batch,
  environment: Environment,
  arena: Arena,
): Batch {
  if (!generated.some(Boolean)) return batch;
  return new Batch(batch.rows, (position) => {
    const expr = generated[position];
    return expr ? new Compiler(inputs, environment, arena).compile(expr)(batch, arena) : batch.column(position);
  });
}

/** The one that testing a row at a time would meet first. */
export function firstViolation(
  target: RowRules,
  batch: Batch,
  environment: Environment,
  arena: Arena,
): Violation | undefined {
  const { schema, name: table, inputs, notNull, checks } = target;
  let first: { row: number; fields: ErrorFields } | undefined;
  const note = (failing: Pointer, fields: () => ErrorFields): void => {
    const { rows, indices } = selectionOf(failing, batch.rows, arena);
    const row = memory.i32[indices / 4];
    if (rows > 0 && row < (first?.row ?? Infinity)) first = { row, fields: fields() };
  };
  for (const position of notNull) {
    const validity = flatValidity(batch.column(position), batch.rows, arena);
    if (validity === 0) continue;
    const column = inputs[position].name;
    note(invertMask(validity, batch.rows, arena), () => ({
      code: SqlState.notNullViolation,
      message: `null value in column "${column}" of relation "${table}" violates not-null constraint`,
      column,
    }));
  }
  for (const { name, expr } of checks) {
    const { data, validity } = flatten(
      new Compiler(inputs, environment, arena).compile(expr)(batch, arena),
      batch.rows,
      arena,
    );
    note(intersectMasks(validity, invertMask(data, batch.rows, arena), batch.rows, arena), () => ({
      code: SqlState.checkViolation,
      message: `new row for relation "${table}" violates check constraint "${name}"`,
      constraint: name,
    }));
  }
  if (first === undefined) return undefined;
  const types = inputs.map(({ type }) => type);
  const detail = `Failing row contains (${spellRow(batch, first.row, types, environment).map(shortened).join(", ")}).`;
  return { row: first.row, error: SqlError.from({ ...first.fields, detail, schema, table }) };
}
