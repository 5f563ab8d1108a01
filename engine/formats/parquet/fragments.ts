// The catalog's view of a file: its columns, its statistics, and its row groups cut into fragments.
import type { ColumnStatistics, FilterGroups } from "../../plan/filter-groups.ts";
import { mergeStatistics } from "../../plan/merge-statistics.ts";
import { type Verdict, verdict } from "../../plan/verdict.ts";
import type { Field } from "../../types/type.ts";
import type { OpenedFile, RowGroupFragment, ScanCounters, Zone } from "../format.ts";
import type { Footer, RowGroup } from "./footer.ts";
import { rowGroupStatistics } from "./statistics.ts";

export const PARQUET = "parquet";

export type ParquetFragment = RowGroupFragment;

/** The most in one fragment. The bytes are uncompressed. */
export interface FragmentSize {
  readonly rows: number;
  readonly bytes: number;
}

/** A file of few row groups is cut into this many fragments, so that threads can share it... */
const FRAGMENTS_WANTED = 4;
/** ...unless they would have fewer rows than this. */
const SHARED_ROWS_MIN = 2 ** 17;
/** What a value that takes no room in the file is taken to need when it is decoded. */
const DECODED_VALUE_BYTES = 4;
/** Fragments start at multiples of this, so that their masks can be sliced without a copy. */
const ROW_ALIGNMENT = 64;

export function rowGroupVerdict(footer: Footer, rowGroup: RowGroup, filter: FilterGroups | null): Verdict {
  return verdict(filter, footer.columns, (column) => rowGroupStatistics(footer, rowGroup, column), rowGroup.rows);
}

function rowsPerFragment({ rows, chunks }: RowGroup, fileRows: number, most: FragmentSize): number {
  const rowsMax = Math.min(Math.max(fileRows / FRAGMENTS_WANTED, SHARED_ROWS_MIN), most.rows);
  const bytes = chunks.reduce(
    (sum, chunk) => sum + Math.max(chunk.uncompressedBytes, chunk.entries * DECODED_VALUE_BYTES),
    0,
  );
  // Rounding leaves alone a row group that is only a little above its share of the file.
  const parts = Math.max(Math.round(rows / rowsMax), Math.ceil(rows / most.rows), Math.ceil(bytes / most.bytes));
  return Math.ceil(rows / parts / ROW_ALIGNMENT) * ROW_ALIGNMENT;
}

export class ParquetFile implements OpenedFile {
  readonly columns: readonly Field[];
  readonly estimatedRows: number;
  readonly fragmentCount: number;
  readonly retainedBytes: number;
  private readonly footer: Footer;
  /** Rows in each fragment of each row group. */
  private readonly steps: readonly number[];
  private readonly merged: (ColumnStatistics | undefined)[] = [];

  constructor(footer: Footer, fragmentSize: FragmentSize) {
    const { columns, rowGroups } = footer;
    this.footer = footer;
    this.columns = columns.map(({ name, type }) => ({ name, type }));
    this.estimatedRows = rowGroups.reduce((sum, { rows }) => sum + rows, 0);
    this.steps = rowGroups.map((rowGroup) => rowsPerFragment(rowGroup, this.estimatedRows, fragmentSize));
    this.fragmentCount = rowGroups.reduce((sum, { rows }, index) => sum + Math.ceil(rows / this.steps[index]), 0);
    this.retainedBytes = footer.retainedBytes;
  }

  get rowGroupCount(): number {
    return this.footer.rowGroups.length;
  }

  readonly zones = (): Zone[] =>
    this.footer.rowGroups.map((rowGroup, index) => ({
      rows: rowGroup.rows,
      fragmentCount: Math.ceil(rowGroup.rows / this.steps[index]),
      statistics: (column) => rowGroupStatistics(this.footer, rowGroup, column),
    }));

  statistics(column: number): ColumnStatistics {
    const { footer } = this;
    this.merged[column] ??= mergeStatistics(
      footer.rowGroups.map((rowGroup) => ({
        rows: rowGroup.rows,
        statistics: rowGroupStatistics(footer, rowGroup, column),
      })),
      this.columns[column].type,
    );
    return this.merged[column];
  }

  fragments(filter: FilterGroups | null, firstOrdinal: number, counters: ScanCounters): ParquetFragment[] {
    const { object, rowGroups } = this.footer;
    const fragments: ParquetFragment[] = [];
    let ordinal = firstOrdinal;
    for (const [index, rowGroup] of rowGroups.entries()) {
      const skipped = rowGroupVerdict(this.footer, rowGroup, filter) === "none";
      counters.rowGroups++;
      if (skipped) counters.rowGroupsSkipped++;
      for (let firstRow = 0; firstRow < rowGroup.rows; firstRow += this.steps[index], ordinal++) {
        const rows = Math.min(this.steps[index], rowGroup.rows - firstRow);
        if (!skipped) fragments.push({ format: PARQUET, rows, ordinal, object, rowGroup: index, firstRow });
      }
    }
    return fragments;
  }
}
