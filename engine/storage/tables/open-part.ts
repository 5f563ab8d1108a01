// A part under the present columns of its table.
import { withArena } from "../../../wasm/index.ts";
import { constantOf, valueReader } from "../../columnar/values.ts";
import { adaptColumns, castVector } from "../../formats/adapted.ts";
import type { OpenedFile, ScanCounters } from "../../formats/format.ts";
import { MEMORY, type MemoryFragment } from "../../formats/memory.ts";
import { footerOf } from "../../formats/native/footer.ts";
import { NATIVE } from "../../formats/native/layout.ts";
import { NUMBERED, type NumberedFragment } from "../../formats/numbered.ts";
import { storedFile } from "../../formats/stored-file.ts";
import type { WrittenFile } from "../../formats/written.ts";
import { memoize } from "../../memoize.ts";
import type { ColumnStatistics, FilterGroups } from "../../plan/filter-groups.ts";
import { verdict } from "../../plan/verdict.ts";
import { sameType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { type ObjectStore, WRITTEN_ONCE } from "../object-store.ts";
import { type ColumnSummary, isIntegerType, summaryOf } from "./frames.ts";
import { type LayoutColumn, restoreValue, sameColumns, type TableLayout } from "./layout.ts";
import { type Extent, isFrame, type NewFrame, type NewPart, type Part } from "./part.ts";

type Columns = TableLayout["columns"];

function absentValue({ absent, type }: LayoutColumn): Value {
  const value = restoreValue(absent);
  if (absent === undefined || sameType(absent.type, type)) return value;
  return withArena((arena) =>
    valueReader(castVector(constantOf(value, absent.type, arena), 1, absent.type, type, arena), type)(0),
  );
}

const withAbsentValues = memoize((columns: Columns) =>
  columns.map((column) => ({ ...column, absent: absentValue(column) })),
);

function openFrame(part: NewFrame, columns: Columns): OpenedFile {
  const { frame, rows } = part;
  const own: OpenedFile = {
    columns: part.columns,
    estimatedRows: rows,
    fragmentCount: 1,
    retainedBytes: 0,
    statistics: (column) => summaryOf(part)[column],
    fragments: (_filter, ordinal): MemoryFragment[] => [{ format: MEMORY, frame, rows, ordinal }],
  };
  if (sameColumns(part.columns, columns)) return own;
  const origins = withAbsentValues(columns).map(({ id, absent }) => {
    const position = part.columns.findIndex((column) => column.id === id);
    return position < 0 ? { value: absent } : position;
  });
  return adaptColumns(own, columns, origins);
}

/** By the frame or file, which outlasts the part when rows are deleted from it. */
const opened = new WeakMap<object, { readonly columns: Columns; readonly file: OpenedFile }>();

/** Deleted rows are still in it. */
export function openPart(part: NewPart, { columns }: TableLayout): OpenedFile {
  const contents = isFrame(part) ? part.frame : part.file;
  const known = opened.get(contents);
  if (known?.columns === columns) return known.file;
  const file = isFrame(part) ? openFrame(part, columns) : storedFile(part.file, withAbsentValues(columns));
  opened.set(contents, { columns, file });
  return file;
}

export function statisticsOf(part: NewPart, layout: TableLayout, position: number): ColumnSummary {
  return openPart(part, layout).statistics(position);
}

export function mayMatch(part: NewPart, layout: TableLayout, filter: FilterGroups | null): boolean {
  const statistics = (column: number): ColumnStatistics => statisticsOf(part, layout, column);
  return verdict(filter, layout.columns, statistics, part.rows) !== "none";
}

/** Of an integer column without NULLs; of any other it is boundless. Rounding keeps the order, so it proves nothing false. */
export function extentOf(part: Part, layout: TableLayout, position: number): Extent {
  const { extent } = part;
  const column = layout.columns[position];
  if (extent.column === column) return extent;
  const { min = -Infinity, max = Infinity, nullCount } = statisticsOf(part, layout, position);
  const isKnown = isIntegerType(column.type) && nullCount === 0;
  extent.column = column;
  extent.min = isKnown ? Number(min) : -Infinity;
  extent.max = isKnown ? Number(max) : Infinity;
  return extent;
}

/** Tells which row groups the zone maps in a native file's footer rule out. Undefined where it would not pay. */
export async function rowGroupSkipper(
  { format, key, size, rowGroups, columns }: WrittenFile,
  layout: TableLayout,
  filter: FilterGroups | null,
  objects: ObjectStore,
): Promise<((rowGroup: number) => boolean) | undefined> {
  if (format !== NATIVE || filter === null || rowGroups.length === 1) return undefined;
  const { segments } = await footerOf(objects, { key, size, version: WRITTEN_ONCE });
  const statisticsIn = (rowGroup: number, { id, type }: LayoutColumn): ColumnStatistics =>
    segments[rowGroup][columns.findIndex((column) => column.id === id && sameType(column.type, type))]?.statistics ??
    {};
  return (rowGroup) =>
    verdict(filter, layout.columns, (at) => statisticsIn(rowGroup, layout.columns[at]), rowGroups[rowGroup]) === "none";
}

const groupStarts = memoize((rowGroups: readonly number[]) => {
  let end = 0;
  return rowGroups.map((rows) => {
    end += rows;
    return end - rows;
  });
});

/** Those that may match, with ordinals counted from `firstOrdinal`. */
export function fragmentsOf(
  part: Part,
  layout: TableLayout,
  filter: FilterGroups | null,
  firstOrdinal: number,
  counters: ScanCounters,
): NumberedFragment[] {
  return openPart(part, layout)
    .fragments(filter, firstOrdinal, counters)
    .map((inner) => {
      const { rows, ordinal } = inner;
      const start = isFrame(part) ? 0 : groupStarts(part.file.rowGroups)[ordinal - firstOrdinal];
      const deleted = part.deleted && { bits: part.deleted.bits, start };
      return { format: NUMBERED, rows, ordinal, inner, firstId: part.first + start, deleted };
    });
}
