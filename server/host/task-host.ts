import { setImmediate } from "node:timers/promises";
import type { TaskHost } from "../../engine/exec/task.ts";
import { ColumnCache } from "../../engine/formats/column-cache.ts";
import type { ObjectStore } from "../../engine/storage/object-store.ts";
import { heap } from "../../wasm/index.ts";

/** How long tasks may keep a thread from its messages. It bounds how late a cancel or a new query is seen. */
const TURN_MS = 2;

/** How long a task that cannot pause goes without a look at the messages. */
const POLL_MS = 10;

/** The kernels must be loaded. `takeMessages` handles those that have arrived, without waiting. */
export function createTaskHost(store: ObjectStore, cacheBytes: number, takeMessages?: () => void): TaskHost {
  const cache = new ColumnCache(cacheBytes);
  heap.reclaim = () => cache.evictOne();
  let turnEnd = 0;
  let lastPoll = 0;
  return {
    store,
    cache,
    poll() {
      const now = performance.now();
      if (now < Math.max(turnEnd, lastPoll) + POLL_MS) return;
      lastPoll = now;
      takeMessages?.();
    },
    pause() {
      if (performance.now() < turnEnd) return undefined;
      return setImmediate().then(() => {
        turnEnd = performance.now() + TURN_MS;
      });
    },
  };
}
