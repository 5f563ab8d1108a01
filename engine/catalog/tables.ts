import type { Shape } from "../formats/format.ts";
import type { AsOf, StoredTable } from "../formats/table-format.ts";
import { LISTINGS_BYTES_MAX, OPENED_FILES_BYTES_MAX } from "../limits.ts";
import type { ObjectStore } from "../storage/object-store.ts";
import { TEXT } from "../types/type.ts";
import type { RelationName } from "./description.ts";
import { bytesOfFiles, FileOpener, versionOfFiles } from "./file-opener.ts";
import { FileTable } from "./file-table.ts";
import type { DataFile } from "./layout.ts";
import { PartedTable } from "./parted-table.ts";
import type { Glance, Table, TableHistory } from "./relation.ts";
import { snapshotList } from "./snapshot-list.ts";
import { VersionCache } from "./version-cache.ts";

/** What a name stands for: like files, or a table with a format of its own. */
export type TableSource = readonly DataFile[] | StoredTable;

/** Roughly the memory that a column's name and type take. */
const COLUMN_BYTES = 96;

function keyOf(what: string, { schema, name }: RelationName): string {
  return `${what}\0${schema}\0${name}`;
}

/** A format's columns refer to all else that it has read. */
function bareShape({ columns, estimatedRows }: Shape): Shape {
  return { columns: columns.map(({ name, type }) => ({ name, type })), estimatedRows };
}

/** Makes tables of sources, and gives the same object for as long as a source is unchanged. */
export class Tables {
  readonly files: FileOpener;
  /** Apart from `cache`, so that opening many files does not push out the little that listing them takes. */
  readonly listings = new VersionCache(LISTINGS_BYTES_MAX);
  private readonly cache: VersionCache;

  constructor(store: ObjectStore, cacheBytes = OPENED_FILES_BYTES_MAX) {
    this.cache = new VersionCache(cacheBytes);
    this.files = new FileOpener(store, this.cache);
  }

  open(name: RelationName, source: TableSource): Promise<Table> {
    if ("version" in source) return this.openStored(name, source);
    const load = async (): Promise<FileTable> =>
      new FileTable(name.schema, name.name, await this.files.openAll(source));
    return this.keep(name, versionOfFiles(source), load);
  }

  keep(name: RelationName, version: string, load: () => Promise<FileTable>): Promise<Table> {
    return this.cache.get(keyOf("table", name), version, load, (table) => table.retainedBytes);
  }

  async glance(name: RelationName, source: TableSource): Promise<Glance> {
    if (!("version" in source)) return this.glanceAtFiles(name, source);
    const load = async (): Promise<Shape & { bytes: number }> => {
      const outline = await source.outline();
      return { ...bareShape(outline), bytes: outline.bytes };
    };
    const outline = this.keepShape(keyOf("outline", name), source.version, load);
    // Asking for the shape tells what is wrong.
    const { bytes } = await outline.catch(() => ({ bytes: 0 }));
    return { bytes, shape: () => outline };
  }

  private openStored(name: RelationName, source: StoredTable, asOf?: AsOf): Promise<Table> {
    const load = async (): Promise<PartedTable> =>
      new PartedTable(name, await source.open(asOf), this.cache, this.historyOf(name, source));
    const key = keyOf(`table ${Object.entries(asOf ?? {})}`, name);
    return this.cache.get(key, source.version, load, (table) => table.retainedBytes, { keepsFaults: false });
  }

  private historyOf(name: RelationName, source: StoredTable): TableHistory | undefined {
    const snapshots = source.snapshots?.bind(source);
    if (snapshots === undefined) return undefined;
    return {
      at: (asOf) => this.openStored(name, source, asOf),
      list: async () => snapshotList(name, await snapshots()),
    };
  }

  private glanceAtFiles(name: RelationName, files: readonly DataFile[]): Glance {
    const needsScan = (): boolean => files.some((file) => this.files.needsScan(file));
    const load = async (): Promise<Shape> =>
      bareShape((files.length === 1 && (await this.files.quickShape(files[0]))) || (await this.open(name, files)));
    const shape = async (typed: boolean): Promise<Shape> => {
      const [key, version] = [keyOf("shape", name), versionOfFiles(files)];
      if (typed || this.listings.has(key, version) || !needsScan()) return this.keepShape(key, version, load);
      return { columns: (await this.files.columnNames(files[0])).map((column) => ({ name: column, type: TEXT })) };
    };
    return { bytes: bytesOfFiles(files), needsScan: needsScan(), shape };
  }

  private keepShape<T extends Shape>(key: string, version: string, load: () => Promise<T>): Promise<T> {
    return this.listings.get(key, version, load, ({ columns }) => columns.length * COLUMN_BYTES);
  }
}
