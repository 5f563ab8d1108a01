// Tables that another machine holds. The parts of a plan that read only those are run there.
import type { RemoteDefinition } from "../catalog/remote-store.ts";
import type { Environment } from "../environment.ts";
import type { LogicalPlan } from "../plan/logical.ts";
import type { ExplainedNode } from "../plan/stages/explain.ts";
import { TASK_STOPPED } from "./run-task.ts";
import { emptyReport, type RunningTask, type TaskOutput } from "./task.ts";

export interface RemoteRun {
  readonly environment: Environment;
  readonly signal: AbortSignal;
  /** Asks for the plan as it ran, which comes after the last frame. */
  readonly onAnalyzed?: (plan: ExplainedNode) => void;
}

export interface RemoteTier {
  /** Whether it can run this node, whatever the node's inputs are. */
  accepts(node: LogicalPlan): boolean;
  /** Nothing runs until this is read, and all stops when reading does. No frame is empty. */
  run(plan: LogicalPlan, run: RemoteRun): AsyncIterable<Uint8Array>;
  explain(plan: LogicalPlan, environment: Environment): Promise<ExplainedNode>;
}

/** What the tier knows a table by. */
export interface RemoteTable {
  readonly tier: RemoteTier;
  readonly name: string;
  readonly version: string;
  /** Stays the same while rows are added, and is no other table's. */
  readonly id?: string;
  /** Of a table that was made with SQL. */
  readonly definition?: RemoteDefinition;
}

export interface RemotePart {
  readonly tier: RemoteTier;
  readonly plan: LogicalPlan;
}

/** Stands in for the one task of a stage that runs remotely. */
export function startRemoteTask({ tier, plan }: RemotePart, run: Omit<RemoteRun, "signal">): RunningTask {
  const stopping = new AbortController();
  async function* outputs(): AsyncGenerator<TaskOutput> {
    for await (const frame of tier.run(plan, { ...run, signal: stopping.signal })) {
      yield { position: 0, partition: 0, frame };
    }
  }
  return { outputs: outputs(), report: Promise.resolve(emptyReport()), stop: () => stopping.abort(TASK_STOPPED) };
}
