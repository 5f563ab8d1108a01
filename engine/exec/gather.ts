// Puts the outputs of a stage's tasks back in the order of the rows that they came from.
import { frameRows } from "../columnar/qmcb/index.ts";
import type { StoredFrame } from "./spill/file.ts";
import { HeldFrames } from "./spill/held-frames.ts";
import type { SpillCounters } from "./spill/space.ts";
import type { Frames, RunningTask, TaskOutput, TaskRunner } from "./task.ts";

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

export interface HeldOutput extends Omit<TaskOutput, "frame"> {
  readonly rows: number;
  readonly frame: StoredFrame;
}

/** All the outputs of a stage, held for readers that need them together or more than once. */
export class HeldOutputs {
  private readonly frames: HeldFrames;
  private released = false;
  /** Only those with a frame. */
  readonly outputs: Promise<readonly HeldOutput[]>;

  constructor(tasks: Promise<readonly RunningTask[]>, { budget, spill }: TaskRunner) {
    this.frames = new HeldFrames(budget, spill);
    this.outputs = tasks.then(async (started) => {
      const lists = await Promise.all(started.map((task) => this.drain(task)));
      await this.frames.finish();
      return lists.flat().sort((a, b) => a.position - b.position);
    });
  }

  get spilled(): SpillCounters {
    return this.frames.counters;
  }

  async *read(wanted: (output: HeldOutput, at: number) => boolean): Frames {
    yield* this.frames.read((await this.outputs).filter(wanted).map(({ frame }) => frame));
  }

  release(): void {
    this.frames.release();
    this.released = true;
  }

  private async drain(task: RunningTask): Promise<HeldOutput[]> {
    const held: HeldOutput[] = [];
    for await (const { position, partition, frame } of task.outputs) {
      if (frame === null || this.released) continue;
      held.push({ position, partition, rows: frameRows(frame), frame: await this.frames.add(frame, partition) });
    }
    return held;
  }
}
