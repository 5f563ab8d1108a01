import { Worker } from "node:worker_threads";
import { SqlState } from "../../engine/errors.ts";
import { emptyReport, type Frames, type RunningTask, type Task } from "../../engine/exec/task.ts";
import { SharedBudget } from "./budget.ts";
import type { FromWorker, WorkerSetup } from "./messages.ts";
import { RemoteTask } from "./remote-task.ts";

/** Expressions are compiled and run by recursion, so a worker has a deeper stack than the thread that bound them. */
const STACK_MB = 16;

/** One worker thread. If it dies its tasks fail, and the next task gets a new one. */
export class WorkerSlot {
  private readonly script: URL;
  private readonly setup: WorkerSetup;
  private readonly tasks = new Map<number, RemoteTask>();
  private worker: Worker | undefined;
  private nextId = 0;

  constructor(script: URL, setup: WorkerSetup) {
    this.script = script;
    this.setup = setup;
    this.worker = this.spawn();
  }

  start(task: Task, inputs: readonly Frames[]): RunningTask {
    this.worker ??= this.spawn();
    const { worker } = this;
    const id = this.nextId++;
    const remote = new RemoteTask(id, task, inputs, (message) => worker.postMessage(message));
    this.tasks.set(id, remote);
    return remote;
  }

  /** Ends the thread at once, whatever it is doing. */
  async terminate(): Promise<void> {
    await this.worker?.terminate();
  }

  private spawn(): Worker {
    const worker = new Worker(this.script, { workerData: this.setup, resourceLimits: { stackSizeMb: STACK_MB } });
    let cause: (Error & { code?: string }) | undefined;
    worker.on("message", (message: FromWorker) => this.receive(message));
    worker.on("error", (error) => {
      cause = error;
    });
    worker.on("exit", () => this.bury(cause));
    return worker;
  }

  private receive(message: FromWorker): void {
    this.tasks.get(message.task)?.receive(message);
    if (message.kind === "end") this.tasks.delete(message.task);
  }

  private bury(cause: (Error & { code?: string }) | undefined): void {
    this.worker = undefined;
    const { counters, memoryBytes, thread } = this.setup;
    new SharedBudget(counters, memoryBytes, thread).releaseAll();
    const failure = {
      code: cause?.code === "ERR_WORKER_OUT_OF_MEMORY" ? SqlState.outOfMemory : SqlState.systemError,
      message: "a worker thread ended while it ran this query",
      detail: cause?.message,
      stack: cause?.stack,
    };
    for (const task of [...this.tasks.keys()]) this.receive({ kind: "end", task, report: emptyReport(), failure });
  }
}
