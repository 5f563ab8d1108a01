import { MOUNT_LISTING_MS_MAX, MOUNT_LISTINGS_KEPT } from "../../engine/limits.ts";

/** An answer is kept this many times as long as it took to get. */
const KEPT_TIMES_COST = 4;

/**
 * Answers from a server, kept just long enough for one statement, or a burst of them, to ask once.
 * What is cheap to ask again is hardly kept at all, so a nearby server's changes show at once.
 */
export class BriefCache<T> {
  private readonly entries = new Map<string, { readonly value: Promise<T>; expires: number }>();

  get(key: string, load: () => Promise<T>): Promise<T> {
    const start = performance.now();
    const known = this.entries.get(key);
    if (known !== undefined && start < known.expires) return known.value;
    for (const [old, { expires }] of this.entries) {
      if (expires > start && this.entries.size < MOUNT_LISTINGS_KEPT) break;
      this.entries.delete(old);
    }
    // One that is still on its way is not waited for beyond its time, since it may hang.
    const entry = { value: load(), expires: start + MOUNT_LISTING_MS_MAX };
    this.entries.delete(key);
    this.entries.set(key, entry);
    entry.value.then(
      () => {
        const now = performance.now();
        entry.expires = now + Math.min(KEPT_TIMES_COST * (now - start), MOUNT_LISTING_MS_MAX);
      },
      () => {
        entry.expires = 0;
      },
    );
    return entry.value;
  }

  clear(): void {
    this.entries.clear();
  }
}
