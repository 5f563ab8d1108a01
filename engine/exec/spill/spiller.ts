import type { Arena } from "../../../wasm/index.ts";
import { SpillFile } from "./file.ts";
import { Claim, type SpillCounters, type SpillSpace } from "./space.ts";

/** What a Spiller needs of its task. */
export interface SpillingTask {
  readonly space: SpillSpace;
  /** By operator id. */
  readonly counters: Map<number, SpillCounters>;
  /** The task waits for these before it ends. */
  readonly removals: Set<Promise<void>>;
  pause(): Promise<void> | undefined;
}

/** One operator's way to the spill space. All that it hands out ends with an arena, however the task ends. */
export class Spiller {
  private readonly task: SpillingTask;
  private readonly operator: number;

  constructor(task: SpillingTask, operator: number) {
    this.task = task;
    this.operator = operator;
  }

  get space(): SpillSpace {
    return this.task.space;
  }

  pause(): Promise<void> | undefined {
    return this.task.pause();
  }

  /** For one of `count` files that are filled side by side, and together may buffer no more than one. */
  sharedBy(count: number): Spiller {
    const space = { ...this.space, objectBytes: Math.ceil(this.space.objectBytes / count) };
    return new Spiller({ ...this.task, space }, this.operator);
  }

  claim(arena: Arena): Claim {
    const claim = new Claim(this.space);
    arena.defer(() => claim.resize(0));
    return claim;
  }

  file(arena: Arena): SpillFile {
    const { counters, removals } = this.task;
    const counted = counters.get(this.operator) ?? { bytes: 0, objects: 0 };
    counters.set(this.operator, counted);
    const file = new SpillFile(this.space, counted);
    arena.defer(() => {
      const removal: Promise<void> = file.remove().then(() => void removals.delete(removal));
      removals.add(removal);
    });
    return file;
  }
}
