export interface ObjectInfo {
  /** A relative path, with `/` between its parts. */
  readonly key: string;
  readonly size: number;
  /** Differs whenever the contents might. Caches are keyed by it. */
  readonly version: string;
}

/** One level of a store. */
export interface Listing {
  readonly objects: readonly ObjectInfo[];
  /** The prefixes one level down, each ending in `/`. */
  readonly folders: readonly string[];
}

/** All the storage that a host gives the engine. Failures are SqlErrors that name the key. */
export interface ObjectStore {
  /** Fills `into` from `offset`. Fails, rather than mix versions, if the object is no longer `object.version`. */
  read(object: ObjectInfo, offset: number, into: Uint8Array): Promise<void>;
  /** `prefix` is empty or ends in `/`. Sorted by key. */
  list(prefix: string): Promise<Listing>;
  /** Writes a whole object, atomically. False, and nothing written, if the key exists. */
  create(key: string, contents: Uint8Array): Promise<boolean>;
  delete(key: string): Promise<void>;
}
