import type { ObjectStore } from "../../engine/storage/object-store.ts";
import { DiskStore } from "../host/disk-store.ts";
import type { HttpSource, S3Source, Source } from "./spec.ts";

async function openRemote(source: S3Source | HttpSource): Promise<ObjectStore> {
  return source.kind === "s3"
    ? new (await import("./s3-store.ts")).S3Store(source)
    : new (await import("./http-store.ts")).HttpStore(source);
}

/** The code for a remote one is loaded at its first use. One on disk never reaches the folder `excluded`. */
export function openSource(source: Source, excluded?: string): ObjectStore {
  if (source.kind === "disk") return new DiskStore(source.path, { excluded });
  let opening: Promise<ObjectStore> | undefined;
  const store = (): Promise<ObjectStore> => {
    opening ??= openRemote(source);
    return opening;
  };
  return {
    read: async (object, offset, into) => (await store()).read(object, offset, into),
    list: async (prefix, wanted, start) => (await store()).list(prefix, wanted, start),
    create: async (key, contents) => (await store()).create(key, contents),
    delete: async (key) => (await store()).delete(key),
  };
}
