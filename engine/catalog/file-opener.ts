import { notSupported } from "../errors.ts";
import type { OpenedFile, Shape } from "../formats/format.ts";
import { UNPACKABLE_SUFFIX } from "../formats/unpack/index.ts";
import { mapFiles } from "../storage/map-files.ts";
import { namingFile } from "../storage/naming-file.ts";
import type { ObjectStore } from "../storage/object-store.ts";
import type { DataFile } from "./layout.ts";
import { uniteFiles } from "./unite.ts";
import type { VersionCache } from "./version-cache.ts";

async function reading<T>({ object, format, compressed }: DataFile, read: () => Promise<T>): Promise<T> {
  if (compressed && !(format.unpacks && UNPACKABLE_SUFFIX.test(object.key)))
    throw notSupported(`reading the compressed file "${object.key}"`);
  return namingFile(object.key, read);
}

function keyOf(what: string, { object, format }: DataFile): string {
  return `${what}\0${object.key}\0${format.name}${format.variant ?? ""}`;
}

export function versionOfFiles(files: readonly DataFile[]): string {
  return files.map(({ object, format }) => `${object.key}\0${object.version}${format.variant ?? ""}`).join("\0");
}

export function bytesOfFiles(files: readonly DataFile[]): number {
  return files.reduce((sum, { object }) => sum + object.size, 0);
}

/** Opens data files, and keeps what it learns by their versions. A failure names the file. */
export class FileOpener {
  private readonly store: ObjectStore;
  private readonly cache: VersionCache;

  constructor(store: ObjectStore, cache: VersionCache) {
    this.store = store;
    this.cache = cache;
  }

  /** Whether its columns' types are known only after a scan that has yet to be made. */
  needsScan(file: DataFile): boolean {
    const { object, format } = file;
    return format.columnNames !== undefined && !this.cache.has(keyOf("file", file), object.version);
  }

  quickShape(file: DataFile): Promise<Shape | undefined> {
    return reading(file, async () => file.format.shape?.(this.store, file.object));
  }

  columnNames(file: DataFile): Promise<readonly string[]> {
    const { object, format } = file;
    const names = async (): Promise<readonly string[]> =>
      format.columnNames?.(this.store, object) ?? (await this.open(file)).columns.map(({ name }) => name);
    const load = (): Promise<readonly string[]> => reading(file, names);
    return this.cache.get(keyOf("names", file), object.version, load, (all) => all.join().length);
  }

  open(file: DataFile): Promise<OpenedFile> {
    const { object, format } = file;
    const load = (): Promise<OpenedFile> => reading(file, () => format.open(this.store, object));
    return this.cache.get(keyOf("file", file), object.version, load, (opened) => opened.retainedBytes);
  }

  /** With equal columns. Files that have none are left out. */
  async openAll(files: readonly DataFile[]): Promise<readonly OpenedFile[]> {
    const opened = (await mapFiles(files, (file) => this.open(file))).filter(({ columns }) => columns.length > 0);
    return uniteFiles(files[0].format.unite?.(opened) ?? opened);
  }
}
