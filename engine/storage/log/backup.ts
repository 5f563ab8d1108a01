// Copies a snapshot into another store. That store is whole at every moment: its manifest is written after its files.
import { SqlError, SqlState } from "../../errors.ts";
import { concatBytes } from "../../types/bytes.ts";
import { ManifestLog } from "../manifests.ts";
import { type ObjectStore, WRITTEN_ONCE } from "../object-store.ts";
import { keyIn } from "../places.ts";
import { filesOf, TABLES_FOLDER } from "../tables/file-keeper.ts";
import { newId } from "../tables/layout.ts";
import { isFile, isFrame, liveRows, type NewFile } from "../tables/part.ts";
import { Rows } from "../tables/rows.ts";
import type { Snapshot } from "../tables/snapshot.ts";
import { type Contents, contentsOf } from "./contents.ts";
import type { StoreDevice } from "./device.ts";
import { groupHeader } from "./groups.ts";
import { encodeCommit, groupBody } from "./records.ts";
import { firstSequenceOf, LOG_FOLDER } from "./writer.ts";

export interface BackupSource {
  readonly snapshot: Snapshot;
  /** Absent for a store of version 1. */
  readonly id: string | undefined;
  readonly device: StoreDevice;
}

export interface BackupReport {
  readonly copiedFiles: number;
  readonly copiedBytes: number;
  /** Those that an earlier backup had copied. */
  readonly keptFiles: number;
}

/** Within a store, wherever the file is now. */
function keyOfCopy(key: string): string {
  return TABLES_FOLDER + key.slice(key.lastIndexOf("/") + 1);
}

function inStore<Some extends NewFile>(part: Some): Some {
  const file = { ...part.file, key: keyIn("store", keyOfCopy(part.file.key)) };
  return { ...part, file, parquet: part.parquet && { codec: part.parquet.codec } };
}

/** A backup has the files that lie in other places too, since the store may remove them there. */
function selfContained(snapshot: Snapshot): Snapshot {
  const tables = Array.from(snapshot.tables, ([id, table]) => {
    const rows = new Rows(table.rows.parts.filter(isFile).map(inStore), table.rows.next);
    return [id, { ...table, rows, detached: table.detached.map(inStore) }] as const;
  });
  return { ...snapshot, tables: new Map(tables) };
}

/** A group of one commit, which adds the rows that are still in frames. */
function carriedGroup({ snapshot, device }: BackupSource): Uint8Array {
  const tables = Array.from(snapshot.tables, ([id, { rows }]) => ({
    id,
    added: rows.parts.filter((part) => isFrame(part) && liveRows(part) > 0),
  }));
  const body = groupBody([encodeCommit({ tables: tables.filter(({ added }) => added.length > 0) }, snapshot)]);
  return concatBytes([groupHeader(0, body, device.crc32), ...body]);
}

function checkTarget(earlier: Contents | undefined, hasLog: boolean, id: string | undefined): void {
  const refuse = (message: string): never => {
    throw new SqlError(SqlState.objectNotInPrerequisiteState, message, { hint: "Back up into an empty folder." });
  };
  if (hasLog || (earlier && earlier.log?.carried === undefined))
    refuse("the target is a store that has been written to");
  if (earlier?.id !== undefined && earlier.id !== id) refuse("the target is a backup of another store");
}

/** `target` must be empty, or an earlier backup of the same store. Files that it has already are not copied again. */
export async function writeBackup(source: BackupSource, target: ObjectStore): Promise<BackupReport> {
  const manifests = new ManifestLog<Contents>(target);
  const earlier = await manifests.newerThan(0);
  const { objects: oldLog } = await target.list(LOG_FOLDER);
  const hasLog = oldLog.some(({ key }) => firstSequenceOf(key) !== undefined);
  checkTarget(earlier?.contents, hasLog, source.id);

  const present = new Map((await target.list(TABLES_FOLDER)).objects.map(({ key, size }) => [key, size]));
  const files = filesOf(source.snapshot);
  const lacking = files.filter(({ key, size }) => present.get(keyOfCopy(key)) !== size);
  for (const { key, size } of lacking) {
    const contents = new Uint8Array(size);
    await source.device.objects.read({ key, size, version: WRITTEN_ONCE }, 0, contents);
    if (present.has(keyOfCopy(key))) await target.delete(keyOfCopy(key));
    await target.create(keyOfCopy(key), contents);
  }
  const carried = `${LOG_FOLDER}${newId()}.rows`;
  await target.create(carried, carriedGroup(source));
  const contents = contentsOf(selfContained(source.snapshot), source.id, { after: 0, through: 0, carried });
  if (!(await manifests.append({ number: (earlier?.number ?? 0) + 1, contents }))) {
    throw new SqlError(SqlState.objectInUse, "another process is writing to the target");
  }

  for (const { key } of files) present.delete(keyOfCopy(key));
  for (const key of [...present.keys(), ...oldLog.map((object) => object.key)]) await target.delete(key);
  const copiedBytes = lacking.reduce((sum, { size }) => sum + size, 0);
  return { copiedFiles: lacking.length, copiedBytes, keptFiles: files.length - lacking.length };
}
