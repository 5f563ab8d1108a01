// How the catalog reaches functions, which run on any thread and get only their Environment.

import type { Environment } from "../../environment.ts";
import { SNAPSHOTS_KEPT } from "../../limits.ts";
import { decodeUtf8, encodeUtf8 } from "../../types/bytes.ts";
import type { SqlType } from "../../types/type.ts";
import type { SequenceState } from "../activity.ts";
import type { Routines } from "./objects.ts";
import { type Listing, Snapshot } from "./snapshot.ts";

/** JSON in shared memory. Sending it to a thread copies nothing, and a thread reads each only once. */
export interface Parcel {
  readonly id: string;
  readonly json: Uint8Array;
}

/** What a function or a type needs of the catalog. Each includes the names. */
export type CatalogNeed = "names" | "routines" | "sizes" | "commentedColumns" | "sequences";

/** By its name in pg_type. */
export function needOfType(name: string): CatalogNeed | undefined {
  if (/^_?reg(proc|procedure|oper|operator)$/.test(name)) return "routines";
  return /^_?reg(class|namespace|role|type)$/.test(name) ? "names" : undefined;
}

/** For reading and showing its values. */
export function needsOfType(type: SqlType): (CatalogNeed | undefined)[] {
  if (type.name === "array") return needsOfType(type.element);
  if (type.name === "record") return type.fields.flatMap((field) => needsOfType(field.type));
  return type.name.startsWith("reg") ? [needOfType(type.name)] : [];
}

/** Starts empty, and is filled with what a statement turns out to need while it is bound. */
export interface Shipment {
  listing?: Parcel;
  routines?: Parcel;
  /** Bytes, by the table's OID. */
  sizes?: ReadonlyMap<number, number>;
  /** All the column names of each relation that has a comment on one, by its OID. */
  commentedColumns?: ReadonlyMap<number, readonly string[]>;
  /** Where each sequence that the user may read stands, by its OID. */
  sequences?: ReadonlyMap<number, SequenceState>;
}

export function suppliedNeeds(shipment: Shipment): CatalogNeed[] {
  return [
    "names",
    ...(["routines", "sizes", "commentedColumns", "sequences"] as const).filter((need) => shipment[need]),
  ];
}

export function pack(contents: Listing | Routines): Parcel {
  const bytes = encodeUtf8(JSON.stringify(contents));
  const json = new Uint8Array(new SharedArrayBuffer(bytes.length));
  json.set(bytes);
  return { id: crypto.randomUUID(), json };
}

function unpacker<Contents, Result extends object>(build: (contents: Contents) => Result): (parcel: Parcel) => Result {
  const recent = new Map<string, Result>();
  // A running task keeps its own, however many others come by.
  const inUse = new WeakMap<Parcel, Result>();
  return (parcel) => {
    const known = inUse.get(parcel);
    if (known !== undefined) return known;
    const result = recent.get(parcel.id) ?? build(JSON.parse(decodeUtf8(parcel.json.slice())));
    recent.delete(parcel.id);
    recent.set(parcel.id, result);
    if (recent.size > SNAPSHOTS_KEPT) recent.delete(recent.keys().next().value as string);
    inUse.set(parcel, result);
    return result;
  };
}

export const unpackListing = unpacker((listing: Listing) => new Snapshot(listing));

export const unpackRoutines = unpacker((routines: Routines) => ({
  ...routines,
  byOid: new Map(routines.functions.map((routine) => [routine.oid, routine])),
}));

/** Without a session, as in a test of one function, only what is built in exists. */
const builtInsOnly = new WeakMap<Environment, Snapshot>();

export function snapshotOf(environment: Environment): Snapshot {
  const { catalog, database, user } = environment;
  if (catalog?.listing !== undefined) return unpackListing(catalog.listing);
  const listing = { database, user, administrator: user, relations: [], schemas: [], roles: [] };
  if (!builtInsOnly.has(environment)) builtInsOnly.set(environment, new Snapshot(listing));
  return builtInsOnly.get(environment) as Snapshot;
}

export function routinesOf({ catalog }: Environment): ReturnType<typeof unpackRoutines> {
  if (catalog?.routines === undefined) throw new Error("the statement was given no list of functions");
  return unpackRoutines(catalog.routines);
}
