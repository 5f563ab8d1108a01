// The files that SQL names by their paths.
import { SqlError, SqlState } from "../../errors.ts";
import { adaptColumns } from "../../formats/adapted.ts";
import type { FileFormat, OpenedFile } from "../../formats/format.ts";
import { FILE_FORMATS } from "../../formats/index.ts";
import type { Site } from "../../formats/table-format.ts";
import { mapFiles } from "../../storage/map-files.ts";
import { findObject, type ObjectInfo, type ObjectStore } from "../../storage/object-store.ts";
import { TEXT } from "../../types/type.ts";
import { versionOfFiles } from "../file-opener.ts";
import { FileTable } from "../file-table.ts";
import { hiveTable } from "../hive.ts";
import { asDataFile, type DataFile, Layout } from "../layout.ts";
import { type PartitionColumn, partitionColumn, partitionsOf } from "../partition-values.ts";
import type { Table } from "../relation.ts";
import type { TableSource, Tables } from "../tables.ts";
import { glob } from "./glob.ts";
import { type PathRoot, resolvePath } from "./resolve.ts";

/** The schema of a table of named files. No other can have this name, so no grant applies to it. */
const PATH_SCHEMA = "";

export interface FilesRequest {
  /** Each a file, a folder or a pattern. */
  readonly paths: readonly string[];
  /** Absent to go by the files' extensions. */
  readonly format?: FileFormat;
  /** The name of a column to add, with the path of each row's file. */
  readonly filename?: string;
  /** Whether folders such as `year=2024/` make columns. */
  readonly partitioned: boolean;
  /** Whether every file has a say in the columns, even among so many partitions that only some would. */
  readonly opensAll: boolean;
  /** Differs whenever the options do. */
  readonly variant: string;
}

function withConstants(file: OpenedFile, added: readonly PartitionColumn[], index: number): OpenedFile {
  const columns = [...file.columns];
  const origins: Parameters<typeof adaptColumns>[2][number][] = [...columns.keys()];
  for (const { name, type, values } of added) {
    const stored = columns.findIndex((column) => column.name === name);
    const position = stored < 0 ? columns.length : stored;
    columns[position] = { name, type };
    origins[position] = { value: values[index] };
  }
  return adaptColumns(file, columns, origins);
}

function partitionColumns(files: readonly DataFile[], { columns }: OpenedFile): PartitionColumn[] {
  const paths = files.map(({ object }) => partitionsOf(object.key));
  return [...new Set(paths.flatMap((path) => [...path.keys()]))].flatMap((name) => {
    const [texts, stored] = [paths.map((path) => path.get(name)), columns.find((column) => column.name === name)];
    return stored && texts.includes(undefined) ? [] : partitionColumn(name, texts, stored?.type);
  });
}

function checkOneFormat(files: readonly DataFile[], name: string): void {
  const other = files.find(({ format }) => format !== files[0].format);
  if (other === undefined) return;
  throw new SqlError(SqlState.invalidParameterValue, `"${name}" names files of more than one format`, {
    detail: `"${files[0].object.key}" is ${files[0].format.name}, and "${other.object.key}" is ${other.format.name}.`,
  });
}

export class Paths {
  readonly store: ObjectStore;
  private readonly tables: Tables;
  private readonly places: readonly PathRoot[];

  /** The served folder is the first of `places`. */
  constructor(store: ObjectStore, tables: Tables, places: readonly PathRoot[]) {
    this.store = store;
    this.tables = tables;
    this.places = places;
  }

  /** Of one file, which need not exist. Wildcards stand for themselves. */
  keyOf(path: string): string {
    const { place, parts } = resolvePath(path, this.places);
    if (parts.length > 0) return place.root + parts.join("/");
    throw new SqlError(SqlState.wrongObjectType, `"${path}" is a directory`);
  }

  async open(request: FilesRequest): Promise<Table> {
    const name = { schema: PATH_SCHEMA, name: request.paths.join(", ") };
    const sources = await mapFiles(request.paths, (path) => this.sourceAt(path, request.format));
    const files = sources.flatMap((source) => ("version" in source ? [] : source));
    const stored = sources.find((source) => "version" in source);
    if (stored !== undefined) {
      if (sources.length === 1 && !request.format && !request.filename) return this.tables.open(name, stored);
      throw new SqlError(SqlState.wrongObjectType, `"${name.name}" names a table with a format of its own`, {
        hint: "Name its folder alone, without a function or options: FROM 'folder'.",
      });
    }
    checkOneFormat(files, name.name);
    const isLazy = request.partitioned && !request.opensAll && !request.filename;
    const hive = isLazy && hiveTable(this.siteOf(this.placeOf(files[0].object)), "", files, this.tables.files);
    if (hive) return this.tables.open(name, { ...hive, version: request.variant + hive.version });
    const load = async (): Promise<FileTable> =>
      new FileTable(name.schema, name.name, await this.unite(files, request));
    return this.tables.keep(name, request.variant + versionOfFiles(files), load);
  }

  private siteOf({ root, folders }: PathRoot): Site {
    return { store: this.store, formats: FILE_FORMATS, root, isRemote: folders.length === 0 };
  }

  private placeOf({ key }: ObjectInfo): PathRoot {
    return this.places.find(({ root }) => root !== "" && key.startsWith(root)) ?? this.places[0];
  }

  private pathOf({ object }: DataFile): string {
    const { name, root } = this.placeOf(object);
    return name === undefined ? object.key : `${name}/${object.key.slice(root.length)}`;
  }

  /** A file or folder of the very name comes before the pattern that its name may also be. */
  private async sourceAt(path: string, format: FileFormat | undefined): Promise<TableSource> {
    const { place, parts } = resolvePath(path, this.places);
    const key = place.root + parts.join("/");
    const isPattern = parts.some((part) => /[*?]/.test(part));
    const exact = parts.length === 0 || isPattern ? undefined : await findObject(this.store, key);
    const layout = new Layout(this.siteOf(place));
    const folder = exact || isPattern ? undefined : await layout.contentsOf(parts.length > 0 ? `${key}/` : key);
    if (folder?.kind === "stored") return folder.table;
    const inside = folder?.files.filter((file) => file.format.name === (format ?? file.format).name) ?? [];
    const listed = exact ? [exact] : inside.map(({ object }) => object);
    const objects = listed.length > 0 || parts.length === 0 ? listed : await glob(this.store, place.root, parts);
    const files = objects.flatMap((object) => asDataFile(object, format) ?? []);
    if (files.length > 0) return files;
    if (objects.length === 0) throw new SqlError(SqlState.undefinedFile, `no file matches "${path}"`);
    throw new SqlError(SqlState.wrongObjectType, `could not tell the format of "${path}" from its name`, {
      hint: "Use read_parquet, read_csv, read_json or read_arrow.",
    });
  }

  private async unite(
    all: readonly DataFile[],
    { filename, partitioned }: FilesRequest,
  ): Promise<readonly OpenedFile[]> {
    const hasColumns = await mapFiles(all, async (file) => (await this.tables.files.open(file)).columns.length > 0);
    const files = all.filter((_, at) => hasColumns[at]);
    if (files.length === 0) return [];
    const opened = await this.tables.files.openAll(files);
    const added = partitioned ? partitionColumns(files, opened[0]) : [];
    if (filename !== undefined) {
      if ([...opened[0].columns, ...added].some(({ name }) => name === filename)) {
        throw new SqlError(SqlState.duplicateColumn, `the files have a column "${filename}" already`, {
          hint: "Give the new column another name: filename => 'source'.",
        });
      }
      added.push({ name: filename, type: TEXT, values: files.map((file) => this.pathOf(file)) });
    }
    return added.length === 0 ? opened : opened.map((file, at) => withConstants(file, added, at));
  }
}
