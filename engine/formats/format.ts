// What the catalog and the scan operator ask of a file format.
import type { Arena } from "../../wasm/index.ts";
import type { Batch } from "../columnar/batch.ts";
import type { ErrorFields } from "../errors.ts";
import type { ColumnStatistics, FilterGroups } from "../plan/filter-groups.ts";
import type { ObjectInfo, ObjectStore } from "../storage/object-store.ts";
import type { Field } from "../types/type.ts";
import type { ColumnCache } from "./column-cache.ts";

/** A part of a table that one thread scans, such as a row group. Plain data, and small: it is sent with each query. */
export interface Fragment {
  /** The name of the FragmentReader. Each format adds the fields that its reader needs. */
  readonly format: string;
  /** May be an estimate. */
  readonly rows: number;
  /** The same for every query, whatever is pruned, and one more than the previous fragment's: it picks the thread. */
  readonly ordinal: number;
}

/** Rows of one row group of a file: in the native format, always all of them. */
export interface RowGroupFragment extends Fragment {
  readonly object: ObjectInfo;
  /** The position among the footer's row groups. */
  readonly rowGroup: number;
  readonly firstRow: number;
  /** Of a Parquet file that was written here. */
  readonly footerChecksum?: number;
}

/** What EXPLAIN ANALYZE shows of a scan. */
export interface ScanCounters {
  files: number;
  filesSkipped: number;
  rowGroups: number;
  rowGroupsSkipped: number;
  pagesSkipped: number;
  /** Rows that passed without the filter being run, since statistics showed that all match. */
  rowsUnfiltered: number;
  /** Rows that a vector index stood in for. */
  rowsIndexed: number;
  reads: number;
  bytesRead: number;
  /** Decoded columns found in the cache. */
  cacheHits: number;
}

export function emptyCounters(): ScanCounters {
  return {
    files: 0,
    filesSkipped: 0,
    rowGroups: 0,
    rowGroupsSkipped: 0,
    pagesSkipped: 0,
    rowsUnfiltered: 0,
    rowsIndexed: 0,
    reads: 0,
    bytesRead: 0,
    cacheHits: 0,
  };
}

export interface ScanRequest {
  /** All of the table's columns. */
  readonly schema: readonly Field[];
  /** The positions that may be asked for, the filter's among them. */
  readonly positions: readonly number[];
  /** For skipping only: the scan operator applies it. */
  readonly filter: FilterGroups | null;
  /** At most this many matching rows are wanted, so reading far ahead would be waste. */
  readonly limit: number | null;
  /** Whether to add what is decoded to the cache. An export does not, so that its memory stays flat. */
  readonly retain: boolean;
}

export interface ScanContext {
  readonly store: ObjectStore;
  readonly cache: ColumnCache;
  /** Released when the scan ends, however it ends. */
  readonly arena: Arena;
  readonly counters: ScanCounters;
}

/** Consecutive rows of one fragment, of any number; the scan operator cuts them into batches. */
export interface Segment {
  readonly fragment: Fragment;
  /** Rows of the fragment that come before it, which a reader may have skipped. Absent for none. */
  readonly start?: number;
  /** Its columns go by position in the table. Valid until the next segment is asked for. */
  readonly batch: Batch;
  /** Statistics show that every row passes the filter. */
  readonly allMatch: boolean;
}

/** Gets a whole run of fragments, in order, so that it can read ahead. */
export type FragmentReader = (
  fragments: readonly Fragment[],
  request: ScanRequest,
  context: ScanContext,
) => AsyncIterable<Segment>;

/** Consecutive fragments of a file that have statistics of their own, such as those of one row group. */
export interface Zone {
  readonly rows: number;
  readonly fragmentCount: number;
  statistics(column: number): ColumnStatistics;
}

/** What the catalog keeps of one version of a file. */
export interface OpenedFile {
  readonly columns: readonly Field[];
  readonly estimatedRows: number;
  /** Of the whole file. */
  statistics(column: number): ColumnStatistics;
  /** How many fragments there are when none is skipped. */
  readonly fragmentCount: number;
  /** For the counters, where a row group may be several fragments. */
  readonly rowGroupCount?: number;
  /** Roughly the memory that this object holds. */
  readonly retainedBytes: number;
  /** In order, for a catalog that prunes without the file. Absent if only the whole has statistics. */
  readonly zones?: () => readonly Zone[];
  /** For each statement that reads the file: where it could be read in another way. */
  readonly notices?: readonly ErrorFields[];
  /** Those that may match, with ordinals counted from `firstOrdinal`. */
  fragments(filter: FilterGroups | null, firstOrdinal: number, counters: ScanCounters): readonly Fragment[];
}

export interface Shape {
  readonly columns: readonly Field[];
  /** Absent if not known. */
  readonly estimatedRows?: number;
  /** An own table's storage parameters, each as `name=value`. */
  readonly options?: readonly string[];
}

export type OptionValue = string | number | boolean | readonly string[] | Readonly<Record<string, string>>;

/** By lowercase name. */
export type FormatOptions = Readonly<Record<string, OptionValue>>;

export interface FileFormat {
  readonly name: string;
  /** Lowercase, with the dot. */
  readonly extensions: readonly string[];
  /** Whether it also reads files compressed with gzip or zstd. */
  readonly unpacks?: boolean;
  /** Tells apart the results of `withOptions`, for what is kept of a file. */
  readonly variant?: string;
  /** Raises 22023 for an option that it does not know, or for a bad value. */
  withOptions?(options: FormatOptions): FileFormat;
  open(store: ObjectStore, object: ObjectInfo): Promise<OpenedFile>;
  /** The names that `open` would give, for a format that can tell them at far less cost. */
  columnNames?(store: ObjectStore, object: ObjectInfo): Promise<readonly string[]>;
  /** Likewise the columns and the rows. Undefined for a file that has to be opened after all. */
  shape?(store: ObjectStore, object: ObjectInfo): Promise<Shape | undefined>;
  /** For a format whose types are detected: the files of one table, typed as if they were one file. */
  unite?(files: readonly OpenedFile[]): readonly OpenedFile[];
  readonly read: FragmentReader;
}
