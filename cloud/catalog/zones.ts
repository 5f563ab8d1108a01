// Opens a segment with the engine's own catalog, and cuts it into what the index keeps.

import { FileTable } from "../../engine/catalog/file-table.ts";
import { FolderCatalog } from "../../engine/catalog/folder.ts";
import { partitionsOf } from "../../engine/catalog/partition-values.ts";
import type { Table } from "../../engine/catalog/relation.ts";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { emptyCounters, type Fragment, type OpenedFile, type Zone } from "../../engine/formats/format.ts";
import { FILE_FORMATS } from "../../engine/formats/index.ts";
import { parquetFormatOf } from "../../engine/formats/parquet/index.ts";
import { storedFile } from "../../engine/formats/stored-file.ts";
import { isUnpacked } from "../../engine/formats/unpack/store.ts";
import type { ColumnStatistics } from "../../engine/plan/filter-groups.ts";
import type { RangeStore } from "../../engine/storage/ranges.ts";
import { restoreValue } from "../../engine/storage/tables/layout.ts";
import type { Field } from "../../engine/types/type.ts";
import type { Limits } from "../runtime/env.ts";
import { ListedStore } from "./listed-store.ts";
import { objectsIn } from "./plain-data.ts";
import type { Segment } from "./segment.ts";
import type { Written } from "./written-schema.ts";

/** A row group, or a whole file whose format tells nothing of its parts. Plain data. */
export interface IndexedZone {
  /** Its file's place in the segment. */
  readonly file: number;
  readonly rows: number;
  readonly rowGroups: number;
  /** By column. */
  readonly statistics: readonly ColumnStatistics[];
  /** With ordinals counted from the segment's start. */
  readonly fragments: readonly Fragment[];
}

export interface SegmentContents {
  readonly columns: readonly Field[];
  /** The names of those that a declaration or the folders make partition columns. */
  readonly partitionBy: readonly string[];
  readonly zones: AsyncIterable<IndexedZone> | Iterable<IndexedZone>;
  /** For estimates only. */
  statistics(column: number): ColumnStatistics;
}

/** The object that runs a fragment has no listing, so each file that the fragment names must bear its version. */
function pinVersions(fragments: readonly Fragment[], listed: ListedStore): void {
  for (const object of objectsIn(fragments)) {
    const { key, size, version } = listed.resolve(object.key);
    Object.assign(object, { key, version }, isUnpacked(object) ? { packedSize: size } : { size });
  }
}

function wholeFile(file: OpenedFile): Zone {
  return { rows: file.estimatedRows, fragmentCount: file.fragmentCount, statistics: (at) => file.statistics(at) };
}

async function* zonesOf(
  files: AsyncIterable<OpenedFile> | Iterable<OpenedFile>,
  listed: ListedStore,
): AsyncGenerator<IndexedZone> {
  let [place, ordinal] = [0, 0];
  for await (const file of files) {
    const all = file.fragments(null, ordinal, emptyCounters());
    pinVersions(all, listed);
    const rowGroups = file.zones ? 1 : (file.rowGroupCount ?? file.fragmentCount);
    let next = 0;
    for (const zone of file.zones?.() ?? [wholeFile(file)]) {
      ordinal += zone.fragmentCount;
      const first = next;
      while (next < all.length && all[next].ordinal < ordinal) next++;
      const statistics = file.columns.map((_, column) => zone.statistics(column));
      yield { file: place, rows: zone.rows, rowGroups, statistics, fragments: all.slice(first, next) };
    }
    place++;
  }
}

function writtenTable({ schema, name }: Segment, { columns, files }: Written): Table {
  const stored = columns.map((column) => ({ ...column, absent: restoreValue(column.absent) }));
  return new FileTable(
    schema,
    name,
    files.map((file) => storedFile(file, stored)),
    columns,
  );
}

function folderTable(segment: Segment, listed: ListedStore, limits: Limits): Promise<Table | undefined> {
  const { schema, name, root } = segment;
  const parquet = parquetFormatOf({ rows: limits.fragmentRows, bytes: limits.fragmentBytes });
  const formats = FILE_FORMATS.map((format) => (format.name === parquet.name ? parquet : format));
  return new FolderCatalog(listed, formats, limits.footerCacheBytes, { root }).findRelation(schema, name);
}

export async function openSegment(segment: Segment, store: RangeStore, limits: Limits): Promise<SegmentContents> {
  const { schema, name, root, files, written } = segment;
  const listed = new ListedStore(store, files);
  const table = written ? writtenTable(segment, written) : await folderTable(segment, listed, limits);
  if (table?.openFiles === undefined) {
    throw new SqlError(SqlState.undefinedTable, `the files given for "${schema}.${name}" do not make that table`);
  }
  const folderColumns = files.flatMap(({ key }) => [...partitionsOf(key.slice(root.length)).keys()]);
  return {
    columns: table.columns.map((column) => ({ name: column.name, type: column.type })),
    partitionBy: [...new Set([...segment.partitionBy, ...folderColumns])],
    zones: zonesOf(table.openFiles(), listed),
    statistics: (column) => table.statistics(column),
  };
}
