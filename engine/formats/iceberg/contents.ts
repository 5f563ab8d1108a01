// One snapshot of a table: the files that a filter leaves, each with its deletes.
import { ICEBERG_ESTIMATED_FILES_MAX } from "../../limits.ts";
import type { ColumnStatistics, FilterGroups } from "../../plan/filter-groups.ts";
import { mergeStatistics } from "../../plan/merge-statistics.ts";
import { mapFiles } from "../../storage/map-files.ts";
import { namingFile } from "../../storage/naming-file.ts";
import type { Field } from "../../types/type.ts";
import type { ScanCounters } from "../format.ts";
import type { Site, TableContents, TablePart } from "../table-format.ts";
import { openEntry } from "./columns.ts";
import { openDataFile } from "./data-file.ts";
import { DeleteIndex } from "./delete-index.ts";
import { entriesOf, type LoadedTable, type Manifest, manifestsOf } from "./manifests.ts";
import type { Snapshot } from "./metadata.ts";
import { entryStatistics, Pruner } from "./pruning.ts";
import { columnsOf, type IcebergField } from "./schema.ts";

/** Roughly the memory that a manifest's description, or a snapshot's, takes. */
const ITEM_BYTES = 1024;

function sumOf<T>(items: readonly T[], amount: (item: T) => number | undefined): number {
  return items.reduce((sum, item) => sum + (amount(item) ?? 0), 0);
}

export class IcebergContents implements TableContents {
  readonly columns: readonly Field[];
  estimatedRows = 0;
  retainedBytes = 0;
  private readonly site: Site;
  private readonly table: LoadedTable;
  private readonly fields: readonly IcebergField[];
  /** Each with the index of its first file. */
  private data: readonly (Manifest & { readonly first: number })[] = [];
  private deletes: readonly Manifest[] = [];
  private estimates: readonly ColumnStatistics[] = [];

  private constructor(site: Site, table: LoadedTable, fields: readonly IcebergField[]) {
    this.site = site;
    this.table = table;
    this.fields = fields;
    this.columns = columnsOf(fields);
  }

  static async open(
    site: Site,
    table: LoadedTable,
    fields: readonly IcebergField[],
    snapshot?: Snapshot,
  ): Promise<TableContents> {
    const contents = await namingFile(table.key, async () => new IcebergContents(site, table, fields));
    if (snapshot !== undefined) await contents.load(snapshot);
    return contents;
  }

  statistics(column: number): ColumnStatistics {
    return this.estimates[column] ?? {};
  }

  async parts(filter: FilterGroups | null, counters: ScanCounters): Promise<readonly TablePart[]> {
    const { site, table, fields } = this;
    const pruner = new Pruner(filter, fields, table.metadata);
    const kept = await mapFiles(this.data, async (manifest) => {
      if (!pruner.keepsManifest(manifest)) return [];
      const entries = await entriesOf(site.store, manifest);
      return namingFile(manifest.object.key, async () =>
        entries.flatMap((entry, at) => (pruner.keepsFile(entry) ? [{ entry, index: manifest.first + at }] : [])),
      );
    });
    const files = kept.flat();
    const skipped = sumOf(this.data, (manifest) => manifest.files) - files.length;
    counters.files += skipped;
    counters.filesSkipped += skipped;
    // Every delete of a file lies in the file's partition, or in none.
    const relevant = files.length === 0 ? [] : this.deletes.filter((manifest) => pruner.keepsManifest(manifest));
    const deletes = await mapFiles(relevant, (manifest) => entriesOf(site.store, manifest));
    const deleteIndex = new DeleteIndex(deletes.flat(), table.metadata);
    return files.map(({ entry, index }) => ({
      index,
      open: () => openDataFile(site, table, entry, deleteIndex.deletesOf(entry), fields),
    }));
  }

  private async load(snapshot: Snapshot): Promise<void> {
    const { store } = this.site;
    const all = await manifestsOf(store, this.table, snapshot);
    const counted = await mapFiles(
      all.filter(({ hasDeletes }) => !hasDeletes),
      async (manifest) => {
        if (manifest.files !== undefined && manifest.rows !== undefined) return manifest;
        const entries = await entriesOf(store, manifest);
        return { ...manifest, files: entries.length, rows: sumOf(entries, ({ rows }) => rows) };
      },
    );
    let files = 0;
    this.data = counted.map((manifest) => {
      const first = files;
      files += manifest.files ?? 0;
      return { ...manifest, first };
    });
    this.deletes = all.filter(({ hasDeletes }) => hasDeletes);
    this.estimatedRows = sumOf(counted, ({ rows }) => rows);
    this.retainedBytes = (all.length + this.table.metadata.snapshots.length) * ITEM_BYTES;
    // A file that cannot be read fails only the queries that need it.
    if (!this.site.isRemote && files <= ICEBERG_ESTIMATED_FILES_MAX)
      this.estimates = await this.estimate().catch(() => []);
  }

  /** Bounds from the manifests, which count no distinct values. Those come from the largest file. */
  private async estimate(): Promise<ColumnStatistics[]> {
    const { store } = this.site;
    const entries = (await mapFiles(this.data, (manifest) => entriesOf(store, manifest))).flat();
    if (entries.length === 0) return [];
    const largest = entries.reduce((a, b) => (b.rows > a.rows ? b : a));
    const sample = await openEntry(this.site, this.table, largest, this.fields);
    return this.fields.map((field, column) => {
      const share = (sample.statistics(column).distinctCount ?? Number.NaN) / largest.rows;
      const parts = entries.map((entry) => {
        const distinctCount = Math.ceil(share * entry.rows) || undefined;
        return { rows: entry.rows, statistics: { ...entryStatistics(entry, field), distinctCount } };
      });
      return mergeStatistics(parts, this.columns[column].type);
    });
  }
}
