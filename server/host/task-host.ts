import { setImmediate } from "node:timers/promises";
import type { TaskHost } from "../../engine/exec/task.ts";
import { ColumnCache } from "../../engine/formats/column-cache.ts";
import type { ObjectStore } from "../../engine/storage/object-store.ts";
import { heap } from "../../wasm/index.ts";

/** How long tasks may keep a thread from its messages. It bounds how late a cancel or a new query is seen. */
const TURN_MS = 2;

/** The kernels must be loaded. */
export function createTaskHost(store: ObjectStore, cacheBytes: number): TaskHost {
  const cache = new ColumnCache(cacheBytes);
  heap.reclaim = () => cache.evictOne();
  let turnEnd = 0;
  return {
    store,
    cache,
    pause() {
      if (performance.now() < turnEnd) return undefined;
      return setImmediate().then(() => {
        turnEnd = performance.now() + TURN_MS;
      });
    },
  };
}
