// What the engine gets from Node: a folder as its object store, and worker threads as its task runner.
import { readFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Admission } from "../../engine/exec/admission.ts";
import { startLocalTask } from "../../engine/exec/local-task.ts";
import { TASK_STOPPED } from "../../engine/exec/run-task.ts";
import type { TaskRunner } from "../../engine/exec/task.ts";
import type { Crew, Job, JobName, JobResult } from "../../engine/formats/jobs.ts";
import type { ObjectStore } from "../../engine/storage/object-store.ts";
import { loadKernels, type MemoryBudget } from "../../wasm/index.ts";
import { allowanceOf, newShares, SharedBudget } from "./budget.ts";
import type { Locations } from "./places.ts";
import { SHARES } from "./quota.ts";
import { reserveSpillFolder } from "./spill-folder.ts";
import { createTaskHost } from "./task-host.ts";
import { type Pool, WorkerSlot } from "./worker-slot.ts";

export interface SpillOptions {
  /** Where the process makes its folder of spill files. */
  readonly spillDir?: string;
  /** Bytes that may be in it. */
  readonly spillLimit?: number;
  /** Bytes that one operator may keep on one thread. */
  readonly workMemory?: number;
}

export interface HostOptions extends SpillOptions {
  readonly locations: Locations;
  readonly threads: number;
  readonly memoryBytes: number;
}

export interface Host {
  /** Reaches every place. */
  readonly store: ObjectStore;
  readonly runner: TaskRunner;
  readonly budget: MemoryBudget;
  /** Ends the worker threads, and removes what is spilled. */
  close(): Promise<void>;
}

/** A new thread takes about this much itself, so replacing one to regain less is no gain. */
const THREAD_BYTES = 32 * 2 ** 20;

/** The build's folder, also when this module runs from its source. */
const BUILD = new URL(import.meta.url.endsWith(".ts") ? "../../dist/" : "../../", import.meta.url);

async function compileKernels(): Promise<WebAssembly.Module> {
  return WebAssembly.compile(await readFile(new URL("colonnade.wasm", BUILD)));
}

/** For a command that opens files, but runs no query. */
export async function loadKernelsAlone(memoryBytes: number): Promise<void> {
  const budget = new SharedBudget(allowanceOf(memoryBytes), newShares().memory);
  loadKernels(await compileKernels(), memoryBytes, budget);
}

/** Gives each job to the thread that has the fewest. None is taken once `isClosed`, lest it start a thread anew. */
function crewOf(workers: readonly WorkerSlot[], isClosed: () => boolean): Crew {
  return {
    size: workers.length,
    async run<Name extends JobName>(job: Job<Name>): Promise<JobResult<Name>> {
      if (isClosed()) throw TASK_STOPPED;
      const idlest = workers.reduce((best, each) => (each.jobCount < best.jobCount ? each : best));
      return (await idlest.run(job)) as JobResult<Name>;
    },
  };
}

/** Loads the kernels on the calling thread too. The workers start in the background. */
export async function startHost(options: HostOptions): Promise<Host> {
  const { locations, threads, memoryBytes, spillDir = tmpdir(), spillLimit = Number.MAX_SAFE_INTEGER } = options;
  const module = await compileKernels();
  const folder = reserveSpillFolder(spillDir);
  const allowances = {
    memory: allowanceOf(memoryBytes),
    quota: allowanceOf(memoryBytes * SHARES.quota),
    disk: allowanceOf(spillLimit),
  };
  const common = { locations, allowances, operatorBytesMax: options.workMemory ?? Infinity };
  const setup = {
    ...common,
    module,
    spillFolder: folder.path,
    cacheBytes: (memoryBytes * SHARES.cache) / threads,
    quotaBytes: memoryBytes * (threads === 1 ? SHARES.onlyWorker : SHARES.worker),
  };
  const pool: Pool = {
    askForRoom() {
      for (const worker of workers) worker.makeRoom();
    },
    isBloated: (bytes) =>
      bytes > memoryBytes / threads + THREAD_BYTES &&
      workers.reduce((sum, worker) => sum + worker.residentBytes, 0) > memoryBytes,
  };
  const script = new URL("server/host/worker.js", BUILD);
  const workers: WorkerSlot[] = Array.from({ length: threads }, () => new WorkerSlot(script, setup, pool));
  const shares = newShares();
  const budget = new SharedBudget(allowances.memory, shares.memory, pool.askForRoom);
  loadKernels(module, memoryBytes, budget);
  const own = {
    shares,
    cacheBytes: 0,
    quotaBytes: memoryBytes * SHARES.sockets,
    spillFolder: join(folder.path, "main"),
  };
  const host = createTaskHost({ ...common, ...own }, budget);
  let isClosed = false;
  return {
    store: Object.assign(host.store, { crew: crewOf(workers, () => isClosed) }),
    budget,
    runner: {
      slots: threads,
      budget,
      spill: host.spill,
      admission: new Admission(memoryBytes * SHARES.working, budget),
      start: (slot, task, inputs) =>
        slot === "inline" ? startLocalTask(task, inputs, host) : workers[slot].start(task, inputs),
    },
    async close() {
      isClosed = true;
      await Promise.all(workers.map((worker) => worker.terminate()));
      folder.remove();
    },
  };
}
