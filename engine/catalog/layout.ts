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

/** Entries that show a folder to be more than the sum of its files. */
const TABLE_FORMAT_MARKERS: readonly (readonly [marker: RegExp, feature: string])[] = [
  [/^_delta_log$/, "Delta Lake table"],
  [/\.metadata\.json$/, "Iceberg table"],
  [/^\.hoodie$/, "Hudi table"],
];

const HIVE_PARTITION = /^[^=]+=/;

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
  async entries(prefix: string, wanted: (name: string) => boolean = () => true): Promise<Entry[]> {
    const { objects, folders } = await this.store.list(prefix, (name) => wanted(name) && !HIDDEN.test(name));
    const rank = (file: DataFile): number =>
      file.compressed ? this.formats.length : this.formats.indexOf(file.format);
    const files = this.dataFiles(objects).sort((a, b) => rank(a) - rank(b));
    return [...files, ...folders.map((folder): Folder => ({ kind: "folder", prefix: folder }))];
  }

  /** The entries that answer to `name`. */
  async entriesNamed(prefix: string, name: string): Promise<Entry[]> {
    const start = name.replace(/\/$/, "");
    const near = await this.entries(prefix, (entry) => entry.startsWith(start));
    return near.filter((entry) => this.namesOf(entry).includes(name));
  }

  /** Every data file under a folder, at any depth. Raises 0A000 where their rows alone would not be the table. */
  async filesUnder(prefix: string, depth = 0): Promise<DataFile[]> {
    if (depth > FOLDER_DEPTH_MAX) {
      throw new SqlError(SqlState.programLimitExceeded, `folder "${prefix}" is nested too deeply`, {
        hint: "Look for a link that leads to a folder above it.",
      });
    }
    const { objects, folders } = await this.store.list(prefix);
    const visible = (key: string): boolean => !HIDDEN.test(lastPart(key));
    rejectTableFormats(prefix, [...objects.map(({ key }) => key), ...folders], folders);
    let files = this.dataFiles(objects.filter(({ key }) => visible(key)));
    for (const folder of folders.filter(visible)) files = files.concat(await this.filesUnder(folder, depth + 1));
    return files;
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

function rejectTableFormats(prefix: string, keys: readonly string[], folders: readonly string[]): void {
  const names = keys.map(lastPart);
  for (const [marker, feature] of TABLE_FORMAT_MARKERS) {
    if (names.some((name) => marker.test(name))) throw notSupported(`reading the ${feature} at "${prefix}"`);
  }
  if (folders.some((folder) => HIVE_PARTITION.test(lastPart(folder)))) {
    throw notSupported(`reading the Hive-partitioned folder "${prefix}"`);
  }
}
