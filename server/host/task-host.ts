import { setImmediate } from "node:timers/promises";
import { spillSpace } from "../../engine/exec/spill/space.ts";
import type { TaskHost } from "../../engine/exec/task.ts";
import { ColumnCache } from "../../engine/formats/column-cache.ts";
import { heap, type MemoryBudget } from "../../wasm/index.ts";
import { type Allowance, type Resources, SharedBudget, type SharedCounter } from "./budget.ts";
import { type Locations, openPlaces } from "./places.ts";
import { SHARES, ThreadQuota } from "./quota.ts";
import { SpillStore } from "./spill-store.ts";

/** What one thread has of the host. Plain data. */
export interface ThreadSetup {
  readonly locations: Locations;
  readonly allowances: Resources<Allowance>;
  readonly shares: Resources<SharedCounter>;
  readonly cacheBytes: number;
  /** The most of the quota that it may have. */
  readonly quotaBytes: number;
  readonly operatorBytesMax: number;
  readonly spillFolder: string;
}

/** What only a worker can do, since it may block. */
export interface Waiting {
  /** Handles the messages that have arrived, without waiting. */
  takeMessages(): void;
  /** Gives other threads a moment to free memory. False if they have had long enough. */
  awaitRoom(): boolean;
}

/** How long tasks may keep a thread from its messages. It bounds how late a cancel or a new query is seen. */
const TURN_MS = 2;

/** How long a task that cannot pause goes without a look at the messages. */
const POLL_MS = 10;

/** The kernels must be loaded, with `budget`. */
export function createTaskHost(setup: ThreadSetup, budget: MemoryBudget, waiting?: Waiting): TaskHost {
  const { locations, allowances, shares, cacheBytes, quotaBytes, operatorBytesMax, spillFolder } = setup;
  const store = openPlaces(locations, new SpillStore(spillFolder, new SharedBudget(allowances.disk, shares.disk)));
  const cache = new ColumnCache(cacheBytes);
  const shared = new SharedBudget(allowances.quota, shares.quota);
  const quota = new ThreadQuota(shared, budget, cache, quotaBytes, allowances.memory.limitBytes * SHARES.cacheBeside);
  heap.reclaim = () => cache.evictOne() || waiting?.awaitRoom() === true;
  let turnEnd = 0;
  let lastPoll = 0;
  return {
    store,
    cache,
    spill: spillSpace(store, quota, quotaBytes, operatorBytesMax),
    poll() {
      const now = performance.now();
      if (now < Math.max(turnEnd, lastPoll) + POLL_MS) return;
      lastPoll = now;
      waiting?.takeMessages();
    },
    pause() {
      if (performance.now() < turnEnd) return undefined;
      return setImmediate().then(() => {
        turnEnd = performance.now() + TURN_MS;
      });
    },
  };
}
