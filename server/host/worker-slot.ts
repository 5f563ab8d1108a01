import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { SqlState } from "../../engine/errors.ts";
import { emptyReport, type Frames, type RunningTask, type Task } from "../../engine/exec/task.ts";
import type { Job } from "../../engine/formats/jobs.ts";
import { newShares, releaseShares } from "./budget.ts";
import { errorOf, type FromWorker, type JobEnd, MAKE_ROOM, type ToWorker, type WorkerSetup } from "./messages.ts";
import { RemoteTask } from "./remote-task.ts";
import { removeFolder } from "./spill-folder.ts";

/** Expressions are compiled and run by recursion, so a worker has a deeper stack than the thread that bound them. */
const STACK_MB = 16;

/** How long a cancelled task has to reach a checkpoint. */
const STOP_GRACE_MS = 150;

type Cause = Error & { readonly code?: string };

/** What a worker needs of the others. */
export interface Pool {
  askForRoom(): void;
  /** Whether a thread whose WASM memory has grown to this size should make way for a new one. */
  isBloated(residentBytes: number): boolean;
}

/** One worker thread, and the tasks that it has not yet reported as ended. If it dies, they fail. */
class WorkerThread {
  private readonly worker: Worker;
  private readonly setup: WorkerSetup;
  private readonly pool: Pool;
  private readonly tasks = new Map<number, RemoteTask>();
  readonly jobs = new Map<number, (end: JobEnd) => void>();
  private nextId = 0;
  private cause: Cause | undefined;
  /** False from the moment that it is known to be ending. */
  alive = true;
  /** Of its WASM memory, when its last task ended. */
  residentBytes = 0;

  constructor(script: URL, setup: WorkerSetup, pool: Pool) {
    this.setup = setup;
    this.pool = pool;
    // A program that uses the library may have flags, such as --input-type, that would keep a worker from starting.
    this.worker = new Worker(script, { workerData: setup, execArgv: [], resourceLimits: { stackSizeMb: STACK_MB } })
      .on("message", (message: FromWorker | JobEnd | typeof MAKE_ROOM) =>
        message === MAKE_ROOM ? pool.askForRoom() : this.receive(message),
      )
      .on("error", (error) => {
        this.cause = error;
        this.alive = false;
      })
      .on("exit", () => this.bury());
  }

  start(task: Task, inputs: readonly Frames[]): RunningTask {
    const id = this.nextId++;
    const remote = new RemoteTask(id, task, inputs, {
      send: (message: ToWorker) => this.worker.postMessage(message),
      // Messages that are waiting are read between timers and immediates.
      hurry: () => void setTimeout(() => setImmediate(() => this.abandonIfStuck(id)), STOP_GRACE_MS).unref(),
    });
    this.tasks.set(id, remote);
    return remote;
  }

  async run(job: Job): Promise<unknown> {
    const task = this.nextId++;
    this.worker.postMessage({ kind: "job", task, job } satisfies ToWorker);
    const { result, failure } = await new Promise<JobEnd>((resolve) => this.jobs.set(task, resolve));
    if (failure !== undefined) throw errorOf(failure);
    return result;
  }

  makeRoom(): void {
    this.worker.postMessage(MAKE_ROOM);
  }

  async terminate(): Promise<void> {
    this.alive = false;
    await this.worker.terminate();
  }

  /** One call of a function or kernel can outlast any wait. Ending the thread ends it, if no other query is there. */
  private abandonIfStuck(id: number): void {
    if (this.jobs.size > 0) return;
    if (this.tasks.has(id) && [...this.tasks.values()].every((task) => task.over)) void this.terminate();
  }

  private receive(message: FromWorker | JobEnd): void {
    if (message.kind === "jobEnd") {
      this.jobs.get(message.task)?.(message);
      this.jobs.delete(message.task);
      return;
    }
    this.tasks.get(message.task)?.receive(message);
    if (message.kind !== "end") return;
    this.tasks.delete(message.task);
    this.residentBytes = message.residentBytes;
    if (this.alive && this.tasks.size + this.jobs.size === 0 && this.pool.isBloated(this.residentBytes))
      void this.terminate();
  }

  private bury(): void {
    const { cause } = this;
    this.alive = false;
    removeFolder(this.setup.spillFolder);
    releaseShares(this.setup.allowances, this.setup.shares);
    const failure = {
      code: cause?.code === "ERR_WORKER_OUT_OF_MEMORY" ? SqlState.outOfMemory : SqlState.systemError,
      message: "a worker thread ended while it ran this query",
      detail: cause?.message,
      stack: cause?.stack,
    };
    for (const task of [...this.jobs.keys()]) this.receive({ kind: "jobEnd", task, failure });
    for (const task of [...this.tasks.keys()])
      this.receive({ kind: "end", task, report: emptyReport(), failure, residentBytes: 0 });
  }
}

/** A place in the pool. When its thread has ended, the next task gets a new one. */
export class WorkerSlot {
  private readonly spawn: () => WorkerThread;
  private thread: WorkerThread;

  /** Each thread spills in a folder of its own within the setup's, which goes when the thread does. */
  constructor(script: URL, setup: Omit<WorkerSetup, "shares">, pool: Pool) {
    this.spawn = () =>
      new WorkerThread(
        script,
        { ...setup, shares: newShares(), spillFolder: join(setup.spillFolder, randomUUID()) },
        pool,
      );
    this.thread = this.spawn();
  }

  get residentBytes(): number {
    return this.thread.alive ? this.thread.residentBytes : 0;
  }

  get jobCount(): number {
    return this.thread.jobs.size;
  }

  start(task: Task, inputs: readonly Frames[]): RunningTask {
    return this.living().start(task, inputs);
  }

  run(job: Job): Promise<unknown> {
    return this.living().run(job);
  }

  private living(): WorkerThread {
    if (!this.thread.alive) this.thread = this.spawn();
    return this.thread;
  }

  makeRoom(): void {
    this.thread.makeRoom();
  }

  /** Ends the thread at once, whatever it is doing. */
  terminate(): Promise<void> {
    return this.thread.terminate();
  }
}
