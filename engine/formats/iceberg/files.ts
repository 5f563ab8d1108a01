// From the absolute paths in a table's metadata to keys of the store, and reading whole files by them.
import { VersionCache } from "../../catalog/version-cache.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { ICEBERG_CACHE_BYTES_MAX, TABLE_METADATA_BYTES_MAX } from "../../limits.ts";
import { findObject, type ObjectInfo, type ObjectStore } from "../../storage/object-store.ts";
import { type RangeStore, readRange } from "../../storage/ranges.ts";

/** Gives a path's key, or raises 42501. */
export type Resolver = (path: string) => string;

/** This thread's manifests and bitmaps of deleted rows. */
export const icebergCache = new VersionCache(ICEBERG_CACHE_BYTES_MAX);

/** Writers spell one place in several ways: `file:/a`, `file:///a` and `/a`, or `s3a://` and `s3://`. */
function splitPath(path: string): { authority: string; parts: string[] } {
  const [, scheme = "file", host = "", rest] = /^(?:([a-z][\w+.-]+):(?:\/\/([^/]*))?)?(.*)$/is.exec(path) as string[];
  const isLocal = scheme === "file";
  const parts = `${isLocal ? host : ""}/${rest}`.split("/").filter((part) => part !== "" && part !== ".");
  return { authority: isLocal ? scheme : `${scheme.replace(/^s3[an]$/, "s3")}://${host}`, parts };
}

/**
 * For a table that was written at `location` and now lies at `prefix`: a path is followed as seen from the table,
 * wherever that has been moved, as long as it stays under `root`.
 */
export function relocating(location: string, prefix: string, root: string): Resolver {
  const home = splitPath(location);
  const folders = prefix.slice(root.length).split("/").slice(0, -1);
  return (path) => {
    const { authority, parts } = splitPath(path);
    let shared = 0;
    while (shared < home.parts.length && parts[shared] === home.parts[shared]) shared++;
    const kept = folders.length - (home.parts.length - shared);
    if (authority === home.authority && kept >= 0 && shared < parts.length && !parts.includes("..")) {
      return root + [...folders.slice(0, kept), ...parts.slice(shared)].join("/");
    }
    const message = `path "${path}" of Iceberg table "${prefix}" leads outside the ${root ? "mount" : "served folder"}`;
    throw new SqlError(SqlState.insufficientPrivilege, message, { detail: `The table's location is "${location}".` });
  };
}

export async function requireObject(store: ObjectStore, key: string): Promise<ObjectInfo> {
  const object = await findObject(store, key);
  if (object !== undefined) return object;
  throw new SqlError(SqlState.undefinedFile, `could not read file "${key}": no such file`);
}

export async function readMetadata(
  store: RangeStore,
  object: ObjectInfo,
  start = 0,
  length = object.size,
): Promise<Uint8Array> {
  if (length <= TABLE_METADATA_BYTES_MAX) return readRange(store, object, { start, end: start + length });
  throw new SqlError(SqlState.programLimitExceeded, `it has more than ${TABLE_METADATA_BYTES_MAX} bytes of metadata`);
}

/** For a catalog's tables, whose paths mean what they say. `base` is the URL or path at which `root` lies. */
export function amongPlaces(places: readonly { readonly root: string; readonly base: string }[]): Resolver {
  const homes = places.map(({ root, base }) => ({ root, ...splitPath(base) }));
  return (path) => {
    const { authority, parts } = splitPath(path);
    const home = homes.find(
      (each) => each.authority === authority && each.parts.every((part, at) => part === parts[at]),
    );
    if (home !== undefined && !parts.includes("..")) return home.root + parts.slice(home.parts.length).join("/");
    throw new SqlError(
      SqlState.insufficientPrivilege,
      `path "${path}" leads outside the served folder and the mounts`,
      {
        hint: "Say where the catalog's files lie, by adding storage=s3://BUCKET/PREFIX to the options of its URL.",
      },
    );
  };
}
