import { SqlError, SqlState } from "../../engine/errors.ts";
import { type ObjectInfo, type ObjectStore, WRITTEN_ONCE } from "../../engine/storage/object-store.ts";
import { Places } from "../../engine/storage/places.ts";
import type { Env } from "../runtime/env.ts";
import type { Meter } from "../runtime/meter.ts";
import { Buckets } from "./buckets.ts";
import { PUSHED_ROOT, pushedKey, SPILL_ROOT, STORE_ROOT } from "./keys.ts";
import { R2Store } from "./r2-store.ts";

/** A table names the version that it was registered with, so running the query again would not help. */
function adviseRegistering(error: unknown): never {
  if (!(error instanceof SqlError) || error.code !== SqlState.serializationFailure) throw error;
  throw SqlError.from({ ...error.fields, hint: "Run `colonnade cloud register` again." });
}

/** Files that lie in the buckets under their own names, and pushed ones, which their versions tell apart. */
class DataFiles extends R2Store {
  private readonly pushed: R2Store;

  constructor(buckets: Buckets) {
    super(buckets);
    this.pushed = new R2Store(buckets, PUSHED_ROOT);
  }

  override read(object: ObjectInfo, offset: number, into: Uint8Array): Promise<void> {
    const key = pushedKey(object);
    if (key === undefined) return super.read(object, offset, into).catch(adviseRegistering);
    return this.pushed.read({ key, size: object.size, version: WRITTEN_ONCE }, offset, into);
  }
}

/** The engine's store for one invocation. It reads whatever a fragment of a cloud table names. */
export function openStore(env: Env, meter: Meter): ObjectStore {
  const buckets = new Buckets(env, meter);
  return new Places(new DataFiles(buckets), [
    ["store", new R2Store(buckets, STORE_ROOT)],
    ["spill", new R2Store(buckets, SPILL_ROOT)],
  ]);
}

/** Where manifests and segments are. */
export function openOwnStore(env: Env, meter: Meter): R2Store {
  return new R2Store(new Buckets(env, meter), STORE_ROOT);
}
