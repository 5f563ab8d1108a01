import type { ObjectStore } from "./object-store.ts";

/** The same store, but that no listing shows the folder `prefix`. */
export function hideFolder(store: ObjectStore, prefix: string): ObjectStore {
  return {
    read: (object, offset, into) => store.read(object, offset, into),
    create: (key, contents) => store.create(key, contents),
    delete: (key) => store.delete(key),
    folderVersion: async (within) => store.folderVersion?.(within),
    async list(within, wanted, start) {
      const { objects, folders } = await store.list(within, wanted, start);
      return { objects, folders: folders.filter((folder) => folder !== prefix) };
    },
  };
}
