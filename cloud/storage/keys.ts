// Where the tier keeps what in the buckets. docs/cloud.md has the layout.
import type { ObjectInfo } from "../../engine/storage/object-store.ts";

/** All that the tier writes is under it. The rest of a bucket is its owner's, and is only ever read. */
export const OWN_ROOT = "colonnade/";

/** Manifests and segments. */
export const STORE_ROOT = `${OWN_ROOT}store/`;
export const SPILL_ROOT = `${OWN_ROOT}spill/`;
export const PUSHED_ROOT = `${OWN_ROOT}files/`;

const PUSHED = "sha256:";

/** The version of a pushed file whose contents have this digest. */
export function pushedVersion(digest: string): string {
  return PUSHED + digest;
}

/** Undefined unless the file was pushed. */
export function digestOf({ version }: ObjectInfo): string | undefined {
  return version.startsWith(PUSHED) ? version.slice(PUSHED.length) : undefined;
}

/** Under PUSHED_ROOT. Each version of a file has a key of its own, so a push never disturbs a query. */
export function pushedKey(file: ObjectInfo): string | undefined {
  const digest = digestOf(file);
  return digest && `${digest}/${file.key}`;
}
