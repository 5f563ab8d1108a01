import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import type { SortColumn } from "../../columnar/order.ts";
import { reference } from "../../plan/build.ts";
import type { WindowOperator } from "../../plan/physical.ts";
import type { TaskContext } from "../context.ts";
import { type Extended, extendRows } from "../extend.ts";
import { sortingBytes } from "../spill/sorted-runs.ts";
import type { WindowNode } from "./index.ts";

/** What a call takes for each row of a partition: its arguments, frames, running sums and results. */
const CALL_ROW_BYTES = 40;

/** The operator over rows that have its keys among their columns. */
export interface KeyedWindow extends WindowNode, Extended {
  /** The partition's keys, then those of the order. */
  readonly keys: readonly SortColumn[];
  /** How many of `columns` are the input's. */
  readonly width: number;
}

export function keyedWindow({ input, partition, order, calls }: WindowOperator, context: TaskContext): KeyedWindow {
  const wanted = [...partition.map((expr) => ({ expr, descending: false, nullsFirst: false })), ...order];
  const extended = extendRows(
    input.columns,
    wanted.map(({ expr }) => expr),
    context.compilerFor(input.columns),
  );
  const keys = extended.positions.map((index, at) => {
    const column = extended.columns[index];
    return { ...wanted[at], index, type: column.type, expr: reference(column) };
  });
  return {
    ...extended,
    keys,
    calls,
    width: input.columns.length,
    partition: keys.slice(0, partition.length).map(({ expr }) => expr),
    order: keys.slice(partition.length),
  };
}

/** What the work on these rows takes, besides the rows. A partition is copied in its order. */
export function windowBytes({ keys, calls, columns }: KeyedWindow, batch: Batch, scratch: Arena): number {
  return sortingBytes(batch, keys, scratch) + batch.rows * (calls.length * CALL_ROW_BYTES + columns.length * 8);
}

/** The input's columns and the calls', from a batch that has the keys between them. */
export function withoutKeys({ width, columns }: KeyedWindow, batch: Batch): Batch {
  return batch.beside(width, (index) => batch.column(columns.length + index));
}
