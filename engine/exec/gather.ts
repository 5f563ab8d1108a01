// Puts the outputs of a stage's tasks back in the order of the rows that they came from.
import { type MemoryBudget, OutOfMemoryError } from "../../wasm/index.ts";
import type { RunningTask, TaskOutput } from "./task.ts";

/** Streams the frames. A task that is ahead waits for its turn. */
export async function* gatherInOrder(tasks: readonly RunningTask[]): AsyncGenerator<Uint8Array> {
  const heads = tasks.map((task) => ({
    outputs: task.outputs[Symbol.asyncIterator](),
    position: 0,
    frame: null as Uint8Array | null,
  }));
  try {
    while (heads.length > 0) {
      const head = heads.reduce((least, each) => (each.position < least.position ? each : least));
      if (head.frame !== null) yield head.frame;
      const next = await head.outputs.next();
      if (next.done) heads.splice(heads.indexOf(head), 1);
      else ({ position: head.position, frame: head.frame } = next.value);
    }
  } finally {
    for (const task of tasks) task.stop();
  }
}

/** All the outputs of a stage, held for readers that need them together or more than once. */
export class HeldOutputs {
  private readonly budget: MemoryBudget;
  private bytes = 0;
  private released = false;
  /** Only those with a frame. */
  readonly outputs: Promise<readonly TaskOutput[]>;

  constructor(tasks: Promise<readonly RunningTask[]>, budget: MemoryBudget) {
    this.budget = budget;
    this.outputs = tasks.then(async (started) => {
      const lists = await Promise.all(started.map((task) => this.drain(task)));
      return lists.flat().sort((a, b) => a.position - b.position);
    });
  }

  release(): void {
    this.budget.release(this.bytes);
    this.bytes = 0;
    this.released = true;
  }

  private async drain(task: RunningTask): Promise<TaskOutput[]> {
    const held: TaskOutput[] = [];
    for await (const output of task.outputs) {
      if (output.frame === null || this.released) continue;
      if (!this.budget.tryReserve(output.frame.length)) throw new OutOfMemoryError(output.frame.length);
      this.bytes += output.frame.length;
      held.push(output);
    }
    return held;
  }
}
