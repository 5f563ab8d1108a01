// What the catalog asks of a format whose table is a folder, or is named by another catalog.
import type { ColumnStatistics, FilterGroups } from "../plan/filter-groups.ts";
import type { ObjectStore } from "../storage/object-store.ts";
import type { Field } from "../types/type.ts";
import type { FileFormat, OpenedFile, ScanCounters, Shape } from "./format.ts";

/** A file of a table, which is opened only when a query needs it. */
export interface TablePart {
  /** Its place in the table's order, whatever is pruned. */
  readonly index: number;
  /** Under the table's columns, and without its deleted rows. A failure names the file. */
  readonly open: () => Promise<OpenedFile>;
}

/** One snapshot of a table. */
export interface TableContents {
  readonly notices?: OpenedFile["notices"];
  readonly columns: readonly Field[];
  readonly estimatedRows: number;
  /** Roughly the memory that this object holds. */
  readonly retainedBytes: number;
  /** For estimates only. */
  statistics(column: number): ColumnStatistics;
  /** Those that may hold matching rows, in order. The others are added to `counters`, as files and as skipped. */
  parts(filter: FilterGroups | null, counters: ScanCounters): Promise<readonly TablePart[]>;
}

/** Picks a snapshot: by its number, by a branch or tag, or as the one that was current at a timestamptz. */
export type AsOf = { readonly id: bigint } | { readonly ref: string } | { readonly time: bigint };

export interface SnapshotSummary {
  readonly id: bigint;
  readonly parentId: bigint | null;
  readonly sequenceNumber: bigint;
  /** A timestamptz. */
  readonly committedAt: bigint;
  readonly operation: string | null;
  readonly isCurrent: boolean;
  readonly refs: readonly string[];
  readonly properties: Readonly<Record<string, string>>;
}

/** A table as it is stored now. One is made for every look-up, and is opened only if its version is new. */
export interface StoredTable {
  /** Differs whenever the table or its history might. */
  readonly version: string;
  /** For listings. */
  outline(): Promise<Shape & { readonly bytes: number }>;
  /** `asOf` is given only if there are `snapshots`. */
  open(asOf?: AsOf): Promise<TableContents>;
  /** Oldest first. */
  snapshots?(): Promise<readonly SnapshotSummary[]>;
}

/** Where tables are looked for. */
export interface Site {
  readonly store: ObjectStore;
  readonly formats: readonly FileFormat[];
  /** The prefix of the served folder or the mount. No path in a table's metadata may lead out of it. */
  readonly root: string;
  /** Each request crosses a network, so none should be made for the sake of an estimate. */
  readonly isRemote: boolean;
}

export interface TableFormat {
  /** With the dot. It is no part of the name of a table whose folder ends in it. */
  readonly extension?: string;
  /**
   * Undefined if the folder is no table of this format. `subfolders` are the names of those directly in it.
   * It runs for each statement, so it lists what it must and leaves reading to the StoredTable.
   */
  find(site: Site, prefix: string, subfolders: readonly string[]): Promise<StoredTable | undefined>;
}
