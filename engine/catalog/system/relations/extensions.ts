// The one extension, `vector`. Until it is created, its type is listed as a built-in one.
import { VECTOR_EXTENSION, VectorOid } from "../../../types/vector.ts";
import { VECTOR_METHODS } from "../../vector-indexes.ts";
import { Oid } from "../oids.ts";
import { listed, type Providers, type Row } from "../provider.ts";
import type { Snapshot } from "../snapshot.ts";

const { name, version, comment } = VECTOR_EXTENSION;

export const VECTOR_TYPE_OIDS: readonly number[] = [VectorOid.type, VectorOid.array];

export const VECTOR_ACCESS_METHODS = VECTOR_METHODS.map((amname, at) => ({
  oid: VectorOid.firstMethod + at,
  amname,
  amhandler: 0,
  amtype: "i",
}));

export function hasVectorExtension({ listing }: Snapshot): boolean {
  return listing.extensions?.includes(name) ?? false;
}

/** pg_dump leaves out what belongs to an extension. */
export function extensionMembers(snapshot: Snapshot): Row[] {
  if (!hasVectorExtension(snapshot)) return [];
  const member = {
    objsubid: 0,
    refclassid: Oid.pgExtension,
    refobjid: VectorOid.extension,
    refobjsubid: 0,
    deptype: "e",
  };
  return [
    ...VECTOR_TYPE_OIDS.map((objid) => ({ ...member, classid: Oid.pgType, objid })),
    ...VECTOR_ACCESS_METHODS.map(({ oid }) => ({ ...member, classid: Oid.pgAm, objid: oid })),
  ];
}

const CREATED: Row = {
  oid: VectorOid.extension,
  extname: name,
  extowner: Oid.administrator,
  extnamespace: Oid.public,
  extrelocatable: false,
  extversion: version,
};

export const EXTENSIONS: Providers = {
  pg_extension: listed((snapshot) => (hasVectorExtension(snapshot) ? [CREATED] : [])),
  pg_available_extensions: listed((snapshot) => [
    { name, default_version: version, installed_version: hasVectorExtension(snapshot) ? version : null, comment },
  ]),
};
