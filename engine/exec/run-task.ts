import { Arena } from "../../wasm/index.ts";
import { SqlError, SqlState } from "../errors.ts";
import type { TaskContext } from "./context.ts";
import { Compiler } from "./expr/compiler.ts";
import { openOperator } from "./operators/index.ts";
import { type Emit, OutputWriter } from "./output.ts";
import { Spiller } from "./spill/spiller.ts";
import type { Frames, Task, TaskHost, TaskReport } from "./task.ts";
import { OUTGROWN } from "./tentative.ts";

/** What a stopped task ends with. Nobody is left to show it to. */
export const TASK_STOPPED = new SqlError(SqlState.queryCanceled, "the task was stopped");

/** How often a sleeping task looks whether it was stopped. */
const NAP_MS = 20;

/** What a batch counts for, in rows, however few it has left. */
const BATCH_WORK_MIN = 256;

export interface TaskConnection {
  readonly inputs: readonly Frames[];
  readonly emit: Emit;
  /** Filled in as the task runs. */
  readonly report: TaskReport;
  /** Looked at between batches, and at checkpoints within long ones. */
  readonly state: { readonly stopped: boolean };
}

/** Runs a task to its end. All its memory is freed, and all that it spilled removed, when this settles. */
export async function runTask(task: Task, host: TaskHost, connection: TaskConnection): Promise<void> {
  const { inputs, emit, report, state } = connection;
  const checkpoint = (): void => {
    host.poll();
    if (state.stopped) throw TASK_STOPPED;
  };
  const arena = new Arena(checkpoint);
  let workLeft = task.workMax ?? Infinity;
  let owedMs = 0;
  const delay = (milliseconds: number): void => {
    owedMs += milliseconds;
  };
  const sleep = async (): Promise<void> => {
    const end = performance.now() + owedMs;
    owedMs = 0;
    while (performance.now() < end) {
      await new Promise((resolve) => setTimeout(resolve, Math.min(NAP_MS, end - performance.now())));
      if (state.stopped) throw TASK_STOPPED;
    }
  };
  const removals = new Set<Promise<void>>();
  try {
    const { root } = task.stage;
    const position = (): number => output.position;
    const compilerFor: TaskContext["compilerFor"] = (columns) =>
      new Compiler(columns, task.environment, arena, { delay, position });
    const output: OutputWriter = new OutputWriter(task, compilerFor(root.columns), emit, arena);
    const context: TaskContext = {
      task,
      host,
      inputs,
      arena,
      report,
      keyFilters: new Map(),
      rounds: new Map(),
      open: (operator) => openOperator(operator, context),
      compilerFor,
      spillerFor: ({ id }) =>
        new Spiller({ space: host.spill, counters: report.spills, removals, pause: context.pause }, id),
      pause(rowsMade = 0) {
        if (state.stopped) throw TASK_STOPPED;
        workLeft -= Math.max(rowsMade, BATCH_WORK_MIN);
        if (workLeft < 0) throw OUTGROWN;
        return owedMs > 0 ? sleep() : host.pause();
      },
      position,
      reach: (leaf, index) => output.reach(leaf.id * 2 ** 32 + index),
    };
    for await (const batch of context.open(root)()) await output.write(batch);
    await output.flush();
  } finally {
    arena.release();
    if (removals.size > 0) await Promise.all(removals);
  }
}
