// What the engine asks of a host's threads, or of its Durable Objects.
import type { MemoryBudget } from "../../wasm/index.ts";
import type { Environment } from "../environment.ts";
import type { ColumnCache } from "../formats/column-cache.ts";
import type { Fragment, ScanCounters } from "../formats/format.ts";
import type { Stage } from "../plan/physical.ts";
import type { ObjectStore } from "../storage/object-store.ts";
import type { Admission } from "./admission.ts";
import type { SpillCounters, SpillSpace } from "./spill/space.ts";

/** A stage over some fragments. Plain data. */
export interface Task {
  readonly stage: Stage;
  readonly environment: Environment;
  /** Which of the stage's tasks this is. */
  readonly index: number;
  /** How many tasks a parallel stage has, and how many partitions. */
  readonly slots: number;
  /** Makes the partitions other than the slots: the task's rows all fall in `count` of `total`, from `first`. */
  readonly partitions?: { readonly total: number; readonly first: number; readonly count: number };
  /** A batch of more than twice this size is cut into frames of about this size. */
  readonly frameBytes?: number;
  /** For each scan, by operator id. */
  readonly fragments: ReadonlyMap<number, readonly Fragment[]>;
  /** For each exchange, by operator id, the places of its streams among the task's inputs. */
  readonly inputs: ReadonlyMap<number, readonly number[]>;
  /** If its operators yield more rows than this in all, it ends with OUTGROWN. */
  readonly workMax?: number;
}

export type Frames = AsyncIterable<Uint8Array>;

export interface TaskOutput {
  /** Orders the outputs of a stage's tasks as the rows were ordered in its source. Never falls. */
  readonly position: number;
  readonly partition: number;
  /** Without one, it says only that the task has reached `position`. */
  readonly frame: Uint8Array | null;
}

/** What EXPLAIN ANALYZE shows, by operator id. */
export interface TaskReport {
  readonly rows: Map<number, number>;
  readonly scans: Map<number, ScanCounters>;
  readonly spills: Map<number, SpillCounters>;
}

export function emptyReport(): TaskReport {
  return { rows: new Map(), scans: new Map(), spills: new Map() };
}

export interface RunningTask {
  /** The task waits while too much of this is unread. */
  readonly outputs: AsyncIterable<TaskOutput>;
  /** Resolves when the task has ended, however it ended. */
  readonly report: Promise<TaskReport>;
  /**
   * Ends the task, and its outputs with an error. Does nothing if it has ended.
   * `urgently` means that somebody asked for it, so it may cost the thread its cache.
   */
  stop(urgently?: boolean): void;
}

export interface TaskRunner {
  readonly slots: number;
  /** Frames that are held between stages count against it. */
  readonly budget: MemoryBudget;
  /** Where they go when it is short. */
  readonly spill: SpillSpace;
  /** Without one, no query waits for another. */
  readonly admission?: Admission;
  /** Starts a task at once. A slot keeps its cache from task to task; "inline" is the calling thread. */
  start(slot: number | "inline", task: Task, inputs: readonly Frames[]): RunningTask;
}

/** What a thread lends to the tasks that it runs. */
export interface TaskHost {
  readonly store: ObjectStore;
  readonly cache: ColumnCache;
  readonly spill: SpillSpace;
  /** Called between batches. Returns a promise when it is time to let the thread's other work run. */
  pause(): Promise<void> | undefined;
  /** Called often where a task cannot pause, so that word to stop it can still arrive. */
  poll(): void;
}
