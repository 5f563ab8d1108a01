import type { ObjectStore } from "../../engine/storage/object-store.ts";
import { Places } from "../../engine/storage/places.ts";
import type { MountSpec, Source } from "../mounts/spec.ts";
import { openSource } from "../mounts/stores.ts";
import { DiskStore } from "./disk-store.ts";

/** Where the places are. Plain data, from which each thread opens them for itself. */
export interface Locations {
  readonly served: Source;
  readonly store: string;
  readonly mounts: readonly MountSpec[];
}

/** `spill` is the calling thread's own. */
export function openPlaces({ served, store, mounts }: Locations, spill: ObjectStore): ObjectStore {
  return new Places(openSource(served, store), [
    ["store", new DiskStore(store, { secret: true })],
    ["spill", spill],
    ...mounts.flatMap(({ name, source }) => (source ? [[`mount:${name}`, openSource(source, store)] as const] : [])),
  ]);
}
