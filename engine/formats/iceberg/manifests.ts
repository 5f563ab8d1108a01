// The two layers of Avro between a snapshot and its files.
import { notSupported } from "../../errors.ts";
import { mapFiles } from "../../storage/map-files.ts";
import { namingFile } from "../../storage/naming-file.ts";
import { type ObjectInfo, type ObjectStore, writtenOnceBy } from "../../storage/object-store.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import { readAvro } from "../avro/container.ts";
import {
  asBinary,
  asBoolean,
  asCount,
  asInt,
  asListOf,
  asLong,
  asMap,
  asMembers,
  asText,
  type Members,
  type Plain,
  type PlainMap,
} from "../members.ts";
import { check } from "../parquet/faults.ts";
import { icebergCache, type Resolver, readMetadata, requireObject } from "./files.ts";
import type { Metadata, Snapshot } from "./metadata.ts";

/** A table's metadata, and how to reach what it names. */
export interface LoadedTable {
  /** Of the metadata file. */
  readonly key: string;
  readonly metadata: Metadata;
  readonly resolve: Resolver;
}

/** Of one partition field, over a manifest's files. */
export interface FieldSummary {
  readonly hasNull: boolean;
  readonly mayHaveNaN: boolean;
  readonly lower: Uint8Array | undefined;
  readonly upper: Uint8Array | undefined;
}

export interface Manifest {
  readonly object: ObjectInfo;
  readonly hasDeletes: boolean;
  /** Absent without a manifest list, as are the counts in some of version 1. */
  readonly specId?: number;
  readonly sequenceNumber: bigint;
  readonly summaries: readonly FieldSummary[];
  readonly files?: number;
  readonly rows?: number;
}

export const Content = { data: 0, positionDeletes: 1, equalityDeletes: 2 } as const;

/** A live file of data or deletes. */
export interface Entry {
  readonly content: number;
  /** As written, which is how deletes name it. */
  readonly path: string;
  /** Lowercase. */
  readonly format: string;
  readonly size: number;
  readonly rows: number;
  readonly sequenceNumber: bigint;
  readonly specId: number;
  /** For each field of the spec. */
  readonly partition: readonly Plain[];
  /** By field id. */
  readonly lowerBounds?: PlainMap;
  readonly upperBounds?: PlainMap;
  readonly nullCounts?: PlainMap;
  readonly nanCounts?: PlainMap;
  readonly equalityIds: readonly number[];
  readonly referencedPath?: string;
  /** Where in its Puffin file a deletion vector lies. */
  readonly blob?: { readonly offset: number; readonly length: number };
}

const STATUS_DELETED = 2;

/** Roughly the memory of an entry, and of what it says of one column. */
const ENTRY_BYTES = 1024;
const COLUMN_BYTES = 384;

function liveCount(manifest: Members, ...spellings: string[]): number | undefined {
  const [added, existing] = ["added", "existing"].map((status) =>
    spellings.map((what) => manifest.optional(`${status}_${what}_count`, asCount)).find((count) => count !== undefined),
  );
  return added === undefined || existing === undefined ? undefined : added + existing;
}

function parseManifest(manifest: Members, { metadata, resolve }: LoadedTable): Manifest {
  if (manifest.optional("key_metadata", asBinary)?.length) throw notSupported("Iceberg's encryption");
  return {
    object: {
      key: resolve(manifest.required("manifest_path", asText)),
      size: manifest.required("manifest_length", asCount),
      version: writtenOnceBy(metadata.uuid),
    },
    hasDeletes: (manifest.optional("content", asInt) ?? Content.data) !== Content.data,
    specId: manifest.required("partition_spec_id", asInt),
    sequenceNumber: manifest.optional("sequence_number", asLong) ?? 0n,
    summaries: manifest.objects("partitions").map((summary) => ({
      hasNull: summary.required("contains_null", asBoolean),
      mayHaveNaN: summary.optional("contains_nan", asBoolean) ?? true,
      lower: summary.optional("lower_bound", asBinary),
      upper: summary.optional("upper_bound", asBinary),
    })),
    files: liveCount(manifest, "files", "data_files"),
    rows: liveCount(manifest, "rows"),
  };
}

/** A file cut between two blocks is still valid Avro, so the list is held against the snapshot's own count. */
function checkComplete(manifests: readonly Manifest[], { summary }: Snapshot): void {
  check(manifests.length > 0 || !(Number(summary["total-data-files"]) > 0), "it lists none of the snapshot's files");
}

/** Oldest first. */
export async function manifestsOf(store: ObjectStore, table: LoadedTable, snapshot: Snapshot): Promise<Manifest[]> {
  const { manifests } = snapshot;
  if (typeof manifests !== "string") {
    const objects = await mapFiles(manifests, (path) => requireObject(store, table.resolve(path)));
    return objects.map((object) => ({ object, hasDeletes: false, sequenceNumber: 0n, summaries: [] })).reverse();
  }
  const list = await requireObject(store, table.resolve(manifests));
  return namingFile(list.key, async () => {
    const all = Array.from(readAvro(await readMetadata(store, list)).records, (each) => parseManifest(each, table));
    checkComplete(all, snapshot);
    // Writers put new manifests first, and version 1 has no sequence numbers.
    return all.reverse().sort((a, b) => Number(a.sequenceNumber - b.sequenceNumber));
  });
}

function parseEntry(entry: Members, manifest: Manifest, specId: number): Entry {
  const file = entry.required("data_file", asMembers);
  if (file.optional("key_metadata", asBinary)?.length) throw notSupported("Iceberg's encryption");
  const format = file.required("file_format", asText).toLowerCase();
  const content = file.optional("content", asCount) ?? Content.data;
  const isExpected = content <= Content.equalityDeletes && (content !== Content.data) === manifest.hasDeletes;
  check(isExpected, "it lists a file of the wrong kind");
  const isVector = format === "puffin" && content === Content.positionDeletes;
  const equalityIds = file.optional("equality_ids", asListOf(asInt)) ?? [];
  check(content !== Content.equalityDeletes || equalityIds.length > 0, "an equality delete names no columns");
  return {
    content,
    path: file.required("file_path", asText),
    format,
    size: file.required("file_size_in_bytes", asCount),
    rows: file.required("record_count", asCount),
    sequenceNumber: entry.optional("sequence_number", asLong) ?? manifest.sequenceNumber,
    specId,
    partition: [...(file.optional("partition", asMap)?.values() ?? [])],
    lowerBounds: file.optional("lower_bounds", asMap),
    upperBounds: file.optional("upper_bounds", asMap),
    nullCounts: file.optional("null_value_counts", asMap),
    nanCounts: file.optional("nan_value_counts", asMap),
    equalityIds,
    referencedPath: isVector
      ? file.required("referenced_data_file", asText)
      : file.optional("referenced_data_file", asText),
    blob: isVector
      ? { offset: file.required("content_offset", asCount), length: file.required("content_size_in_bytes", asCount) }
      : undefined,
  };
}

async function readEntries(store: ObjectStore, manifest: Manifest): Promise<Entry[]> {
  const { properties, records } = readAvro(await readMetadata(store, manifest.object));
  const specId = manifest.specId ?? Number(decodeUtf8(properties.get("partition-spec-id") ?? new Uint8Array()));
  const entries: Entry[] = [];
  for (const record of records) {
    if (record.required("status", asInt) !== STATUS_DELETED) entries.push(parseEntry(record, manifest, specId));
  }
  return entries;
}

export function entriesOf(store: ObjectStore, manifest: Manifest): Promise<readonly Entry[]> {
  const { key, version, size } = manifest.object;
  return icebergCache.get(
    key,
    `${version} ${size} ${manifest.sequenceNumber}`,
    () => namingFile(key, () => readEntries(store, manifest)),
    (entries) => entries.reduce((sum, entry) => sum + ENTRY_BYTES + (entry.lowerBounds?.size ?? 0) * COLUMN_BYTES, 0),
  );
}
