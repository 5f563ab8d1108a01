import type { ObjectStore } from "../../engine/storage/object-store.ts";
import { Places } from "../../engine/storage/places.ts";
import { DiskStore } from "./disk-store.ts";

/** Where the places are. Plain data, from which each thread opens them for itself. */
export interface Locations {
  readonly directory: string;
  readonly store: string;
}

/** `spill` is the calling thread's own. */
export function openPlaces({ directory, store }: Locations, spill: ObjectStore): ObjectStore {
  return new Places(new DiskStore(directory), [
    ["store", new DiskStore(store, { secret: true })],
    ["spill", spill],
  ]);
}
