// A segment that no table has is kept, with its files, for as long as it has a lease: before its commit, while its
// files are uploaded, and after its table is replaced, for the queries that are still reading it.
import { readSegment, segmentKey } from "../catalog/segment.ts";
import type { Env } from "../runtime/env.ts";
import type { Meter } from "../runtime/meter.ts";
import { Buckets } from "../storage/buckets.ts";
import { PUSHED_ROOT, pushedKey } from "../storage/keys.ts";
import { openOwnStore } from "../storage/open-store.ts";
import { R2Store } from "../storage/r2-store.ts";

const LEASES = "lease/";

export class Leases {
  private readonly storage: DurableObjectStorage;
  private readonly env: Env;

  constructor(storage: DurableObjectStorage, env: Env) {
    this.storage = storage;
    this.env = env;
  }

  has(id: string): boolean {
    return this.storage.kv.get(LEASES + id) !== undefined;
  }

  /** Takes the place of any lease that they have, and sees to it that the alarm rings at its end. */
  async grant(ids: readonly string[], durationMs: number): Promise<void> {
    if (ids.length === 0) return;
    const end = Date.now() + durationMs;
    for (const id of ids) this.storage.kv.put(LEASES + id, end);
    if (end < ((await this.storage.getAlarm()) ?? Infinity)) await this.storage.setAlarm(end);
  }

  release(ids: readonly string[]): void {
    for (const id of ids) this.storage.kv.delete(LEASES + id);
  }

  /** Removes the segments whose leases have ended, and the pushed files that only they list. Returns both. */
  async sweep(live: ReadonlySet<string>, meter: Meter): Promise<{ segments: string[]; files: string[] }> {
    const now = Date.now();
    const leases = Array.from(this.storage.kv.list<number>({ prefix: LEASES }), ([key, end]) => ({
      id: key.slice(LEASES.length),
      end,
    }));
    const running = leases.filter(({ end }) => end > now);
    const ended = leases.filter(({ end }) => end <= now).map(({ id }) => id);
    const segments = ended.filter((id) => !live.has(id));
    const files = await this.filesOnlyOf(segments, [...live, ...running.map(({ id }) => id)], meter);
    await new R2Store(new Buckets(this.env, meter), PUSHED_ROOT).deleteAll(files);
    await openOwnStore(this.env, meter).deleteAll(segments.map(segmentKey));
    this.release(ended);
    if (running.length > 0) await this.storage.setAlarm(running.reduce((a, { end }) => Math.min(a, end), Infinity));
    return { segments, files };
  }

  private async filesOnlyOf(doomed: readonly string[], kept: readonly string[], meter: Meter): Promise<string[]> {
    const store = openOwnStore(this.env, meter);
    const filesOf = async (id: string): Promise<string[]> =>
      (await readSegment(store, id))?.files.flatMap((file) => pushedKey(file) ?? []) ?? [];
    const files = new Set<string>();
    for (const id of doomed) for (const key of await filesOf(id)) files.add(key);
    for (const id of kept) if (files.size > 0) for (const key of await filesOf(id)) files.delete(key);
    return [...files];
  }
}
