// Makes the tables of a folder, on disk or in a bucket, tables of the tier.

import type { RelationName } from "../../engine/catalog/description.ts";
import type { FolderCatalog } from "../../engine/catalog/folder.ts";
import type { DataFile } from "../../engine/catalog/layout.ts";
import type { Table } from "../../engine/catalog/relation.ts";
import type { RemoteDefinition } from "../../engine/catalog/remote-store.ts";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { emptyCounters } from "../../engine/formats/format.ts";
import type { WrittenFile } from "../../engine/formats/written.ts";
import { CLOUD_SEGMENT_FILES_MAX, FOLDER_DEPTH_MAX } from "../../engine/limits.ts";
import { mapFiles } from "../../engine/storage/map-files.ts";
import { findObject, type ObjectInfo, type ObjectStore } from "../../engine/storage/object-store.ts";
import { identicalType } from "../../engine/types/type.ts";
import { objectsIn } from "../catalog/plain-data.ts";
import { SEGMENT_FORMAT } from "../catalog/segment.ts";
import { stateOf, type TableEntry, type TableSummary } from "../protocol.ts";
import { commit, stage } from "./commit.ts";
import type { Connection } from "./connection.ts";
import type { Uploader } from "./upload.ts";
import { sendTable } from "./written.ts";

export interface Folder {
  readonly store: ObjectStore;
  /** The folder's prefix in the store. */
  readonly root: string;
  readonly catalog: FolderCatalog;
}

/** A table of files, with the files of each segment; or an own table. */
export type TableFiles = RelationName &
  (
    | { readonly runs: readonly (readonly ObjectInfo[])[] }
    | { readonly definition: RemoteDefinition; readonly written: readonly WrittenFile[] }
  );

export function filesOf(table: TableFiles): readonly { readonly size: number }[] {
  return "runs" in table ? table.runs.flat() : table.written;
}

export interface Published {
  readonly summary: TableSummary;
  readonly wasCurrent: boolean;
}

async function filesUnder(store: ObjectStore, prefix: string, depth = 0): Promise<ObjectInfo[]> {
  if (depth > FOLDER_DEPTH_MAX)
    throw new SqlError(SqlState.programLimitExceeded, `folder "${prefix}" is nested too deeply`);
  const { objects, folders } = await store.list(prefix, (name) => !name.startsWith("."));
  return [objects, ...(await mapFiles(folders, (folder) => filesUnder(store, folder, depth + 1)))].flat();
}

/** Its whole folder, and the data files that its metadata names elsewhere. */
async function filesOfStored({ store }: Folder, table: Table, prefix: string): Promise<ObjectInfo[]> {
  const named = table.history === undefined ? [] : objectsIn(await table.fragments(null, emptyCounters()));
  const outside = new Set(named.map(({ key }) => key).filter((key) => !key.startsWith(prefix)));
  const found = await mapFiles([...outside], (key) => findObject(store, key));
  return [...(await filesUnder(store, prefix)), ...found.filter((object) => object !== undefined)];
}

/** Several runs, if each by itself has the columns of the whole. Types that are detected or widened may differ. */
async function runsOf(
  { catalog }: Folder,
  name: RelationName,
  files: readonly DataFile[],
): Promise<(readonly DataFile[])[]> {
  if (files.length <= CLOUD_SEGMENT_FILES_MAX) return [files];
  const rowOf = ({ columns }: Table) => ({ name: "record", fields: columns }) as const;
  const whole = rowOf(await catalog.tables.open(name, files));
  const runs: DataFile[][] = [];
  for (let start = 0; start < files.length; start += CLOUD_SEGMENT_FILES_MAX) {
    const run = files.slice(start, start + CLOUD_SEGMENT_FILES_MAX);
    if (!identicalType(rowOf(await catalog.tables.open(name, run)), whole)) return [files];
    runs.push(run);
  }
  return runs;
}

/** All that the engine would read of a table. */
export async function findFiles(folder: Folder, { schema, name }: RelationName): Promise<TableFiles> {
  const found = await folder.catalog.locate(schema, name);
  if (found === undefined) throw new SqlError(SqlState.undefinedTable, `table "${name}" has gone`);
  const { key, source } = found;
  if ("version" in source)
    return {
      schema,
      name,
      runs: [await filesOfStored(folder, await folder.catalog.tables.open({ schema, name }, source), key)],
    };
  const runs = await runsOf(folder, { schema, name }, source);
  return { schema, name, runs: runs.map((run) => run.map(({ object }) => object)) };
}

export class Publisher {
  private readonly connection: Connection;
  private readonly folder: Folder;
  private readonly partitionBy: readonly string[];
  private readonly uploader: Uploader | undefined;

  /** Without an uploader, the folder is in the tier's buckets, and its files are registered where they lie. */
  constructor(connection: Connection, folder: Folder, partitionBy: readonly string[], uploader?: Uploader) {
    this.connection = connection;
    this.folder = folder;
    this.partitionBy = partitionBy;
    this.uploader = uploader;
  }

  /** Queries see the table as it was until the one commit at the end. */
  async publish(table: TableFiles, current: TableEntry | undefined): Promise<Published> {
    const { schema, name } = table;
    const definition = "definition" in table ? table.definition : undefined;
    const segments = await this.sendSegments(table);
    // Each is indexed in a request of its own, which has an allowance of its own.
    for (const id of segments.slice(1)) await this.connection.post("describe", { segments: [id] });
    const summary = await this.connection.post<TableSummary>("describe", { segments });
    const entry = { schema, name, segments, definition };
    const wasCurrent = current !== undefined && stateOf(current) === stateOf(entry);
    if (!wasCurrent) await commit(this.connection, [{ kind: "replace", ...entry }]);
    return { summary, wasCurrent };
  }

  private async sendSegments(table: TableFiles): Promise<string[]> {
    const { connection, uploader } = this;
    if ("definition" in table)
      return sendTable(connection, uploader as Uploader, table.definition.layout, table.written);
    const segments: string[] = [];
    for (const run of table.runs)
      segments.push(await this.sendSegment({ schema: table.schema, name: table.name }, run));
    return segments;
  }

  private async sendSegment(name: RelationName, files: readonly ObjectInfo[]): Promise<string> {
    const { connection, folder, uploader } = this;
    const segment = { format: SEGMENT_FORMAT, ...name, root: folder.root, partitionBy: this.partitionBy } as const;
    if (uploader === undefined) return stage(connection, { ...segment, files });
    const sent = await mapFiles(files, (file) => uploader.prepare(file));
    const id = await stage(connection, { ...segment, files: sent.map(({ pushed }) => pushed) });
    await uploader.upload(sent);
    return id;
  }
}
