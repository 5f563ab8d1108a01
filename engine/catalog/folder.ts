import { notSupported, SqlError, toSqlError } from "../errors.ts";
import type { FileFormat, OpenedFile } from "../formats/format.ts";
import { FILE_FORMATS } from "../formats/index.ts";
import { FILES_OPENING_MAX, OPENED_FILES_BYTES_MAX } from "../limits.ts";
import type { ObjectStore } from "../storage/object-store.ts";
import { TEXT } from "../types/type.ts";
import type { RelationDescription } from "./description.ts";
import { FileTable } from "./file-table.ts";
import { type DataFile, type Entry, keyOf, Layout } from "./layout.ts";
import type { Catalog, Glance, Shape, Table } from "./relation.ts";
import { uniteFiles } from "./unite.ts";
import { VersionCache } from "./version-cache.ts";

const PUBLIC = "public";

/** Rejects with the first failure in the order of `files`, so that the same fault is named every time. */
async function mapFiles<T>(files: readonly DataFile[], work: (file: DataFile) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let start = 0; start < files.length; start += FILES_OPENING_MAX) {
    for (const outcome of await Promise.allSettled(files.slice(start, start + FILES_OPENING_MAX).map(work))) {
      if (outcome.status === "rejected") throw outcome.reason;
      results.push(outcome.value);
    }
  }
  return results;
}

/** Runs `read`, and sees to it that a failure names the file. */
async function reading<T>({ object, compressed }: DataFile, read: () => Promise<T>): Promise<T> {
  if (compressed) throw notSupported(`reading the compressed file "${object.key}"`);
  try {
    return await read();
  } catch (thrown) {
    const error = toSqlError(thrown);
    if (error.message.includes(object.key)) throw error;
    const message = `could not read file "${object.key}": ${error.message}`;
    throw Object.assign(SqlError.from({ ...error.fields, message }), { cause: error.cause });
  }
}

function versionOf(files: readonly DataFile[]): string {
  return files.map(({ object }) => `${object.key}\0${object.version}`).join("\0");
}

/**
 * The files of a store, as tables. Every look-up lists the entries that could bear the name, so nothing is ever stale;
 * all that is read from inside a file is kept by its version.
 */
export class FolderCatalog implements Catalog {
  private readonly store: ObjectStore;
  private readonly layout: Layout;
  private readonly cache: VersionCache;

  constructor(store: ObjectStore, formats: readonly FileFormat[] = FILE_FORMATS, cacheBytes = OPENED_FILES_BYTES_MAX) {
    this.store = store;
    this.layout = new Layout(store, formats);
    this.cache = new VersionCache(cacheBytes);
  }

  /** A folder that is a table answers as a schema too, so `sales.orders` outlives the removal of its unlike siblings. */
  async findRelation(schema: string, name: string): Promise<Table | undefined> {
    const files = await this.findFiles(schema, name);
    return files && this.tableOf(schema, name, files);
  }

  async glance(schema: string, name: string): Promise<Glance | undefined> {
    const files = await this.findFiles(schema, name);
    if (files === undefined) return undefined;
    const isCheap = ({ format, object }: DataFile): boolean =>
      format.columnNames === undefined || this.cache.has(`file\0${object.key}`, object.version);
    const shape = async (): Promise<Shape> =>
      files.every(isCheap)
        ? this.tableOf(schema, name, files)
        : { columns: (await this.columnNames(files[0])).map((column) => ({ name: column, type: TEXT })) };
    return { bytes: files.reduce((sum, { object }) => sum + object.size, 0), shape };
  }

  async listRelations(): Promise<readonly RelationDescription[]> {
    const { tables, others } = await this.tablesIn("");
    const names = new Map([[PUBLIC, new Set(tables)]]);
    for (const folder of others) {
      const [schema] = this.layout.namesOf(folder);
      const inside = await this.tablesIn(keyOf(folder));
      names.set(schema, new Set([...(names.get(schema) ?? []), ...inside.tables]));
    }
    return [...names].flatMap(([schema, tables]) =>
      [...tables].sort().map((name) => ({ kind: "table" as const, schema, name })),
    );
  }

  private async findFiles(schema: string, name: string): Promise<readonly DataFile[] | undefined> {
    const top = schema === PUBLIC ? await this.findIn("", name) : undefined;
    if (top !== undefined) return top;
    const folder = (await this.layout.entriesNamed("", schema)).find((entry) => entry.kind === "folder");
    return folder && this.findIn(folder.prefix, name);
  }

  private async findIn(prefix: string, name: string): Promise<readonly DataFile[] | undefined> {
    for (const entry of await this.layout.entriesNamed(prefix, name)) {
      const files = await this.filesOf(entry);
      if (files !== undefined) return files;
    }
    return undefined;
  }

  private tableOf(schema: string, name: string, files: readonly DataFile[]): Promise<Table> {
    return this.cache.get(
      `table\0${schema}\0${name}`,
      versionOf(files),
      async () => new FileTable(schema, name, await this.openAll(files)),
      (table) => table.retainedBytes,
    );
  }

  /** An entry that cannot be read counts as a table, so that a query on it says why. */
  private async tablesIn(prefix: string): Promise<{ tables: string[]; others: Entry[] }> {
    const tables = new Set<string>();
    const others: Entry[] = [];
    for (const entry of await this.layout.entries(prefix)) {
      const [stem, whole] = this.layout.namesOf(entry);
      if (await this.filesOf(entry).then(Boolean, () => true)) tables.add(tables.has(stem) ? whole : stem);
      else others.push(entry);
    }
    return { tables: [...tables], others };
  }

  /** Undefined if the entry is no table. */
  private async filesOf(entry: Entry): Promise<readonly DataFile[] | undefined> {
    if (entry.kind === "file") return [entry];
    if (entry.prefix === `${PUBLIC}/`) return undefined;
    const files = await this.layout.filesUnder(entry.prefix);
    return files?.length && (await this.areAlike(files)) ? files : undefined;
  }

  /** Files that are empty or unreadable have no say. The latter stay in the table, and fail it. */
  private async areAlike(files: readonly DataFile[]): Promise<boolean> {
    if (files.some(({ format }) => format !== files[0].format)) return false;
    const signatures = new Set<string>();
    await mapFiles(files, async (file) => {
      if (signatures.size <= 1)
        await this.signatureOf(file).then(
          (each) => each && signatures.add(each),
          () => {},
        );
    });
    return signatures.size <= 1;
  }

  /** Equal for files with the same column names, in any order. Empty for a file without columns. */
  private async signatureOf(file: DataFile): Promise<string> {
    return (await this.columnNames(file))
      .map((name) => `${name}\0`)
      .sort()
      .join("");
  }

  private columnNames(file: DataFile): Promise<readonly string[]> {
    const { object, format } = file;
    const names = async (): Promise<readonly string[]> =>
      format.columnNames?.(this.store, object) ?? (await this.open(file)).columns.map(({ name }) => name);
    const load = (): Promise<readonly string[]> => reading(file, names);
    return this.cache.get(`names\0${object.key}`, object.version, load, (all) => all.join().length);
  }

  private open(file: DataFile): Promise<OpenedFile> {
    const { object, format } = file;
    const load = (): Promise<OpenedFile> => reading(file, () => format.open(this.store, object));
    return this.cache.get(`file\0${object.key}`, object.version, load, (opened) => opened.retainedBytes);
  }

  private async openAll(files: readonly DataFile[]): Promise<readonly OpenedFile[]> {
    const opened = (await mapFiles(files, (file) => this.open(file))).filter(({ columns }) => columns.length > 0);
    return uniteFiles(files[0].format.unite?.(opened) ?? opened);
  }
}
