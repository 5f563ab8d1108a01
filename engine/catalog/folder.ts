import type { FileFormat } from "../formats/format.ts";
import { FILE_FORMATS } from "../formats/index.ts";
import type { Site } from "../formats/table-format.ts";
import { FOLDERS_REMEMBERED_MAX } from "../limits.ts";
import { mapFiles } from "../storage/map-files.ts";
import { findObject, type ObjectStore } from "../storage/object-store.ts";
import type { RelationDescription } from "./description.ts";
import { hiveTable } from "./hive.ts";
import { type DataFile, type Entry, type Folder, keyOf, Layout, withoutSidecars } from "./layout.ts";
import type { Catalog, Glance, Table } from "./relation.ts";
import { type TableSource, Tables } from "./tables.ts";

const PUBLIC = "public";

/** Roughly the memory that an entry of a folder takes. */
const LISTED_BYTES = 256;

interface Located {
  /** Of the file or folder that is the table. */
  readonly key: string;
  readonly source: TableSource;
}

function describeTables(schema: string, names: Iterable<string>): RelationDescription[] {
  return [...new Set(names)].sort().map((name) => ({ kind: "table", schema, name }));
}

/**
 * The files of a store, as tables. Every look-up lists the entries that could bear the name, so nothing is ever stale;
 * all that is read from inside a file is kept by its version.
 */
export class FolderCatalog implements Catalog {
  readonly tables: Tables;
  private readonly site: Site;
  private readonly layout: Layout;
  /** By a folder's prefix, two of its files that differ: while they are unchanged it is a schema, whatever the rest hold. */
  private readonly unlike = new Map<string, readonly DataFile[]>();
  /** The last listing. Giving the same array again lets callers keep what they derived from it. */
  private listed = { parts: [] as (readonly RelationDescription[])[], all: [] as RelationDescription[] };

  constructor(
    store: ObjectStore,
    formats: readonly FileFormat[] = FILE_FORMATS,
    cacheBytes?: number,
    { root = "", isRemote = false }: Partial<Pick<Site, "root" | "isRemote">> = {},
  ) {
    this.site = { store, formats, root, isRemote };
    this.layout = new Layout(this.site);
    this.tables = new Tables(store, cacheBytes);
  }

  async findRelation(schema: string, name: string): Promise<Table | undefined> {
    const source = await this.findSource(schema, name);
    return source && this.tables.open({ schema, name }, source);
  }

  async glance(schema: string, name: string): Promise<Glance | undefined> {
    const source = await this.findSource(schema, name);
    return source && this.tables.glance({ schema, name }, source);
  }

  async listRelations(): Promise<readonly RelationDescription[]> {
    const { tables, schemas } = await this.tablesIn(this.site.root, PUBLIC);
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

  async findSource(schema: string, name: string): Promise<TableSource | undefined> {
    return (await this.locate(schema, name))?.source;
  }

  /** A folder that is a table answers as a schema too, so `sales.orders` outlives the removal of its unlike siblings. */
  async locate(schema: string, name: string): Promise<Located | undefined> {
    const { root } = this.site;
    const top = schema === PUBLIC ? await this.findIn(root, name) : undefined;
    if (top !== undefined) return top;
    const folder = (await this.layout.entriesNamed(root, schema)).find((entry) => entry.kind === "folder");
    return folder && this.findBelow(folder.prefix, name);
  }

  /** SQL has no names of more levels, so what lies deeper goes by its path with dots. */
  private async findBelow(prefix: string, name: string): Promise<Located | undefined> {
    let found = await this.findIn(prefix, name);
    for (let dot = name.indexOf("."); found === undefined && dot > 0; dot = name.indexOf(".", dot + 1)) {
      const folder = (await this.layout.entriesNamed(prefix, name.slice(0, dot))).find(
        (each) => each.kind === "folder",
      );
      found = folder && (await this.findBelow(folder.prefix, name.slice(dot + 1)));
    }
    return found;
  }

  /** Whether the root itself is a partitioned folder, or a table with a format of its own. */
  isOneTable(): Promise<boolean> {
    return this.layout.isTable(this.site.root);
  }

  /** The root as a table, which it also is if it holds like files. */
  rootSource(): Promise<TableSource | undefined> {
    return this.sourceOf({ kind: "folder", prefix: this.site.root });
  }

  private async findIn(prefix: string, name: string): Promise<Located | undefined> {
    for (const entry of await this.layout.entriesNamed(prefix, name)) {
      const source = await this.sourceOf(entry);
      if (source !== undefined) return { key: keyOf(entry), source };
    }
    return undefined;
  }

  /** An entry that cannot be read counts as a table, so that a query on it says why. */
  private async tablesIn(
    prefix: string,
    schema: string,
  ): Promise<{ tables: readonly RelationDescription[]; schemas: readonly Folder[] }> {
    const version = await this.site.store.folderVersion?.(prefix);
    const keep = <T extends readonly unknown[]>(what: string, more: string, load: () => Promise<T>): Promise<T> =>
      version === undefined
        ? load()
        : this.tables.listings.get(`${what}\0${prefix}`, version + more, load, ({ length }) => length * LISTED_BYTES);
    // Only their names may be used: the files' versions go out of date.
    const entries = await keep("entries", "", () => this.layout.entries(prefix));
    const folders = entries.filter((entry) => entry.kind === "folder");
    const areTables = await mapFiles(folders, (folder) => this.sourceOf(folder).then(Boolean, () => true));
    const schemas = folders.filter((_, at) => !areTables[at]);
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
  private async sourceOf(entry: Entry): Promise<TableSource | undefined> {
    if (entry.kind === "file") return [entry];
    const { prefix } = entry;
    if (prefix === `${this.site.root}${PUBLIC}/` || (await this.areUnchanged(this.unlike.get(prefix))))
      return undefined;
    this.unlike.delete(prefix);
    const contents = await this.layout.contentsOf(prefix);
    if (contents === undefined || contents.kind === "stored") return contents?.table;
    const files = withoutSidecars(contents.files);
    const partitioned = contents.kind === "partitions" && hiveTable(this.site, prefix, files, this.tables.files);
    if (partitioned) return partitioned;
    if (files.length === 0) return undefined;
    const unlike = await this.twoUnlike(files);
    if (unlike === undefined) return files;
    if (this.unlike.size >= FOLDERS_REMEMBERED_MAX) this.unlike.clear();
    this.unlike.set(prefix, unlike);
    return undefined;
  }

  private async areUnchanged(files: readonly DataFile[] | undefined): Promise<boolean> {
    if (files === undefined) return false;
    const now = await Promise.all(files.map(({ object }) => findObject(this.site.store, object.key)));
    return files.every(({ object }, at) => object.version === now[at]?.version);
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
    return (await this.tables.files.columnNames(file))
      .map((name) => `${name}\0`)
      .sort()
      .join("");
  }
}
