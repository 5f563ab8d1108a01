import { notSupported, SqlError, toSqlError } from "../errors.ts";
import type { FileFormat, OpenedFile, Shape } from "../formats/format.ts";
import { FILE_FORMATS } from "../formats/index.ts";
import { FILES_OPENING_MAX, FOLDERS_REMEMBERED_MAX, LISTINGS_BYTES_MAX, OPENED_FILES_BYTES_MAX } from "../limits.ts";
import type { ObjectStore } from "../storage/object-store.ts";
import { TEXT } from "../types/type.ts";
import type { RelationDescription } from "./description.ts";
import { FileTable } from "./file-table.ts";
import { type DataFile, type Entry, type Folder, keyOf, Layout } from "./layout.ts";
import type { Catalog, Glance, Table } from "./relation.ts";
import { uniteFiles } from "./unite.ts";
import { VersionCache } from "./version-cache.ts";

const PUBLIC = "public";

/** Roughly the memory that an entry of a folder takes, and a column's name and type. */
const LISTED_BYTES = 256;
const COLUMN_BYTES = 96;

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

function describeTables(schema: string, names: Iterable<string>): RelationDescription[] {
  return [...new Set(names)].sort().map((name) => ({ kind: "table", schema, name }));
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
  /** Apart from `cache`, so that opening many files does not push out the little that listing them takes. */
  private readonly listings = new VersionCache(LISTINGS_BYTES_MAX);
  /** By a folder's prefix, two of its files that differ: while they are unchanged it is a schema, whatever the rest hold. */
  private readonly unlike = new Map<string, readonly DataFile[]>();
  /** The last listing. Giving the same array again lets callers keep what they derived from it. */
  private listed = { parts: [] as (readonly RelationDescription[])[], all: [] as RelationDescription[] };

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
    const needsScan = ({ format, object }: DataFile): boolean =>
      format.columnNames !== undefined && !this.cache.has(`file\0${object.key}`, object.version);
    const shape = async (typed: boolean): Promise<Shape> => {
      const [key, version] = [`shape\0${schema}\0${name}`, versionOf(files)];
      if (!typed && !this.listings.has(key, version) && files.some(needsScan)) {
        return { columns: (await this.columnNames(files[0])).map((column) => ({ name: column, type: TEXT })) };
      }
      const load = (): Promise<Shape> => this.shapeOf(schema, name, files);
      return this.listings.get(key, version, load, ({ columns }) => columns.length * COLUMN_BYTES);
    };
    return { bytes: files.reduce((sum, { object }) => sum + object.size, 0), needsScan: files.some(needsScan), shape };
  }

  async listRelations(): Promise<readonly RelationDescription[]> {
    const { tables, schemas } = await this.tablesIn("", PUBLIC);
    const lists = new Map([[PUBLIC, tables]]);
    for (const folder of schemas) {
      const [schema] = this.layout.namesOf(folder);
      const inside = (await this.tablesIn(folder.prefix, schema)).tables;
      const before = lists.get(schema)?.map(({ name }) => name);
      lists.set(schema, before ? describeTables(schema, [...before, ...inside.map(({ name }) => name)]) : inside);
    }
    const parts = [...lists.values()];
    const { parts: earlier } = this.listed;
    if (parts.length !== earlier.length || parts.some((part, at) => part !== earlier[at])) {
      this.listed = { parts, all: parts.flat() };
    }
    return this.listed.all;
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

  private async shapeOf(schema: string, name: string, files: readonly DataFile[]): Promise<Shape> {
    const { columns, estimatedRows } =
      (files.length === 1 && (await this.quickShape(files[0]))) || (await this.tableOf(schema, name, files));
    // A format's columns refer to all else that it has read.
    return { columns: columns.map((column) => ({ name: column.name, type: column.type })), estimatedRows };
  }

  private quickShape(file: DataFile): Promise<Shape | undefined> {
    return reading(file, async () => file.format.shape?.(this.store, file.object));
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
  private async tablesIn(
    prefix: string,
    schema: string,
  ): Promise<{ tables: readonly RelationDescription[]; schemas: readonly Folder[] }> {
    const version = await this.store.folderVersion?.(prefix);
    const keep = <T extends readonly unknown[]>(what: string, more: string, load: () => Promise<T>): Promise<T> =>
      version === undefined
        ? load()
        : this.listings.get(`${what}\0${prefix}`, version + more, load, ({ length }) => length * LISTED_BYTES);
    // Only their names may be used: the files' versions go out of date.
    const entries = await keep("entries", "", () => this.layout.entries(prefix));
    const schemas: Folder[] = [];
    for (const folder of entries.filter((entry) => entry.kind === "folder")) {
      if (!(await this.filesOf(folder).then(Boolean, () => true))) schemas.push(folder);
    }
    const tables = await keep("tables", schemas.map(keyOf).join("\0"), async () =>
      describeTables(
        schema,
        this.tableNames(entries.filter((entry) => entry.kind === "file" || !schemas.includes(entry))),
      ),
    );
    return { tables, schemas };
  }

  private tableNames(entries: readonly Entry[]): Set<string> {
    const names = new Set<string>();
    for (const [stem, whole] of entries.map((entry) => this.layout.namesOf(entry))) {
      names.add(names.has(stem) ? whole : stem);
    }
    return names;
  }

  /** Undefined if the entry is no table. */
  private async filesOf(entry: Entry): Promise<readonly DataFile[] | undefined> {
    if (entry.kind === "file") return [entry];
    const { prefix } = entry;
    if (prefix === `${PUBLIC}/` || (await this.areUnchanged(this.unlike.get(prefix)))) return undefined;
    this.unlike.delete(prefix);
    const files = await this.layout.filesUnder(prefix);
    if (!files?.length) return undefined;
    const unlike = await this.twoUnlike(files);
    if (unlike === undefined) return files;
    if (this.unlike.size >= FOLDERS_REMEMBERED_MAX) this.unlike.clear();
    this.unlike.set(prefix, unlike);
    return undefined;
  }

  private async areUnchanged(files: readonly DataFile[] | undefined): Promise<boolean> {
    if (files === undefined) return false;
    const versions = await Promise.all(files.map(({ object }) => this.layout.currentVersion(object.key)));
    return files.every(({ object }, at) => object.version === versions[at]);
  }

  /** Files that are empty or unreadable have no say. The latter stay in the table, and fail it. */
  private async twoUnlike(files: readonly DataFile[]): Promise<readonly DataFile[] | undefined> {
    const ofOtherFormat = files.find(({ format }) => format !== files[0].format);
    if (ofOtherFormat !== undefined) return [files[0], ofOtherFormat];
    const bySignature = new Map<string, DataFile>();
    await mapFiles(files, async (file) => {
      const signature = bySignature.size <= 1 && (await this.signatureOf(file).catch(() => ""));
      if (signature) bySignature.set(signature, file);
    });
    return bySignature.size > 1 ? [...bySignature.values()].slice(0, 2) : undefined;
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
