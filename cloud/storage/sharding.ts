// Which bucket holds a key. Everything that touches R2 asks here.
import { encodeUtf8 } from "../../engine/types/bytes.ts";
import type { Env } from "../runtime/env.ts";

/** A create-only put decides who commits, so all writers must pick one bucket, whichever others they have bound. */
const UNSHARDED = /(^|\/)manifests\/$/;

export function fnv1a(text: string): number {
  let hash = 0x811c9dc5;
  for (const byte of encodeUtf8(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return hash >>> 0;
}

export function boundBuckets(env: Env): R2Bucket[] {
  return [env.DATA_BUCKET, env.DATA_BUCKET_1, env.DATA_BUCKET_2, env.DATA_BUCKET_3].filter(
    (bucket) => bucket !== undefined,
  );
}

/**
 * The buckets in the order in which to look for `key`. The first is where it is written, by the hash of its prefix up
 * to the last `/`. Then come those where it would have been written when fewer were bound, and then the rest.
 */
export function bucketsFor<Bucket>(key: string, buckets: readonly Bucket[]): Bucket[] {
  const prefix = key.slice(0, key.lastIndexOf("/") + 1);
  const hash = UNSHARDED.test(prefix) ? 0 : fnv1a(prefix);
  const homes = buckets.map((_, fewer) => buckets[hash % (buckets.length - fewer)]);
  return [...new Set([...homes, ...buckets])];
}
