// A file that was written here, opened by its description alone and shown under the table's present columns.
import type { ColumnStatistics, FilterGroups } from "../plan/filter-groups.ts";
import { verdict } from "../plan/verdict.ts";
import { WRITTEN_ONCE } from "../storage/object-store.ts";
import type { Field } from "../types/type.ts";
import type { Value } from "../types/value.ts";
import { adaptColumns } from "./adapted.ts";
import type { OpenedFile, RowGroupFragment, ScanCounters } from "./format.ts";
import { type StoredColumn, type WrittenFile, writtenStatistics } from "./written.ts";

/** What the description of one column takes in memory. */
const COLUMN_BYTES = 200;

/** The zone maps of row groups are in the footer, so it is the reader that skips by them. */
class DescribedFile implements OpenedFile {
  readonly columns: readonly Field[];
  readonly estimatedRows: number;
  readonly fragmentCount: number;
  readonly retainedBytes: number;
  private readonly file: WrittenFile;
  private readonly decoded: (ColumnStatistics | undefined)[] = [];

  constructor(file: WrittenFile) {
    this.file = file;
    this.columns = file.columns.map(({ id, type, readAs }) => ({ name: String(id), type: readAs ?? type }));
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
    const { format, key, size, rowGroups } = this.file;
    counters.rowGroups += rowGroups.length;
    if (verdict(filter, this.columns, (column) => this.statistics(column), this.estimatedRows) === "none") {
      counters.rowGroupsSkipped += rowGroups.length;
      return [];
    }
    const object = { key, size, version: WRITTEN_ONCE };
    return rowGroups.map((rows, rowGroup) => ({
      format,
      rows,
      ordinal: firstOrdinal + rowGroup,
      object,
      rowGroup,
      firstRow: 0,
    }));
  }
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
  return adaptColumns(new DescribedFile(file), columns, origins);
}
