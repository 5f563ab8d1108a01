// A statement that writes is a list of steps. Rows pass from one plan to another through slots: tables that stand in
// the plan for rows which exist only once an earlier step has run.
import type { Table } from "../../catalog/relation.ts";
import type { Column } from "../../plan/expr.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import type { Field } from "../../types/type.ts";
import type { QueryColumn } from "../namespace.ts";
import type { TargetTable, UniqueKey } from "./target.ts";

export type WriteCommand = "INSERT" | "UPDATE" | "DELETE" | "MERGE";

/** A plan that is run for each batch of rows, which it finds in `slot`. */
export interface BatchPlan {
  readonly slot: Table;
  readonly plan: LogicalPlan;
}

export interface Conflict {
  readonly keys: readonly UniqueKey[];
  /**
   * DO UPDATE. It reads the proposed row, the row in its way, that row's id, and a number.
   * For the rows to update it yields the new row, the id, the old row and the number.
   */
  readonly update?: BatchPlan;
}

interface StepBase {
  readonly plan: LogicalPlan;
  /** Of its result: for a write, RETURNING's. */
  readonly columns: readonly QueryColumn[];
  /** Where later steps find the result. */
  readonly output: Table;
}

export interface QueryStep extends StepBase {
  readonly command: "SELECT";
}

/**
 * The plan of an INSERT yields the table's columns. The others' yield those, then the id of the row that goes, then
 * for MERGE a column that is NULL where no row takes its place, and last whatever else RETURNING reads. Generated columns are left NULL.
 */
export interface WriteStep extends StepBase {
  readonly command: WriteCommand;
  readonly target: TargetTable;
  readonly privileges: readonly string[];
  /** The positions of the columns that the plan leaves NULL, to be filled from their sequences a batch at a time. */
  readonly numbered?: readonly number[];
  readonly conflict?: Conflict;
  /** It reads what `plan` yields. After an INSERT's columns come the id and the columns of the row that was updated. */
  readonly returning?: BatchPlan;
}

export type Step = QueryStep | WriteStep;

export function newSlot(name: string, columns: readonly Field[]): Table {
  return {
    kind: "table",
    schema: "pg_temp",
    name,
    columns,
    estimatedRows: 0,
    statistics: () => ({}),
    fragments: async () => [],
  };
}

export function scanOf(table: Table, columns: readonly Column[]): LogicalPlan {
  return { kind: "scan", table, columns, positions: [...columns.keys()], filter: null, limit: null };
}
