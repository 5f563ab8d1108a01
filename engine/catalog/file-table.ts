import type { Fragment, OpenedFile, ScanCounters } from "../formats/format.ts";
import type { ColumnStatistics, FilterGroups } from "../plan/filter-groups.ts";
import { verdict } from "../plan/verdict.ts";
import { compareValues } from "../types/registry.ts";
import type { Field, SqlType } from "../types/type.ts";
import type { Datum } from "../types/value.ts";
import type { Table } from "./relation.ts";

/** Undefined unless every part is known. */
function combined<T>(parts: readonly (T | undefined)[], combine: (a: T, b: T) => T): T | undefined {
  return parts.length === 0 || parts.includes(undefined) ? undefined : (parts as readonly T[]).reduce(combine);
}

function statisticsOver(files: readonly OpenedFile[], column: number, type: SqlType): ColumnStatistics {
  const all = files.map((file) => file.statistics(column));
  const filled = all.filter(({ nullCount }, index) => nullCount !== files[index].estimatedRows);
  const lesser = (a: Datum, b: Datum): Datum => (compareValues(a, b, type) <= 0 ? a : b);
  const greater = (a: Datum, b: Datum): Datum => (compareValues(a, b, type) >= 0 ? a : b);
  const rows = files.reduce((sum, file) => sum + file.estimatedRows, 0);
  // Files of a table share the values of a column that has few, and do not those of one that is nearly unique.
  const distinctCounts = all.map(({ distinctCount }) => distinctCount);
  const distinctSum = combined(distinctCounts, (a, b) => a + b);
  return {
    min: combined(
      filled.map(({ min }) => min),
      lesser,
    ),
    max: combined(
      filled.map(({ max }) => max),
      greater,
    ),
    mayHaveNaN: filled.some(({ mayHaveNaN }) => mayHaveNaN),
    nullCount: combined(
      all.map(({ nullCount }) => nullCount),
      (a, b) => a + b,
    ),
    distinctCount: (distinctSum ?? 0) > rows / 2 ? distinctSum : combined(distinctCounts, (a, b) => Math.max(a, b)),
  };
}

/** The rows of some files, which have equal columns, one file after the other. */
export class FileTable implements Table {
  readonly kind = "table";
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly Field[];
  readonly estimatedRows: number;
  private readonly files: readonly OpenedFile[];
  private readonly knownStatistics: (ColumnStatistics | undefined)[] = [];

  constructor(schema: string, name: string, files: readonly OpenedFile[]) {
    this.schema = schema;
    this.name = name;
    this.files = files;
    this.columns = files[0]?.columns ?? [];
    this.estimatedRows = files.reduce((sum, file) => sum + file.estimatedRows, 0);
  }

  get retainedBytes(): number {
    return this.files.reduce((sum, file) => sum + file.retainedBytes, 0);
  }

  statistics(column: number): ColumnStatistics {
    this.knownStatistics[column] ??= statisticsOver(this.files, column, this.columns[column].type);
    return this.knownStatistics[column];
  }

  async fragments(filter: FilterGroups | null, counters: ScanCounters): Promise<readonly Fragment[]> {
    let nextOrdinal = 0;
    return this.files.flatMap((file) => {
      const firstOrdinal = nextOrdinal;
      nextOrdinal += file.fragmentCount;
      counters.files++;
      if (verdict(filter, this.columns, (column) => file.statistics(column), file.estimatedRows) !== "none") {
        return file.fragments(filter, firstOrdinal, counters);
      }
      counters.filesSkipped++;
      counters.rowGroups += file.fragmentCount;
      counters.rowGroupsSkipped += file.fragmentCount;
      return [];
    });
  }
}
