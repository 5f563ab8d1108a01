// Removes spill files: a query's own when it ends, and from an alarm those of any query that is not running.
// The alarm outlives a restart, and also catches what a task wrote after its query was given up.
import { type Env, limitsOf } from "../runtime/env.ts";
import { Meter } from "../runtime/meter.ts";
import { Buckets } from "../storage/buckets.ts";
import { SPILL_ROOT } from "../storage/keys.ts";
import { R2Store } from "../storage/r2-store.ts";
import type { Terms } from "./job.ts";
import { spillFolder } from "./query-store.ts";

const REGION_KEY = "spill region";
const REMOVED_AT_ONCE = 1000;

type Named = Pick<Terms, "region" | "query">;

export class Sweeper {
  private readonly storage: DurableObjectStorage;
  private readonly env: Env;
  private readonly running = new Set<string>();
  private isAlarmSet = false;

  constructor(storage: DurableObjectStorage, env: Env) {
    this.storage = storage;
    this.env = env;
  }

  /** To be awaited before the query writes anything. */
  async begin({ region, query }: Named): Promise<void> {
    this.running.add(query);
    if (this.isAlarmSet) return;
    this.storage.kv.put(REGION_KEY, region);
    await this.setAlarm();
  }

  /** Never rejects: what cannot be removed now is left for the alarm. */
  async end({ region, query }: Named, mayHaveFiles: boolean): Promise<void> {
    this.running.delete(query);
    if (mayHaveFiles) await this.remove(spillFolder(region, query)).catch(() => {});
  }

  /** Comes back for as long as there are queries or files. */
  async alarm(): Promise<void> {
    this.isAlarmSet = false;
    const wasBusy = this.running.size > 0;
    const folder = spillFolder(this.storage.kv.get(REGION_KEY) as string);
    const hadFiles = await this.remove(folder).catch(() => true);
    if (wasBusy || hadFiles) await this.setAlarm();
  }

  private async setAlarm(): Promise<void> {
    this.isAlarmSet = true;
    await this.storage.setAlarm(Date.now() + limitsOf(this.env).sweepMs);
  }

  /** Whether there was anything to remove. */
  private async remove(folder: string): Promise<boolean> {
    const store = new R2Store(new Buckets(this.env, new Meter(limitsOf(this.env))), SPILL_ROOT);
    const keys: string[] = [];
    let hadFiles = false;
    for await (const { key } of store.walk(folder)) {
      if (this.running.has(key.split("/")[1])) continue;
      hadFiles = true;
      if (keys.push(key) === REMOVED_AT_ONCE) await store.deleteAll(keys.splice(0));
    }
    await store.deleteAll(keys);
    return hadFiles;
  }
}
