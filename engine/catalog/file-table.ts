import type { ErrorFields } from "../errors.ts";
import type { Fragment, OpenedFile, ScanCounters } from "../formats/format.ts";
import { TABLE_NOTICES_MAX } from "../limits.ts";
import type { ColumnStatistics, FilterGroups } from "../plan/filter-groups.ts";
import { mergeStatistics } from "../plan/merge-statistics.ts";
import { verdict } from "../plan/verdict.ts";
import type { Field } from "../types/type.ts";
import type { Table } from "./relation.ts";

/** None if the file's statistics rule the filter out. */
export function fragmentsOfFile(
  file: OpenedFile,
  filter: FilterGroups | null,
  firstOrdinal: number,
  counters: ScanCounters,
): readonly Fragment[] {
  counters.files++;
  if (verdict(filter, file.columns, (column) => file.statistics(column), file.estimatedRows) !== "none") {
    return file.fragments(filter, firstOrdinal, counters);
  }
  counters.filesSkipped++;
  counters.rowGroups += file.rowGroupCount ?? file.fragmentCount;
  counters.rowGroupsSkipped += file.rowGroupCount ?? file.fragmentCount;
  return [];
}

export function noticesOf(files: readonly OpenedFile[]): ErrorFields[] {
  return files.flatMap(({ notices = [] }) => notices).slice(0, TABLE_NOTICES_MAX);
}

/** The rows of some files, which have equal columns, one file after the other. */
export class FileTable implements Table {
  readonly kind = "table";
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly Field[];
  readonly estimatedRows: number;
  readonly notices: readonly ErrorFields[];
  private readonly files: readonly OpenedFile[];
  private readonly knownStatistics: (ColumnStatistics | undefined)[] = [];

  constructor(schema: string, name: string, files: readonly OpenedFile[], columns = files[0]?.columns ?? []) {
    this.schema = schema;
    this.name = name;
    this.files = files;
    this.columns = columns;
    this.notices = noticesOf(files);
    this.estimatedRows = files.reduce((sum, file) => sum + file.estimatedRows, 0);
  }

  get retainedBytes(): number {
    return this.files.reduce((sum, file) => sum + file.retainedBytes, 0);
  }

  statistics(column: number): ColumnStatistics {
    this.knownStatistics[column] ??= mergeStatistics(
      this.files.map((file) => ({ rows: file.estimatedRows, statistics: file.statistics(column) })),
      this.columns[column].type,
    );
    return this.knownStatistics[column];
  }

  openFiles(): readonly OpenedFile[] {
    return this.files;
  }

  async fragments(filter: FilterGroups | null, counters: ScanCounters): Promise<readonly Fragment[]> {
    let nextOrdinal = 0;
    return this.files.flatMap((file) => {
      const firstOrdinal = nextOrdinal;
      nextOrdinal += file.fragmentCount;
      return fragmentsOfFile(file, filter, firstOrdinal, counters);
    });
  }
}
