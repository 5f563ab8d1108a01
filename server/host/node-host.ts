// What the engine gets from Node: a folder as its object store, and worker threads as its task runner.
import { readFile } from "node:fs/promises";
import { startLocalTask } from "../../engine/exec/local-task.ts";
import type { TaskRunner } from "../../engine/exec/task.ts";
import type { ObjectStore } from "../../engine/storage/object-store.ts";
import { loadKernels, type MemoryBudget } from "../../wasm/index.ts";
import { SharedBudget, sharedCounter } from "./budget.ts";
import { type Locations, openPlaces } from "./places.ts";
import { createTaskHost } from "./task-host.ts";
import { WorkerSlot } from "./worker-slot.ts";

export interface HostOptions {
  readonly locations: Locations;
  readonly threads: number;
  readonly memoryBytes: number;
}

export interface Host {
  /** Reaches every place. */
  readonly store: ObjectStore;
  readonly runner: TaskRunner;
  readonly budget: MemoryBudget;
  /** Ends the worker threads. */
  close(): Promise<void>;
}

/** The part of the memory that decoded columns may keep between queries. */
const CACHE_SHARE = 0.5;

/** The build's folder, also when this module runs from its source. */
const BUILD = new URL(import.meta.url.endsWith(".ts") ? "../../dist/" : "../../", import.meta.url);

/** Loads the kernels on the calling thread too. The workers start in the background. */
export async function startHost({ locations, threads, memoryBytes }: HostOptions): Promise<Host> {
  const module = await WebAssembly.compile(await readFile(new URL("colonnade.wasm", BUILD)));
  const allowance = { limitBytes: memoryBytes, used: sharedCounter() };
  const setup = { module, locations, allowance, cacheBytes: (memoryBytes * CACHE_SHARE) / threads };
  const script = new URL("server/host/worker.js", BUILD);
  const askForRoom = (): void => {
    for (const worker of workers) worker.makeRoom();
  };
  const workers: WorkerSlot[] = Array.from({ length: threads }, () => new WorkerSlot(script, setup, askForRoom));
  const budget = new SharedBudget(allowance, sharedCounter(), askForRoom);
  loadKernels(module, memoryBytes, budget);
  const store = openPlaces(locations);
  const host = createTaskHost(store, 0);
  return {
    store,
    budget,
    runner: {
      slots: threads,
      budget,
      start: (slot, task, inputs) =>
        slot === "inline" ? startLocalTask(task, inputs, host) : workers[slot].start(task, inputs),
    },
    close: async () => void (await Promise.all(workers.map((worker) => worker.terminate()))),
  };
}
