import { STREAM_WINDOW_BYTES } from "../limits.ts";
import { Channel, SendWindow } from "./channel.ts";
import { runTask, TASK_STOPPED } from "./run-task.ts";
import { emptyReport, type Frames, type RunningTask, type Task, type TaskHost, type TaskOutput } from "./task.ts";

/** What an output counts for in a window. One without a frame must count too, or there could be any number of them. */
export function outputBytes({ frame }: Pick<TaskOutput, "frame">): number {
  return 64 + (frame?.length ?? 0);
}

/** Runs a task on the calling thread. */
export function startLocalTask(task: Task, inputs: readonly Frames[], host: TaskHost): RunningTask {
  const window = new SendWindow(STREAM_WINDOW_BYTES);
  const outputs = new Channel<TaskOutput>((output) => window.refund(outputBytes(output)));
  const report = emptyReport();
  const state = { stopped: false };
  const emit = (output: TaskOutput): Promise<void> => {
    outputs.push(output);
    return window.spend(outputBytes(output));
  };
  const ended = runTask(task, host, { inputs, emit, report, state }).then(
    () => outputs.end(),
    (error) => outputs.fail(error),
  );
  return {
    outputs,
    report: ended.then(() => report),
    stop() {
      state.stopped = true;
      outputs.fail(TASK_STOPPED);
      window.refund(Infinity);
    },
  };
}
