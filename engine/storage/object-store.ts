import { notSupported, SqlError, SqlState } from "../errors.ts";
import type { Crew } from "../formats/jobs.ts";
import { WHOLE_UPLOAD_BYTES_MAX } from "../limits.ts";
import { concatBytes } from "../types/bytes.ts";

export interface ObjectInfo {
  /** A relative path, with `/` between its parts. */
  readonly key: string;
  readonly size: number;
  /** Differs whenever the contents might. Caches are keyed by it. */
  readonly version: string;
}

/** The version of an object whose key is never used again for other contents. Such an object is read unchecked. */
export const WRITTEN_ONCE = "once";

/** The same promise, for a key that may come back in another table: caches tell the two apart by `origin`. */
export function writtenOnceBy(origin: string): string {
  return `${WRITTEN_ONCE} ${origin}`;
}

export function isWrittenOnce(version: string): boolean {
  return version === WRITTEN_ONCE || version.startsWith(`${WRITTEN_ONCE} `);
}

/** One level of a store. */
export interface Listing {
  readonly objects: readonly ObjectInfo[];
  /** The prefixes one level down, each ending in `/`. */
  readonly folders: readonly string[];
}

/** All the storage that a host gives the engine. Failures are SqlErrors that name the key. */
export interface ObjectStore {
  /** Where the host has threads to spare the caller long work on these objects. */
  readonly crew?: Crew;
  /** Fills `into` from `offset`. Fails, rather than mix versions, if the object is no longer `object.version`. */
  read(object: ObjectInfo, offset: number, into: Uint8Array): Promise<void>;
  /**
   * `prefix` is empty or ends in `/`. Sorted by key.
   * `wanted` picks entries by the last part of their key, without a `/`, which spares a store the work on the others.
   * `start` promises that it picks only names that start so.
   */
  list(prefix: string, wanted?: (name: string) => boolean, start?: string): Promise<Listing>;
  /** Differs whenever the names directly under `prefix` might. Undefined if that cannot be told now. */
  folderVersion?(prefix: string): Promise<string | undefined>;
  /** Writes a whole object, atomically. False, and nothing written, if the key exists. */
  create(key: string, contents: Uint8Array): Promise<boolean>;
  /** Like `create`, a piece at a time. With `overwrite` it takes the place of what is there, atomically too. */
  write?(key: string, pieces: AsyncIterable<Uint8Array>, overwrite: boolean): Promise<boolean>;
  delete(key: string): Promise<void>;
}

/** `ObjectStore.write`, for a store that may only be able to create whole objects. */
export async function writeObject(
  store: ObjectStore,
  key: string,
  pieces: AsyncIterable<Uint8Array>,
  overwrite: boolean,
): Promise<boolean> {
  if (store.write) return store.write(key, pieces, overwrite);
  const held: Uint8Array[] = [];
  let length = 0;
  for await (const piece of pieces) {
    length += piece.length;
    if (length > WHOLE_UPLOAD_BYTES_MAX) {
      const message = `a remote file cannot be written with more than ${WHOLE_UPLOAD_BYTES_MAX} bytes`;
      throw new SqlError(SqlState.programLimitExceeded, message);
    }
    held.push(new Uint8Array(piece));
  }
  const created = await store.create(key, concatBytes(held));
  if (overwrite && !created) throw notSupported("overwriting a remote file");
  return created;
}

/** The last part of a key, or of a folder's prefix. */
export function lastPart(key: string): string {
  return key.slice(key.lastIndexOf("/", key.length - 2) + 1).replace(/\/$/, "");
}

/** The entries that `wanted` picks, as `ObjectStore.list` has it. */
export function narrowListing({ objects, folders }: Listing, wanted: (name: string) => boolean): Listing {
  return {
    objects: objects.filter(({ key }) => wanted(lastPart(key))),
    folders: folders.filter((folder) => wanted(lastPart(folder))),
  };
}

/** The object as it is now, if there is one. */
export async function findObject(store: ObjectStore, key: string): Promise<ObjectInfo | undefined> {
  const name = lastPart(key);
  return (await store.list(key.slice(0, -name.length), (each) => each === name, name)).objects[0];
}

export function objectChanged(key: string): SqlError {
  return new SqlError(SqlState.serializationFailure, `file "${key}" changed while it was being read`, {
    hint: "Run the query again.",
  });
}

export function readPastEnd(key: string): SqlError {
  return new SqlError(SqlState.dataCorrupted, `could not read file "${key}": unexpected end of file`);
}
