import { SqlError, SqlState } from "../errors.ts";
import { type ObjectStore, writeObject } from "./object-store.ts";

/** The same store, but that the folder `prefix` can be neither listed nor read. */
export function hideFolder(store: ObjectStore, prefix: string): ObjectStore {
  return {
    crew: store.crew,
    async read(object, offset, into) {
      if (!object.key.startsWith(prefix)) return store.read(object, offset, into);
      throw new SqlError(SqlState.insufficientPrivilege, `path "${object.key}" leads into the server's own store`);
    },
    create: (key, contents) => store.create(key, contents),
    write: (key, pieces, overwrite) => writeObject(store, key, pieces, overwrite),
    delete: (key) => store.delete(key),
    folderVersion: async (within) => store.folderVersion?.(within),
    async list(within, wanted, start) {
      if (within.startsWith(prefix)) return { objects: [], folders: [] };
      const { objects, folders } = await store.list(within, wanted, start);
      return { objects, folders: folders.filter((folder) => folder !== prefix) };
    },
  };
}
