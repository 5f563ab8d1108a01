import { Worker } from "node:worker_threads";
import { SqlState } from "../../engine/errors.ts";
import { emptyReport, type Frames, type RunningTask, type Task } from "../../engine/exec/task.ts";
import { SharedBudget, sharedCounter } from "./budget.ts";
import { type FromWorker, MAKE_ROOM, type ToWorker, type WorkerSetup } from "./messages.ts";
import { RemoteTask } from "./remote-task.ts";

/** Expressions are compiled and run by recursion, so a worker has a deeper stack than the thread that bound them. */
const STACK_MB = 16;

/** How long a cancelled task has to reach a checkpoint. */
const STOP_GRACE_MS = 150;

type Cause = Error & { readonly code?: string };

/** One worker thread, and the tasks that it has not yet reported as ended. If it dies, they fail. */
class WorkerThread {
  private readonly worker: Worker;
  private readonly budget: SharedBudget;
  private readonly tasks = new Map<number, RemoteTask>();
  private nextId = 0;
  private cause: Cause | undefined;
  /** False from the moment that it is known to be ending. */
  alive = true;

  constructor(script: URL, setup: WorkerSetup, askForRoom: () => void) {
    this.budget = new SharedBudget(setup.allowance, setup.share);
    this.worker = new Worker(script, { workerData: setup, resourceLimits: { stackSizeMb: STACK_MB } })
      .on("message", (message: FromWorker | typeof MAKE_ROOM) =>
        message === MAKE_ROOM ? askForRoom() : this.receive(message),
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

  makeRoom(): void {
    this.worker.postMessage(MAKE_ROOM);
  }

  async terminate(): Promise<void> {
    this.alive = false;
    await this.worker.terminate();
  }

  /** One call of a function or kernel can outlast any wait. Ending the thread ends it, if no other query is there. */
  private abandonIfStuck(id: number): void {
    if (this.tasks.has(id) && [...this.tasks.values()].every((task) => task.over)) void this.terminate();
  }

  private receive(message: FromWorker): void {
    this.tasks.get(message.task)?.receive(message);
    if (message.kind === "end") this.tasks.delete(message.task);
  }

  private bury(): void {
    const { cause } = this;
    this.alive = false;
    this.budget.releaseAll();
    const failure = {
      code: cause?.code === "ERR_WORKER_OUT_OF_MEMORY" ? SqlState.outOfMemory : SqlState.systemError,
      message: "a worker thread ended while it ran this query",
      detail: cause?.message,
      stack: cause?.stack,
    };
    for (const task of [...this.tasks.keys()]) this.receive({ kind: "end", task, report: emptyReport(), failure });
  }
}

/** A place in the pool. When its thread has ended, the next task gets a new one. */
export class WorkerSlot {
  private readonly spawn: () => WorkerThread;
  private thread: WorkerThread;

  constructor(script: URL, setup: Omit<WorkerSetup, "share">, askForRoom: () => void) {
    this.spawn = () => new WorkerThread(script, { ...setup, share: sharedCounter() }, askForRoom);
    this.thread = this.spawn();
  }

  start(task: Task, inputs: readonly Frames[]): RunningTask {
    if (!this.thread.alive) this.thread = this.spawn();
    return this.thread.start(task, inputs);
  }

  makeRoom(): void {
    this.thread.makeRoom();
  }

  /** Ends the thread at once, whatever it is doing. */
  terminate(): Promise<void> {
    return this.thread.terminate();
  }
}
