// Handing a small task to a thread costs more than running it, but only running it shows whether its joins and
// set-returning functions keep it small.
import { SqlError, SqlState } from "../errors.ts";
import type { RunningTask, TaskOutput } from "./task.ts";

/** What a task ends with when it passes its `batchesMax`. */
export const OUTGROWN = new SqlError(SqlState.queryCanceled, "the task has outgrown its thread");

/** The outputs of `attempt`, held until it ends; or if it is outgrown, those of the task that `restart` starts. */
export function tentatively(attempt: RunningTask, restart: () => Promise<RunningTask>): RunningTask {
  let current = attempt;
  let stopped = false;
  const held: TaskOutput[] = [];
  const hold = async (): Promise<{ error: unknown } | undefined> => {
    try {
      for await (const output of attempt.outputs) held.push(output);
    } catch (error) {
      if (error !== OUTGROWN || stopped) return { error };
      current = await restart();
      if (stopped) current.stop();
    }
  };
  const settled = hold().catch((error: unknown) => ({ error }));
  async function* outputs(): AsyncGenerator<TaskOutput> {
    const failure = await settled;
    yield* current === attempt ? held : current.outputs;
    if (failure !== undefined) throw failure.error;
  }
  return {
    outputs: outputs(),
    report: settled.then(() => current.report),
    stop(urgently) {
      stopped = true;
      current.stop(urgently);
    },
  };
}
