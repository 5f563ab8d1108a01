// A snapshot as a manifest holds it. docs/store.md has the format.
import type { Declarations } from "../../catalog/declarations/declarations.ts";
import { fromHex, toHex } from "../../types/string/bytea.ts";
import type { TableLayout } from "../tables/layout.ts";
import { type FilePart, isFile, unknownExtent } from "../tables/part.ts";
import { Rows } from "../tables/rows.ts";
import type { Snapshot, TableState } from "../tables/snapshot.ts";
import { type FileRecord, fileOf, fileRecord, type SequenceRecord, sequenceOf, sequenceRecord } from "./records.ts";

interface TableRecord {
  readonly layout: TableLayout;
  readonly nextRow: number;
  readonly files: readonly (FileRecord<string> & { readonly firstRow: number })[];
  readonly detached: readonly FileRecord<string>[];
}

export interface LogPosition {
  /** The last group that the manifest takes in. */
  readonly after: number;
  /** The manifest lacks the rows that were still in frames. The groups up to this one put those into files. */
  readonly through: number;
  /** In a backup, the key of a file with one group, which adds those rows instead. */
  readonly carried?: string;
}

/** Version 1 has only the declarations. */
export interface Contents {
  /** Tells a store and its backups from all others. */
  readonly id?: string;
  readonly log?: LogPosition;
  readonly declarations: Declarations;
  readonly tables?: readonly TableRecord[];
  readonly sequences?: Readonly<Record<string, SequenceRecord>>;
}

function tableRecord({ layout, rows, detached }: TableState): TableRecord {
  return {
    layout,
    nextRow: rows.next,
    files: rows.parts.filter(isFile).map((part) => ({ ...fileRecord(part, toHex), firstRow: part.first })),
    detached: detached.map((part) => fileRecord(part, toHex)),
  };
}

function tableOf({ layout, nextRow, files, detached }: TableRecord, version: number): TableState {
  const parts = files.map(({ firstRow: first, ...record }): FilePart => {
    const part = fileOf(record, fromHex);
    return { ...part, first, order: part.order ?? first, newest: first + part.rows - 1, extent: unknownExtent() };
  });
  return {
    layout,
    rows: new Rows(parts, nextRow),
    detached: detached.map((each) => fileOf(each, fromHex)),
    writtenIn: version,
  };
}

export function contentsOf(
  { declarations, tables, sequences }: Snapshot,
  id: string | undefined,
  log: LogPosition,
): Contents {
  return {
    id,
    log,
    declarations,
    tables: Array.from(tables.values(), tableRecord),
    sequences: Object.fromEntries(Array.from(sequences, ([key, state]) => [key, sequenceRecord(state)])),
  };
}

export function snapshotOf({ declarations, tables = [], sequences = {} }: Contents, version: number): Snapshot {
  return {
    version,
    declarations,
    tables: new Map(tables.map((record) => [record.layout.id, tableOf(record, version)])),
    sequences: new Map(Object.entries(sequences).map(([id, record]) => [id, sequenceOf(record)])),
  };
}
