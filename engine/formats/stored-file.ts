// A file that was written here, opened by its description alone and shown under the table's present columns.
import type { ColumnStatistics, FilterGroups } from "../plan/filter-groups.ts";
import { verdict } from "../plan/verdict.ts";
import { WRITTEN_ONCE } from "../storage/object-store.ts";
import type { Field } from "../types/type.ts";
import type { Value } from "../types/value.ts";
import { adaptColumns, type ColumnOrigin } from "./adapted.ts";
import type { OpenedFile, RowGroupFragment, ScanCounters } from "./format.ts";
import { type StoredColumn, type WrittenFile, writtenStatistics } from "./written.ts";

/** What the description of one column takes in memory. */
const COLUMN_BYTES = 200;

/** Whether no row can match, in which case its row groups are counted as skipped. */
function isSkipped(file: OpenedFile, filter: FilterGroups | null, counters: ScanCounters): boolean {
  if (verdict(filter, file.columns, (column) => file.statistics(column), file.estimatedRows) !== "none") return false;
  counters.rowGroups += file.fragmentCount;
  counters.rowGroupsSkipped += file.fragmentCount;
  return true;
}

/** Under the types that its reader gives. The statistics of row groups are in the footer, so the reader skips by those. */
class DescribedFile implements OpenedFile {
  readonly columns: readonly Field[];
  readonly estimatedRows: number;
  readonly fragmentCount: number;
  readonly retainedBytes: number;
  private readonly file: WrittenFile;
  private readonly decoded: (ColumnStatistics | undefined)[] = [];

  constructor(file: WrittenFile) {
    this.file = file;
    this.columns = file.columns.map(({ id, type, readAs }) => ({ name: String(id), type: readAs?.type ?? type }));
    this.estimatedRows = file.rows;
    this.fragmentCount = file.rowGroups.length;
    this.retainedBytes = file.columns.length * COLUMN_BYTES;
  }

  statistics(position: number): ColumnStatistics {
    const column = this.file.columns[position];
    this.decoded[position] ??= column.readAs ? { nullCount: column.nullCount } : writtenStatistics(column);
    return this.decoded[position];
  }

  fragments(filter: FilterGroups | null, firstOrdinal: number, counters: ScanCounters): RowGroupFragment[] {
    const { format, key, size, rowGroups, footerChecksum } = this.file;
    if (isSkipped(this, filter, counters)) return [];
    counters.rowGroups += rowGroups.length;
    const object = { key, size, version: WRITTEN_ONCE };
    return rowGroups.map((rows, rowGroup) => ({
      format,
      rows,
      ordinal: firstOrdinal + rowGroup,
      object,
      rowGroup,
      firstRow: 0,
      footerChecksum,
    }));
  }
}

/** Under the types that were written. */
function restored(file: WrittenFile): OpenedFile {
  const described = new DescribedFile(file);
  if (file.columns.every(({ readAs }) => readAs === undefined)) return described;
  const fields = file.columns.map(({ id, type }) => ({ name: String(id), type }));
  const origins = file.columns.map(({ readAs }, position): ColumnOrigin => {
    return readAs?.sameForm ? { position, remapping: { kind: "relabel" } } : position;
  });
  const adapted = adaptColumns(described, fields, origins);
  const statistics = file.columns.map(writtenStatistics);
  const result: OpenedFile = {
    ...adapted,
    statistics: (column) => statistics[column],
    fragments: (filter, firstOrdinal, counters) =>
      isSkipped(result, filter, counters) ? [] : adapted.fragments(filter, firstOrdinal, counters),
  };
  return result;
}

/**
 * Columns are matched by id and cast if their type has changed. One that the file lacks has `absent` in every row.
 * There is a fragment for each row group. Nothing is read until one is scanned.
 */
export function storedFile(
  file: WrittenFile,
  columns: readonly (StoredColumn & { readonly absent?: Value })[],
): OpenedFile {
  const positions = new Map(file.columns.map(({ id }, position) => [id, position]));
  const origins = columns.map(({ id, absent = null }) => positions.get(id) ?? { value: absent });
  return adaptColumns(restored(file), columns, origins);
}
