// Storage's own work on parts, as tasks: it runs on the threads, and within the budget, that queries do.
import { withArena } from "../../../wasm/index.ts";
import type { SortColumn } from "../../columnar/order.ts";
import { decodeFrame } from "../../columnar/qmcb/index.ts";
import { flatten } from "../../columnar/reshape.ts";
import { bytesAt } from "../../columnar/values.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import type { Frames, TaskRunner } from "../../exec/task.ts";
import { emptyCounters } from "../../formats/format.ts";
import type { NumberedFragment } from "../../formats/numbered.ts";
import type { WriteTarget, WrittenFile } from "../../formats/written.ts";
import { SMALL_FILE_BYTES_MAX, WRITER_BYTES_MAX } from "../../limits.ts";
import type { FilterGroups } from "../../plan/filter-groups.ts";
import type { Operator } from "../../plan/physical.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import { BYTEA, INT8, TEXT } from "../../types/type.ts";
import { positionOf, type TableLayout } from "./layout.ts";
import { fragmentsOf } from "./open-part.ts";
import { ROW_ID } from "./own-table.ts";
import { inWrittenOrder, type Part } from "./part.ts";
import { partitioningOf } from "./partitioning.ts";
import type { RowList } from "./row-list.ts";
import { inTimeOrder } from "./time-order.ts";

const SCAN = 0;

/** Takes the slots in turn. */
let nextSlot = 0;

export function allFragments(parts: readonly Part[], layout: TableLayout): NumberedFragment[] {
  const fragments: NumberedFragment[] = [];
  for (const part of parts) fragments.push(...fragmentsOf(part, layout, null, fragments.length, emptyCounters()));
  return fragments;
}

/** `positions` may have the one after the last column's, which is the row id. */
export function scanOf(
  layout: TableLayout,
  positions: readonly number[],
  filter: FilterGroups | null = null,
): Operator {
  const schema = [...layout.columns, { name: ROW_ID, type: INT8 }].map(({ name, type }) => ({ name, type }));
  const columns = positions.map((position, id) => ({ ...schema[position], id }));
  const request = { schema, positions: [...new Set(positions)], filter, limit: null, retain: false };
  return { kind: "scan", id: SCAN, table: layout.name, columns, request, positions, keyFilters: [] };
}

export function everyPosition({ columns }: TableLayout): number[] {
  return [...columns.keys(), columns.length];
}

/** `scan` is from `scanOf`, and `by` are positions among what it yields. Equal rows keep their order. */
export function sorted(scan: Operator, by: readonly number[]): Operator {
  const { columns } = scan;
  const order = by.map(
    (index): SortColumn => ({ index, type: columns[index].type, descending: false, nullsFirst: false }),
  );
  return by.length === 0 ? scan : { kind: "sort", id: SCAN + 1, columns, input: scan, order };
}

export interface TaskOptions {
  readonly runner: TaskRunner;
  readonly signal?: AbortSignal;
  /** For work so small that a trip to another thread would cost more. */
  readonly inline?: boolean;
}

export async function* runOn(root: Operator, fragments: readonly NumberedFragment[], options: TaskOptions): Frames {
  const { runner, signal, inline } = options;
  signal?.throwIfAborted();
  const task = runner.start(
    inline ? "inline" : nextSlot++ % runner.slots,
    {
      stage: { root, parallel: false, partitionKeys: null },
      environment: DEFAULT_ENVIRONMENT,
      index: 0,
      slots: 1,
      fragments: new Map([[SCAN, fragments]]),
      inputs: new Map(),
    },
    [],
  );
  const stop = (): void => task.stop();
  signal?.addEventListener("abort", stop);
  try {
    for await (const { frame } of task.outputs) if (frame !== null) yield frame;
  } finally {
    signal?.removeEventListener("abort", stop);
    stop();
  }
}

export interface Rewritten {
  /** Each has one partition, in the order of the designated timestamp. */
  readonly files: readonly WrittenFile[];
  /** The ids that their rows had. */
  readonly origins: RowList;
}

/** The parts in the order to read them, and the columns by which their rows must then be sorted. */
function arrangement(parts: readonly Part[], layout: TableLayout): [parts: readonly Part[], by: number[]] {
  const partitioning = partitioningOf(layout);
  const byValue = partitioning && !partitioning.unit ? [partitioning.position] : [];
  if (layout.timestamp === undefined) return [inWrittenOrder(parts), byValue];
  const byTime = byValue.length === 0 && inTimeOrder(parts, layout);
  return byTime ? [byTime, []] : [inWrittenOrder(parts), [...byValue, positionOf(layout, layout.timestamp)]];
}

/** Writes the rows of some parts to new files. */
export async function rewriteParts(
  sources: readonly Part[],
  layout: TableLayout,
  target: Omit<WriteTarget, "columns">,
  options: TaskOptions,
): Promise<Rewritten> {
  const [parts, by] = arrangement(sources, layout);
  const memoryBytes = Math.min(WRITER_BYTES_MAX, Math.max(SMALL_FILE_BYTES_MAX, options.runner.budget.freeBytes / 2));
  const root: Operator = {
    kind: "rewrite",
    id: SCAN + 2,
    columns: [TEXT, BYTEA].map((type, id) => ({ id, name: String(id), type })),
    input: sorted(scanOf(layout, everyPosition(layout)), by),
    target: { ...target, memoryBytes, columns: layout.columns.map(({ id, name, type }) => ({ id, name, type })) },
    partitioning: partitioningOf(layout),
  };
  const frames: Uint8Array[] = [];
  for await (const frame of runOn(root, allFragments(parts, layout), options)) frames.push(frame);
  return withArena((arena) => {
    const { batch } = decodeFrame(frames[0], arena);
    const cell = (column: number): Uint8Array => bytesAt(flatten(batch.column(column), 1, arena), 0).slice();
    return { files: JSON.parse(decodeUtf8(cell(0))), origins: cell(1) };
  });
}
