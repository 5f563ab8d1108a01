// What the names in a served folder say: which entries hold data, in what format, and what SQL calls them.
import { notSupported, SqlError, SqlState } from "../errors.ts";
import type { FileFormat } from "../formats/format.ts";
import { FOLDER_DEPTH_MAX } from "../limits.ts";
import type { ObjectInfo, ObjectStore } from "../storage/object-store.ts";
import { toName } from "../types/string/text.ts";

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

const COMPRESSION_SUFFIX = /\.(gz|zst|bz2|xz|lz4)$/i;

/** Dot files, the markers and drafts of Hadoop and Spark, the lock files of Excel, and installed packages. */
const HIDDEN = /^([._]|~\$|node_modules$)/;

/** Sub-folders that show a folder to be more than the sum of its files. */
const TABLE_FORMAT_MARKERS: readonly (readonly [marker: RegExp, kind: string])[] = [
  [/^_delta_log$/, "Delta Lake table"],
  [/^\.hoodie$/, "Hudi table"],
  [/^\w+=/, "Hive-partitioned folder"],
];

function lastPart(key: string): string {
  return key.slice(key.lastIndexOf("/", key.length - 2) + 1).replace(/\/$/, "");
}

export function keyOf(entry: Entry): string {
  return entry.kind === "file" ? entry.object.key : entry.prefix;
}

export class Layout {
  private readonly store: ObjectStore;
  private readonly formats: readonly FileFormat[];

  constructor(store: ObjectStore, formats: readonly FileFormat[]) {
    this.store = store;
    this.formats = formats;
  }

  /** The names that an entry answers to, the shorter first: `orders`, then `orders.csv`. */
  namesOf(entry: Entry): readonly [stem: string, whole: string] {
    const name = lastPart(keyOf(entry));
    return [toName(this.parse(name).stem), toName(entry.kind === "file" ? name : `${name}/`)];
  }

  /** In the order of their claim to a shared stem: files by format, then folders. */
  async entries(prefix: string, name?: string): Promise<Entry[]> {
    const start = name?.replace(/\/$/, "") ?? "";
    // A name answers to its stem, to the whole, or to as much of either as fits in an identifier.
    const isNear = (each: string): boolean =>
      name === undefined || each.length === start.length || each[start.length] === "." || toName(each) !== each;
    const wanted = (each: string): boolean => each.startsWith(start) && isNear(each) && !HIDDEN.test(each);
    const { objects, folders } = await this.store.list(prefix, wanted, start);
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

  /** Undefined if the file is gone. */
  async currentVersion(key: string): Promise<string | undefined> {
    const name = lastPart(key);
    const { objects } = await this.store.list(key.slice(0, -name.length), (each) => each === name, name);
    return objects[0]?.version;
  }

  /**
   * Every data file under a folder, at any depth. A table format, whose files' rows alone would not be the table,
   * raises 0A000 if it is the folder itself, and gives undefined if it is further down.
   */
  async filesUnder(prefix: string, depth = 0): Promise<DataFile[] | undefined> {
    if (depth > FOLDER_DEPTH_MAX) {
      throw new SqlError(SqlState.programLimitExceeded, `folder "${prefix}" is nested too deeply`, {
        hint: "Look for a link that leads to a folder above it.",
      });
    }
    const { objects, folders } = await this.store.list(prefix);
    const visible = (key: string): boolean => !HIDDEN.test(lastPart(key));
    const tableFormat = await this.tableFormatOf(folders);
    if (tableFormat !== undefined) {
      if (depth > 0) return undefined;
      throw notSupported(`reading the ${tableFormat} "${prefix}"`);
    }
    let files = this.dataFiles(objects.filter(({ key }) => visible(key)));
    for (const folder of folders.filter(visible)) {
      const deeper = await this.filesUnder(folder, depth + 1);
      if (deeper === undefined) return undefined;
      files = files.concat(deeper);
    }
    return files;
  }

  private async tableFormatOf(folders: readonly string[]): Promise<string | undefined> {
    const metadata = folders.find((folder) => lastPart(folder) === "metadata");
    const listing = metadata && (await this.store.list(metadata, (name) => name.includes(".metadata.json")));
    if (listing && listing.objects.length > 0) return "Iceberg table";
    return TABLE_FORMAT_MARKERS.find(([marker]) => folders.some((folder) => marker.test(lastPart(folder))))?.[1];
  }

  private dataFiles(objects: readonly ObjectInfo[]): DataFile[] {
    return objects.flatMap((object): DataFile[] => {
      const { format } = this.parse(lastPart(object.key));
      return format ? [{ kind: "file", object, format, compressed: COMPRESSION_SUFFIX.test(object.key) }] : [];
    });
  }

  private parse(name: string): { stem: string; format?: FileFormat } {
    const plain = name.replace(COMPRESSION_SUFFIX, "");
    const dot = plain.lastIndexOf(".");
    const extension = dot > 0 ? plain.slice(dot).toLowerCase() : "";
    const format = this.formats.find(({ extensions }) => extensions.includes(extension));
    return { stem: format ? plain.slice(0, dot) : name, format };
  }
}
