// One store made of several, so that a fragment or a spill file is found by its key alone on any thread.
import { SqlError, SqlState } from "../errors.ts";
import { type Listing, type ObjectInfo, type ObjectStore, writeObject } from "./object-store.ts";

/** `store` has own tables and declarations, and `spill` what a query cannot hold in memory. */
export type Place = "store" | "spill" | `mount:${string}`;

/** A key of the served folder is a relative path, so it never starts as these do. */
export function keyIn(place: Place, key: string): string {
  return `/${place}/${key}`;
}

export class Places implements ObjectStore {
  private readonly folder: ObjectStore;
  private readonly places: ReadonlyMap<string, ObjectStore>;

  /** No place's name may have a `/`. */
  constructor(folder: ObjectStore, places: Iterable<readonly [Place, ObjectStore]>) {
    this.folder = folder;
    this.places = new Map(places);
  }

  async read(object: ObjectInfo, offset: number, into: Uint8Array): Promise<void> {
    const [store, key] = this.route(object.key);
    await store.read({ ...object, key }, offset, into);
  }

  async list(prefix: string, wanted?: (name: string) => boolean, start?: string): Promise<Listing> {
    const [store, within] = this.route(prefix);
    const listing = await store.list(within, wanted, start);
    const place = prefix.slice(0, prefix.length - within.length);
    if (place === "") return listing;
    return {
      objects: listing.objects.map(({ key, size, version }) => ({ key: place + key, size, version })),
      folders: listing.folders.map((folder) => place + folder),
    };
  }

  async folderVersion(prefix: string): Promise<string | undefined> {
    const [store, within] = this.route(prefix);
    return store.folderVersion?.(within);
  }

  async create(key: string, contents: Uint8Array): Promise<boolean> {
    const [store, within] = this.route(key);
    return store.create(within, contents);
  }

  async write(key: string, pieces: AsyncIterable<Uint8Array>, overwrite: boolean): Promise<boolean> {
    const [store, within] = this.route(key);
    return writeObject(store, within, pieces, overwrite);
  }

  async delete(key: string): Promise<void> {
    const [store, within] = this.route(key);
    await store.delete(within);
  }

  private route(key: string): [store: ObjectStore, key: string] {
    if (!key.startsWith("/")) return [this.folder, key];
    const end = key.indexOf("/", 1);
    const store = this.places.get(key.slice(1, end));
    if (store !== undefined) return [store, key.slice(end + 1)];
    throw new SqlError(SqlState.undefinedFile, `could not reach file "${key}": this server has no such place`);
  }
}

/** One place of `places`, as a store of its own. */
export function placeOf(places: ObjectStore, place: Place): ObjectStore {
  const start = keyIn(place, "");
  return {
    read: (object, offset, into) => places.read({ ...object, key: start + object.key }, offset, into),
    create: (key, contents) => places.create(start + key, contents),
    delete: (key) => places.delete(start + key),
    async list(prefix, wanted, nameStart) {
      const { objects, folders } = await places.list(start + prefix, wanted, nameStart);
      return {
        objects: objects.map((object) => ({ ...object, key: object.key.slice(start.length) })),
        folders: folders.map((folder) => folder.slice(start.length)),
      };
    },
  };
}
