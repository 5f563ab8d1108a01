import type { ColumnStatistics, FilterGroups } from "../../plan/filter-groups.ts";
import { verdict } from "../../plan/verdict.ts";
import type { ObjectInfo } from "../../storage/object-store.ts";
import type { Field } from "../../types/type.ts";
import type { Fragment, OpenedFile, ScanCounters, Zone } from "../format.ts";
import type { Dialect, Heading } from "./dialect.ts";
import { mergeSummaries, NO_FIELDS, type Summary, statisticsOf, typeOf } from "./summary.ts";
import type { Chunk } from "./survey.ts";
import type { ByteRange } from "./text.ts";

export const CSV = "csv";

export interface CsvFragment extends Fragment, ByteRange {
  readonly object: ObjectInfo;
  readonly dialect: Dialect;
  /** Fields in a row, which is one more than the columns if lines end in a delimiter. */
  readonly width: number;
  /** By position, for the columns of the filter that the fragment was chosen by. */
  readonly statistics: Readonly<Record<number, ColumnStatistics>>;
}

/** Roughly what V8 takes for a Summary, or for a column's name and type. */
const DESCRIPTION_BYTES = 128;

/** The fields can be read as any type that `typeOf` gives for these summaries merged with others. */
export class CsvFile implements OpenedFile {
  readonly columns: readonly Field[];
  readonly estimatedRows: number;
  readonly fragmentCount: number;
  readonly retainedBytes: number;
  private readonly object: ObjectInfo;
  private readonly heading: Heading;
  private readonly chunks: readonly Chunk[];
  private readonly totals: readonly Summary[];

  /** `shared` summarises, by column name, all the files of a table. */
  constructor(object: ObjectInfo, heading: Heading, chunks: readonly Chunk[], shared?: ReadonlyMap<string, Summary>) {
    this.object = object;
    this.heading = heading;
    this.chunks = chunks;
    this.totals = heading.names.map((_, column) =>
      chunks.reduce((total, { summaries }) => mergeSummaries(total, summaries[column]), NO_FIELDS),
    );
    const typing = heading.names.map((name, column) => shared?.get(name) ?? this.totals[column]);
    const columns = heading.names.map((name, column) => ({ name, type: typeOf(typing[column]) }));
    this.columns = heading.endsUnnamed && typing.at(-1)?.kinds === 0 ? columns.slice(0, -1) : columns;
    this.estimatedRows = chunks.reduce((sum, { rows }) => sum + rows, 0);
    this.fragmentCount = chunks.length;
    this.retainedBytes = (chunks.length + 2) * this.columns.length * DESCRIPTION_BYTES;
  }

  static unite(files: readonly CsvFile[]): CsvFile[] {
    const shared = new Map<string, Summary>();
    for (const { heading, totals } of files) {
      for (const [column, name] of heading.names.entries()) {
        shared.set(name, mergeSummaries(shared.get(name) ?? NO_FIELDS, totals[column]));
      }
    }
    return files.map(({ object, heading, chunks }) => new CsvFile(object, heading, chunks, shared));
  }

  readonly zones = (): Zone[] =>
    this.chunks.map(({ rows, summaries }) => ({
      rows,
      fragmentCount: 1,
      statistics: (column) => statisticsOf(summaries[column], this.columns[column].type),
    }));

  statistics(column: number): ColumnStatistics {
    return statisticsOf(this.totals[column], this.columns[column].type);
  }

  fragments(filter: FilterGroups | null, firstOrdinal: number, counters: ScanCounters): CsvFragment[] {
    const { object, columns } = this;
    const { dialect, names } = this.heading;
    const shared = { format: CSV, object, dialect, width: names.length };
    const filtered = [...new Set(filter?.flat().map(({ column }) => column))];
    const kept = this.chunks.flatMap(({ offset, length, rows, summaries }, index): CsvFragment[] => {
      const statistics = Object.fromEntries(filtered.map((at) => [at, statisticsOf(summaries[at], columns[at].type)]));
      if (verdict(filter, columns, (column) => statistics[column], rows) === "none") return [];
      return [{ ...shared, rows, ordinal: firstOrdinal + index, offset, length, statistics }];
    });
    counters.rowGroups += this.chunks.length;
    counters.rowGroupsSkipped += this.chunks.length - kept.length;
    return kept;
  }
}
