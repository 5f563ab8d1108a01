import { SqlError, SqlState } from "../../errors.ts";
import { LANCE_SCAN_BYTES, ROW_GROUP_ROWS } from "../../limits.ts";
import { mapFiles } from "../../storage/map-files.ts";
import { namingFile } from "../../storage/naming-file.ts";
import { lastPart, type ObjectStore } from "../../storage/object-store.ts";
import type { Field } from "../../types/type.ts";
import type { OpenedFile } from "../format.ts";
import { readMetadata, requireObject } from "../iceberg/files.ts";
import { asLong, asText, Members, parsePlain } from "../members.ts";
import type { AsOf, Site, SnapshotSummary, StoredTable, TableContents } from "../table-format.ts";
import { PARSED_GROWTH } from "./file.ts";
import { LANCE } from "./index.ts";
import {
  Entry,
  findFiles,
  listVersions,
  type Manifest,
  manifestOf,
  type RowSet,
  readManifest,
  type Version,
} from "./manifest.ts";
import type { LanceFragment } from "./read.ts";

const UNIX_SECONDS_2000 = 946_684_800n;
const SCAN_ROWS_MIN = 1024;

function columnsOf({ fields }: Manifest): Field[] {
  return fields.map(({ name, type }) => ({ name, type }));
}

function liveRows(rowSets: readonly RowSet[]): number {
  return rowSets.reduce((sum, { rows, deletions }) => sum + rows - (deletions?.rows ?? 0), 0);
}

function bytesOf(rowSets: readonly RowSet[]): number {
  return rowSets.flatMap(({ files }) => files).reduce((sum, { size }) => sum + size, 0);
}

/** Wide rows, such as embeddings, are scanned fewer at a time. */
function rowsAtOnce(rowSet: RowSet): number {
  const fitting =
    Math.floor((LANCE_SCAN_BYTES * rowSet.rows) / (bytesOf([rowSet]) + 1) / SCAN_ROWS_MIN) * SCAN_ROWS_MIN;
  return Math.min(Math.max(fitting, SCAN_ROWS_MIN), ROW_GROUP_ROWS);
}

async function opened(
  store: ObjectStore,
  rowSet: RowSet,
  { fields }: Manifest,
  columns: readonly Field[],
): Promise<OpenedFile> {
  const found = await findFiles(store, rowSet);
  const step = rowsAtOnce(rowSet);
  const fragmentCount = Math.ceil(rowSet.rows / step);
  return {
    columns,
    estimatedRows: liveRows([rowSet]),
    fragmentCount,
    retainedBytes: 0,
    statistics: () => ({}),
    fragments(_filter, firstOrdinal, counters): LanceFragment[] {
      counters.rowGroups += fragmentCount;
      return Array.from({ length: fragmentCount }, (_, at) => {
        const rows = Math.min(step, rowSet.rows - at * step);
        return { format: LANCE, ordinal: firstOrdinal + at, rows, firstRow: at * step, rowSet: found, fields };
      });
    },
  };
}

function contentsOf(store: ObjectStore, manifest: Manifest): TableContents {
  const columns = columnsOf(manifest);
  const parts = manifest.rowSets.map((rowSet, index) => ({
    index,
    open: () => opened(store, rowSet, manifest, columns),
  }));
  return {
    columns,
    estimatedRows: liveRows(manifest.rowSets),
    retainedBytes: manifest.bytes.length * PARSED_GROWTH,
    statistics: () => ({}),
    parts: async () => parts,
  };
}

/** The version that each tag of the main branch names. */
async function readTags(store: ObjectStore, prefix: string): Promise<Map<string, bigint>> {
  const { objects } = await store.list(`${prefix}_refs/tags/`, (name) => name.endsWith(".json"));
  const tags = await mapFiles(objects, (object) =>
    namingFile(object.key, async (): Promise<[string, bigint][]> => {
      const tag = Members.of(parsePlain(await readMetadata(store, object)));
      return tag.optional("branch", asText)
        ? []
        : [[lastPart(object.key).slice(0, -".json".length), tag.required("version", asLong)]];
    }),
  );
  return new Map(tags.flat());
}

async function summariesOf(
  store: ObjectStore,
  prefix: string,
  versions: readonly Version[],
): Promise<SnapshotSummary[]> {
  const tags = [...(await readTags(store, prefix))];
  return mapFiles(versions, async (version) => {
    const { message, rowSets } = await manifestOf(store, prefix, version);
    const [id, time] = [version.number, message.message(Entry.time)];
    return {
      id,
      parentId: id > 1n ? id - 1n : null,
      sequenceNumber: id,
      committedAt: (time.unsigned(1) - UNIX_SECONDS_2000) * 1_000_000n + time.unsigned(2) / 1000n,
      operation: null,
      isCurrent: version === versions.at(-1),
      refs: tags.flatMap(([name, tagged]) => (tagged === id ? [name] : [])),
      properties: { "total-records": String(liveRows(rowSets)), "total-fragments": String(rowSets.length) },
    };
  });
}

async function chosen(store: ObjectStore, prefix: string, versions: readonly Version[], asOf: AsOf): Promise<Version> {
  let id: bigint | undefined;
  if ("id" in asOf) id = asOf.id;
  else if ("ref" in asOf) id = (await readTags(store, prefix)).get(asOf.ref);
  else id = (await summariesOf(store, prefix, versions)).findLast(({ committedAt }) => committedAt <= asOf.time)?.id;
  const version = versions.find(({ number }) => number === id);
  if (version !== undefined) return version;
  const wanted = "id" in asOf ? `version ${id}` : "ref" in asOf ? `tag "${asOf.ref}"` : "version as old as that";
  throw new SqlError(SqlState.undefinedObject, `Lance dataset has no ${wanted}`, {
    hint: "The function lance_versions lists those that it has.",
  });
}

export async function findDataset({ store }: Site, prefix: string): Promise<StoredTable | undefined> {
  const versions = await listVersions(store, prefix);
  if (versions.length === 0) return undefined;
  const latest = await requireObject(store, versions[versions.length - 1].key);
  return {
    version: [latest.key, latest.version, versions.length].join("\0"),
    async outline() {
      const manifest = await readManifest(store, prefix, latest);
      return {
        columns: columnsOf(manifest),
        estimatedRows: liveRows(manifest.rowSets),
        bytes: bytesOf(manifest.rowSets),
      };
    },
    async open(asOf) {
      if (asOf === undefined) return contentsOf(store, await readManifest(store, prefix, latest));
      return contentsOf(store, await manifestOf(store, prefix, await chosen(store, prefix, versions, asOf)));
    },
    snapshots: () => summariesOf(store, prefix, versions),
  };
}
