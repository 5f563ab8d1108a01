// A table's metadata file, in any of the versions 1 to 3.
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { formatTimestamp } from "../../types/datetime/output.ts";
import { UNIX_EPOCH } from "../../types/datetime/timestamp.ts";
import { UTC } from "../../types/datetime/zone.ts";
import { asInt, asListOf, asLong, asMap, asMembers, asText, Members, parsePlain } from "../members.ts";
import { check } from "../parquet/faults.ts";
import type { AsOf } from "../table-format.ts";
import { type IcebergField, parseFields } from "./schema.ts";

const FORMAT_VERSION_MAX = 3;
const NO_SNAPSHOT = -1n;

export interface PartitionField {
  /** Absent for a transform of several columns. */
  readonly sourceId: number | undefined;
  readonly transform: string;
}

export interface Snapshot {
  readonly id: bigint;
  readonly parentId: bigint | null;
  readonly sequenceNumber: bigint;
  /** A timestamptz. */
  readonly committedAt: bigint;
  readonly schemaId: number | undefined;
  /** The path of the manifest list, or in version 1 perhaps those of the manifests. */
  readonly manifests: string | readonly string[];
  readonly summary: Readonly<Record<string, string>>;
}

/** Gives ids to the fields of files that were written without. */
export interface MappedField {
  readonly id: number | undefined;
  readonly names: readonly string[];
  readonly fields: readonly MappedField[];
}

export interface Metadata {
  readonly uuid: string;
  readonly location: string;
  readonly updatedAt: bigint;
  readonly schemas: ReadonlyMap<number, readonly IcebergField[]>;
  readonly currentSchema: readonly IcebergField[];
  readonly specs: ReadonlyMap<number, readonly PartitionField[]>;
  readonly snapshots: readonly Snapshot[];
  readonly current: Snapshot | undefined;
  readonly refs: ReadonlyMap<string, { readonly id: bigint; readonly isBranch: boolean }>;
  /** When each snapshot became the current one. */
  readonly log: readonly { readonly id: bigint; readonly at: bigint }[];
  readonly nameMapping: readonly MappedField[] | undefined;
}

function instantOf(members: Members, name: string): bigint {
  return members.required(name, asLong) * 1000n + UNIX_EPOCH;
}

function parseSnapshot(snapshot: Members): Snapshot {
  if (snapshot.optional("key-id", asText) !== undefined) throw notSupported("Iceberg's encryption");
  return {
    id: snapshot.required("snapshot-id", asLong),
    parentId: snapshot.optional("parent-snapshot-id", asLong) ?? null,
    sequenceNumber: snapshot.optional("sequence-number", asLong) ?? 0n,
    committedAt: instantOf(snapshot, "timestamp-ms"),
    schemaId: snapshot.optional("schema-id", asInt),
    manifests: snapshot.optional("manifest-list", asText) ?? snapshot.required("manifests", asListOf(asText)),
    summary: snapshot.texts("summary"),
  };
}

function parseSchemas(table: Members): Pick<Metadata, "schemas" | "currentSchema"> {
  const listed = table.objects("schemas");
  const all = listed.length > 0 ? listed : [table.required("schema", asMembers)];
  const schemas = new Map(all.map((schema) => [schema.optional("schema-id", asInt) ?? 0, parseFields(schema)]));
  const currentSchema =
    listed.length > 0 ? schemas.get(table.required("current-schema-id", asInt)) : [...schemas.values()][0];
  check(currentSchema !== undefined, "its current schema is missing");
  return { schemas, currentSchema };
}

function parseSpecs(table: Members): Metadata["specs"] {
  const fieldsOf = (fields: readonly Members[]): PartitionField[] =>
    fields.map((field) => ({
      sourceId: field.optional("source-id", asInt),
      transform: field.required("transform", asText),
    }));
  const specs = table.objects("partition-specs");
  if (specs.length === 0) return new Map([[0, fieldsOf(table.objects("partition-spec"))]]);
  return new Map(specs.map((spec) => [spec.required("spec-id", asInt), fieldsOf(spec.objects("fields"))]));
}

function parseRefs(table: Members, current: Snapshot | undefined): Metadata["refs"] {
  const refs = new Map(current ? [["main", { id: current.id, isBranch: true }]] : []);
  for (const [name, value] of table.optional("refs", asMap) ?? []) {
    const ref = Members.of(value);
    const isBranch = ref.required("type", asText) === "branch";
    refs.set(String(name), { id: ref.required("snapshot-id", asLong), isBranch });
  }
  return refs;
}

function parseMapping(fields: readonly Members[]): MappedField[] {
  return fields.map((field) => ({
    id: field.optional("field-id", asInt),
    names: field.required("names", asListOf(asText)),
    fields: parseMapping(field.objects("fields")),
  }));
}

function nameMappingOf(table: Members): Metadata["nameMapping"] {
  const json: string | undefined = table.texts("properties")["schema.name-mapping.default"];
  if (json === undefined) return undefined;
  const fields = asListOf(asMembers)(parsePlain(encodeUtf8(json)));
  check(fields !== undefined, "its name mapping is malformed");
  return parseMapping(fields);
}

/** The caller adds the file's name to errors. */
export function parseMetadata(table: Members): Metadata {
  const version = table.required("format-version", asInt);
  if (version < 1 || version > FORMAT_VERSION_MAX) throw notSupported(`Iceberg's format version ${version}`);
  const snapshots = table.objects("snapshots").map(parseSnapshot);
  const currentId = table.optional("current-snapshot-id", asLong) ?? NO_SNAPSHOT;
  const current = snapshots.find(({ id }) => id === currentId);
  check(current !== undefined || currentId === NO_SNAPSHOT, "its current snapshot is missing");
  const log = table
    .objects("snapshot-log")
    .map((entry) => ({ id: entry.required("snapshot-id", asLong), at: instantOf(entry, "timestamp-ms") }));
  return {
    uuid: table.optional("table-uuid", asText) ?? "",
    location: table.required("location", asText),
    updatedAt: instantOf(table, "last-updated-ms"),
    ...parseSchemas(table),
    specs: parseSpecs(table),
    snapshots,
    current,
    refs: parseRefs(table, current),
    log: log.length === 0 && current ? [{ id: current.id, at: current.committedAt }] : log,
    nameMapping: nameMappingOf(table),
  };
}

function chosenId({ refs, log }: Metadata, asOf: AsOf): bigint | undefined {
  if ("id" in asOf) return asOf.id;
  return "ref" in asOf ? refs.get(asOf.ref)?.id : log.findLast(({ at }) => at <= asOf.time)?.id;
}

function describe(asOf: AsOf): string {
  if ("id" in asOf) return `snapshot ${asOf.id}`;
  return "ref" in asOf ? `branch or tag "${asOf.ref}"` : `snapshot as of ${formatTimestamp(asOf.time, UTC)}`;
}

/** An older snapshot has the columns of its time. A branch has the table's present ones. */
export function chooseSnapshot(
  metadata: Metadata,
  asOf: AsOf | undefined,
): { snapshot: Snapshot | undefined; fields: readonly IcebergField[] } {
  const { snapshots, current, schemas, currentSchema, refs } = metadata;
  if (asOf === undefined) return { snapshot: current, fields: currentSchema };
  const id = chosenId(metadata, asOf);
  const snapshot = snapshots.find((each) => each.id === id);
  if (snapshot === undefined) {
    throw new SqlError(SqlState.undefinedObject, `Iceberg table has no ${describe(asOf)}`, {
      hint: "The function iceberg_snapshots lists those that it has.",
    });
  }
  const isBranch = "ref" in asOf && refs.get(asOf.ref)?.isBranch;
  return { snapshot, fields: (isBranch ? undefined : schemas.get(snapshot.schemaId ?? -1)) ?? currentSchema };
}
