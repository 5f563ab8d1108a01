import { type ErrorFields, SqlError, SqlState } from "../../errors.ts";
import type { ColumnStatistics, FilterGroups } from "../../plan/filter-groups.ts";
import { verdict } from "../../plan/verdict.ts";
import type { ObjectInfo } from "../../storage/object-store.ts";
import { type Field, type SqlType, TEXT } from "../../types/type.ts";
import type { Fragment, OpenedFile, ScanCounters, Zone } from "../format.ts";
import type { Dialect, Heading } from "./dialect.ts";
import { doubtNotice, encodingNotice } from "./notices.ts";
import type { CsvOptions } from "./options.ts";
import { type Reading, readingOf, type Spelling, usualMarkOf } from "./reading.ts";
import { mergeSummaries, NO_FIELDS, type Summary, statisticsOf } from "./summary.ts";
import type { Chunk } from "./survey.ts";
import type { ByteRange } from "./text.ts";

export const CSV = "csv";

export interface CsvFragment extends Fragment, ByteRange {
  readonly object: ObjectInfo;
  readonly dialect: Dialect;
  /** Fields in a row, which is one more than the columns if lines end in a delimiter. */
  readonly width: number;
  /** By position, for the columns that have one. */
  readonly spellings: Readonly<Record<number, Spelling | undefined>>;
  /** By position, for the columns of the filter that the fragment was chosen by. */
  readonly statistics: Readonly<Record<number, ColumnStatistics>>;
}

/** Roughly what V8 takes for a Summary, or for a column's name and type. */
const DESCRIPTION_BYTES = 128;

/** All that a survey has found. */
interface Findings {
  readonly object: ObjectInfo;
  readonly heading: Heading;
  readonly options: CsvOptions;
  readonly chunks: readonly Chunk[];
}

/** By position. */
function givenTypesOf({ heading: { names }, options }: Findings): (SqlType | undefined)[] {
  const types: (SqlType | undefined)[] = [];
  for (const [column, type] of options.types ?? []) {
    const position = typeof column === "number" ? column : names.indexOf(column);
    if (names.length > 0 && names[position] === undefined) {
      const named = typeof column === "number" ? column + 1 : `"${column}"`;
      throw new SqlError(SqlState.undefinedColumn, `a type is given for column ${named}, which does not exist`);
    }
    types[position] = type;
  }
  return types;
}

/** A column of a given type is cast from its text, unless that is spelled in a way that a cast would misread. */
function readingUnder(detected: Reading, given: SqlType | undefined, { allText }: CsvOptions): Reading {
  if (given === undefined) return allText ? { type: TEXT } : detected;
  if (given.name === "text") return { type: TEXT };
  return detected.spelling !== undefined || detected.doubt !== undefined ? detected : { type: TEXT };
}

/** The fields can be read in any way that `readingOf` gives for these summaries merged with others. */
export class CsvFile implements OpenedFile {
  readonly columns: readonly Field[];
  /** What options ask the columns to be cast to. */
  readonly givenTypes: readonly (SqlType | undefined)[];
  readonly notices: readonly ErrorFields[];
  readonly estimatedRows: number;
  readonly fragmentCount: number;
  readonly retainedBytes: number;
  private readonly findings: Findings;
  private readonly totals: readonly Summary[];
  private readonly spellings: CsvFragment["spellings"];

  /** `shared` summarises, by column name, all the files of a table. */
  constructor(findings: Findings, shared?: ReadonlyMap<string, Summary>) {
    const { object, heading, options, chunks } = findings;
    this.findings = findings;
    this.givenTypes = givenTypesOf(findings);
    this.totals = heading.names.map((_, column) =>
      chunks.reduce((total, { summaries }) => mergeSummaries(total, summaries[column]), NO_FIELDS),
    );
    const typing = heading.names.map((name, column) => shared?.get(name) ?? this.totals[column]);
    const conventions = { ...options, delimiter: heading.dialect.delimiter, usualMark: usualMarkOf(typing) };
    const readings = typing.map((each, at) => readingUnder(readingOf(each, conventions), this.givenTypes[at], options));
    this.spellings = Object.fromEntries(readings.flatMap(({ spelling }, at) => (spelling ? [[at, spelling]] : [])));
    this.notices = [
      ...(heading.isEncodingGuessed ? [encodingNotice(object.key, heading.dialect.encoding)] : []),
      ...readings.flatMap(({ doubt }, at) => (doubt ? doubtNotice(object.key, heading.names[at], doubt) : [])),
    ];
    const columns = heading.names.map((name, column) => ({ name, type: readings[column].type }));
    this.columns = heading.endsUnnamed && typing.at(-1)?.kinds === 0 ? columns.slice(0, -1) : columns;
    this.estimatedRows = chunks.reduce((sum, { rows }) => sum + rows, 0);
    this.fragmentCount = chunks.length;
    this.retainedBytes = (chunks.length + 2) * this.columns.length * DESCRIPTION_BYTES;
  }

  static unite(files: readonly CsvFile[]): CsvFile[] {
    const shared = new Map<string, Summary>();
    for (const { findings, totals } of files) {
      for (const [column, name] of findings.heading.names.entries()) {
        shared.set(name, mergeSummaries(shared.get(name) ?? NO_FIELDS, totals[column]));
      }
    }
    return files.map(({ findings }) => new CsvFile(findings, shared));
  }

  readonly zones = (): Zone[] =>
    this.findings.chunks.map(({ rows, summaries }) => ({
      rows,
      fragmentCount: 1,
      statistics: (column) => statisticsOf(summaries[column], this.columns[column].type),
    }));

  statistics(column: number): ColumnStatistics {
    return statisticsOf(this.totals[column], this.columns[column].type);
  }

  fragments(filter: FilterGroups | null, firstOrdinal: number, counters: ScanCounters): CsvFragment[] {
    const { columns, spellings } = this;
    const { object, heading, chunks } = this.findings;
    const { dialect, names } = heading;
    const shared = { format: CSV, object, dialect, spellings, width: names.length };
    const filtered = [...new Set(filter?.flat().map(({ column }) => column))];
    const kept = chunks.flatMap(({ offset, length, rows, summaries }, index): CsvFragment[] => {
      const statistics = Object.fromEntries(filtered.map((at) => [at, statisticsOf(summaries[at], columns[at].type)]));
      if (verdict(filter, columns, (column) => statistics[column], rows) === "none") return [];
      return [{ ...shared, rows, ordinal: firstOrdinal + index, offset, length, statistics }];
    });
    counters.rowGroups += chunks.length;
    counters.rowGroupsSkipped += chunks.length - kept.length;
    return kept;
  }
}
