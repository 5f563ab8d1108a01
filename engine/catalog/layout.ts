// What the names in a served folder say: which entries hold data, in what format, and what SQL calls them.
import { notSupported, SqlError, SqlState } from "../errors.ts";
import type { FileFormat } from "../formats/format.ts";
import { FILE_FORMATS, TABLE_FORMATS } from "../formats/index.ts";
import type { Site, StoredTable } from "../formats/table-format.ts";
import { FOLDER_DEPTH_MAX } from "../limits.ts";
import { mapFiles } from "../storage/map-files.ts";
import { lastPart, type ObjectInfo } from "../storage/object-store.ts";
import { toName } from "../types/string/text.ts";
import { PARTITION_FOLDER } from "./partition-values.ts";

export interface DataFile {
  readonly kind: "file";
  readonly object: ObjectInfo;
  readonly format: FileFormat;
  readonly compressed: boolean;
}

export interface Folder {
  readonly kind: "folder";
  readonly prefix: string;
}

export type Entry = DataFile | Folder;

/** A table with a format of its own, or every data file at any depth. */
export type FolderContents =
  | { readonly kind: "stored"; readonly table: StoredTable }
  | { readonly kind: "files" | "partitions"; readonly files: readonly DataFile[] };

const COMPRESSION_SUFFIX = /\.(gz|zst|bz2|xz|lz4)$/i;

/** Dot files, the markers and drafts of Hadoop and Spark, the lock files of Excel, and installed packages. */
const HIDDEN = /^([._]|~\$|node_modules$)/;

/** What writers put beside a table's files to describe them. */
const SIDECAR = /(^|[/._-])(metadata|manifest|schema|datapackage|dataset_info)\.json$/i;

/** Sub-folders that show a folder to be more than the sum of its files. */
const TABLE_FORMAT_MARKERS: readonly (readonly [marker: RegExp, kind: string])[] = [
  [/^_delta_log$/, "Delta Lake table"],
  [/^\.hoodie$/, "Hudi table"],
];

function parseName(name: string, formats: readonly FileFormat[]): { stem: string; format?: FileFormat } {
  const plain = name.replace(COMPRESSION_SUFFIX, "");
  const dot = plain.lastIndexOf(".");
  const extension = dot > 0 ? plain.slice(dot).toLowerCase() : "";
  const format = formats.find(({ extensions }) => extensions.includes(extension));
  return { stem: format ? plain.slice(0, dot) : name, format };
}

export function isHidden(name: string): boolean {
  return HIDDEN.test(name);
}

/** Undefined if no format is given, and its name tells of none. */
export function asDataFile(object: ObjectInfo, given?: FileFormat, formats = FILE_FORMATS): DataFile | undefined {
  const format = given ?? parseName(lastPart(object.key), formats).format;
  return format && { kind: "file", object, format, compressed: COMPRESSION_SUFFIX.test(object.key) };
}

/** Among files that are all JSON, any may be data. */
export function withoutSidecars(files: readonly DataFile[]): readonly DataFile[] {
  if (files.every(({ object }) => /\.json$/i.test(object.key))) return files;
  return files.filter(({ object }) => !SIDECAR.test(object.key));
}

export function isDataFile(name: string): boolean {
  return parseName(name, FILE_FORMATS).format !== undefined;
}

/** The name of a file or folder without its format's extension, as an identifier. */
export function stemOf(name: string, formats: readonly FileFormat[] = FILE_FORMATS): string {
  const isTable = TABLE_FORMATS.some(({ extension }) => extension && name.endsWith(extension));
  return toName(isTable ? name.slice(0, name.lastIndexOf(".")) : parseName(name, formats).stem);
}

export function keyOf(entry: Entry): string {
  return entry.kind === "file" ? entry.object.key : entry.prefix;
}

export class Layout {
  private readonly site: Site;
  private readonly formats: readonly FileFormat[];

  constructor(site: Site) {
    this.site = site;
    this.formats = site.formats;
  }

  /** The names that an entry answers to, the shorter first: `orders`, then `orders.csv`. */
  namesOf(entry: Entry): readonly [stem: string, whole: string] {
    const name = lastPart(keyOf(entry));
    return [stemOf(name, this.formats), toName(entry.kind === "file" ? name : `${name}/`)];
  }

  /** In the order of their claim to a shared stem: files by format, then folders. */
  async entries(prefix: string, name?: string): Promise<Entry[]> {
    const start = name?.replace(/\/$/, "") ?? "";
    // A name answers to its stem, to the whole, or to as much of either as fits in an identifier.
    const isNear = (each: string): boolean =>
      name === undefined || each.length === start.length || each[start.length] === "." || toName(each) !== each;
    const wanted = (each: string): boolean => each.startsWith(start) && isNear(each) && !HIDDEN.test(each);
    const { objects, folders } = await this.site.store.list(prefix, wanted, start);
    const rank = (file: DataFile): number =>
      file.compressed ? this.formats.length : this.formats.indexOf(file.format);
    const files = this.dataFiles(objects).sort((a, b) => rank(a) - rank(b));
    return [...files, ...folders.map((folder): Folder => ({ kind: "folder", prefix: folder }))];
  }

  /** The entries that answer to `name`. */
  async entriesNamed(prefix: string, name: string): Promise<Entry[]> {
    const near = await this.entries(prefix, name);
    return near.filter((entry) => this.namesOf(entry).includes(name));
  }

  /** Undefined if a table of its own lies further down, which makes the folder a schema. */
  async contentsOf(prefix: string, depth = 0, inPartition = false): Promise<FolderContents | undefined> {
    if (depth > FOLDER_DEPTH_MAX) {
      throw new SqlError(SqlState.programLimitExceeded, `folder "${prefix}" is nested too deeply`, {
        hint: "Look for a link that leads to a folder above it.",
      });
    }
    const { objects, folders } = await this.site.store.list(prefix);
    const table = await this.storedTableAt(prefix, folders.map(lastPart));
    if (table !== undefined) return { kind: "stored", table };
    const isPartition = (folder: string): boolean => PARTITION_FOLDER.test(lastPart(folder));
    const isPartitioned = folders.some(isPartition);
    // The caller needs to know no more than that.
    if (isPartitioned && depth > 0 && !inPartition) return undefined;
    const visible = (key: string): boolean => !HIDDEN.test(lastPart(key));
    const deeper = await mapFiles(
      folders.filter((folder) => visible(folder) || isPartition(folder)),
      (folder) => this.contentsOf(folder, depth + 1, inPartition || isPartition(folder)),
    );
    if (!deeper.every((each) => each !== undefined && each.kind !== "stored")) return undefined;
    const own = this.dataFiles(objects.filter(({ key }) => visible(key)));
    return { kind: isPartitioned ? "partitions" : "files", files: [own, ...deeper.map(({ files }) => files)].flat() };
  }

  /** Whether its sub-folders show the folder to be one table. */
  async isTable(prefix: string): Promise<boolean> {
    const subfolders = (await this.site.store.list(prefix)).folders.map(lastPart);
    return subfolders.some((name) => PARTITION_FOLDER.test(name)) || !!(await this.storedTableAt(prefix, subfolders));
  }

  private async storedTableAt(prefix: string, subfolders: readonly string[]): Promise<StoredTable | undefined> {
    for (const format of TABLE_FORMATS) {
      const table = await format.find(this.site, prefix, subfolders);
      if (table !== undefined) return table;
    }
    const kind = TABLE_FORMAT_MARKERS.find(([marker]) => subfolders.some((name) => marker.test(name)))?.[1];
    if (kind === undefined) return undefined;
    const refuse = (): Promise<never> => Promise.reject(notSupported(`reading the ${kind} "${prefix}"`));
    return { version: kind, open: refuse, outline: refuse };
  }

  private dataFiles(objects: readonly ObjectInfo[]): DataFile[] {
    return objects.flatMap((object) => asDataFile(object, undefined, this.formats) ?? []);
  }
}
