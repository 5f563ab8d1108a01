import { Channel, SendWindow } from "../../engine/exec/channel.ts";
import { outputBytes } from "../../engine/exec/local-task.ts";
import { TASK_STOPPED } from "../../engine/exec/run-task.ts";
import type { Frames, RunningTask, Task, TaskOutput, TaskReport } from "../../engine/exec/task.ts";
import { STREAM_WINDOW_BYTES } from "../../engine/limits.ts";
import { errorOf, type Failure, type FromWorker, failureOf, receipts, type ToWorker } from "./messages.ts";

export interface WorkerLink {
  send(message: ToWorker): void;
  /** The task is being stopped urgently. */
  hurry(): void;
}

/** The pool's end of a task on a worker: feeds it its inputs and queues its outputs, each within a window. */
export class RemoteTask implements RunningTask {
  readonly outputs: Channel<TaskOutput>;
  readonly report: Promise<TaskReport>;
  private readonly id: number;
  private readonly send: (message: ToWorker) => void;
  private readonly hurry: () => void;
  private readonly windows: readonly SendWindow[];
  private resolveReport!: (report: TaskReport) => void;
  /** Stopped or ended. */
  over = false;

  constructor(id: number, work: Task, inputs: readonly Frames[], { send, hurry }: WorkerLink) {
    this.id = id;
    this.hurry = hurry;
    this.send = send;
    const read = receipts((bytes) => this.over || send({ kind: "outputRead", task: id, bytes }));
    this.outputs = new Channel((output) => read(outputBytes(output)));
    this.report = new Promise((resolve) => {
      this.resolveReport = resolve;
    });
    this.windows = inputs.map(() => new SendWindow(STREAM_WINDOW_BYTES));
    send({ kind: "start", task: id, work, inputs: inputs.length });
    for (const [input, frames] of inputs.entries()) void this.feed(input, frames);
  }

  stop(urgently = false): void {
    if (this.over) return;
    if (urgently) this.hurry();
    this.send({ kind: "stop", task: this.id });
    this.outputs.fail(TASK_STOPPED);
    this.finish();
  }

  receive(message: FromWorker): void {
    if (message.kind === "output") {
      this.outputs.push(message.output);
    } else if (message.kind === "inputRead") {
      this.windows[message.input].refund(message.bytes);
    } else {
      if (message.failure !== null) this.outputs.fail(errorOf(message.failure));
      this.outputs.end();
      this.resolveReport(message.report);
      this.finish();
    }
  }

  private finish(): void {
    this.over = true;
    for (const window of this.windows) window.refund(Infinity);
  }

  /** An input's error goes to the task, which fails only if it reads that far. */
  private async feed(input: number, frames: Frames): Promise<void> {
    let failure: Failure | null = null;
    try {
      for await (const frame of frames) {
        if (this.over) return;
        this.send({ kind: "input", task: this.id, input, frame });
        await this.windows[input].spend(frame.length);
      }
    } catch (error) {
      failure = failureOf(error);
    }
    if (!this.over) this.send({ kind: "inputEnd", task: this.id, input, failure });
  }
}
