// Runs a plan: starts each stage's tasks when its rows are first wanted, and carries frames between them.
import { unlessAborted } from "../abort.ts";
import type { Environment } from "../environment.ts";
import { INLINE_ROWS_MAX, INLINE_WORK_MAX } from "../limits.ts";
import type { LogicalPlan } from "../plan/logical.ts";
import { type ExchangeOperator, type Operator, operatorsUnder, type PhysicalPlan } from "../plan/physical.ts";
import { type ExplainedNode, explainPlan } from "../plan/stages/explain.ts";
import { planStages } from "../plan/stages/index.ts";
import { type Ticket, workingBytes } from "./admission.ts";
import { gatherInOrder, type HeldOutput, HeldOutputs } from "./gather.ts";
import { homeSlot, inlineRows } from "./placement.ts";
import { type RemotePart, startRemoteTask } from "./remote.ts";
import type { Frames, RunningTask, TaskReport, TaskRunner } from "./task.ts";
import { tentatively } from "./tentative.ts";

export interface QueryOptions {
  readonly environment: Environment;
  readonly runner: TaskRunner;
  readonly signal: AbortSignal;
  /** Makes the end of the frames wait for every task's counts. */
  readonly analyzed?: boolean;
}

export interface Query {
  /** Nothing runs until this is read, and all stops when reading does. No frame is empty. */
  readonly frames: Frames;
  /** To show what was counted, first read all the frames. */
  explain(analyzed: boolean): Promise<ExplainedNode>;
}

/** Spreads the stages that have no reason to prefer a slot. */
let nextSlot = 0;

class Execution {
  private readonly plan: PhysicalPlan;
  private readonly options: QueryOptions;
  private readonly tasks: RunningTask[] = [];
  private readonly started = new Map<number, Promise<readonly RunningTask[]>>();
  private readonly held = new Map<number, HeldOutputs>();
  private ended = false;
  /** Null if it is too small to need one. */
  private ticket: Ticket | null | undefined;
  /** How many frames have been given out and asked past. It is odd while the reader has one. */
  private steps = 0;
  private reports: readonly TaskReport[] = [];
  private readonly remotePlans = new Map<number, ExplainedNode>();

  constructor(plan: PhysicalPlan, options: QueryOptions) {
    this.plan = plan;
    this.options = options;
  }

  async *frames(): AsyncGenerator<Uint8Array> {
    const { signal, analyzed } = this.options;
    const stop = (): void => this.end(true);
    signal.throwIfAborted();
    signal.addEventListener("abort", stop);
    try {
      for await (const frame of gatherInOrder(await this.tasksOf(this.plan.stages.length - 1))) {
        this.steps++;
        yield frame;
        this.steps++;
      }
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      signal.removeEventListener("abort", stop);
      this.end();
    }
    if (analyzed) this.reports = await Promise.all(this.tasks.map((task) => task.report));
  }

  /** A remote part that was not read to its end has told nothing of how it ran, and is shown as planned. */
  async explain(analyzed: boolean): Promise<ExplainedNode> {
    const { environment } = this.options;
    const remotes = this.remotePlans;
    for (const [id, { tier, plan }] of this.plan.remotes) {
      if (!remotes.has(id)) remotes.set(id, await tier.explain(plan, environment));
    }
    const held = new Map([...this.held].map(([stage, outputs]) => [stage, outputs.spilled]));
    return explainPlan(this.plan, environment, { reports: analyzed ? this.reports : null, remotes, held });
  }

  /** Only work for the threads waits its turn. */
  private admitted(): Promise<void> | undefined {
    if (this.ticket === undefined && !this.ended) this.ticket = this.queue() ?? null;
    return this.ticket?.admitted;
  }

  private queue(): Ticket | undefined {
    const { admission, slots, spill } = this.options.runner;
    let seen = 0;
    return admission?.enter(workingBytes(this.plan, slots, spill), () => {
      const isIdle = this.steps === seen && seen % 2 === 1;
      seen = this.steps;
      return isIdle;
    });
  }

  private end(urgently = false): void {
    this.ended = true;
    for (const task of this.tasks) task.stop(urgently);
    for (const outputs of this.held.values()) outputs.release();
    this.ticket?.leave();
  }

  private tasksOf(stage: number): Promise<readonly RunningTask[]> {
    const tasks = this.started.get(stage) ?? this.startStage(stage);
    this.started.set(stage, tasks);
    return tasks;
  }

  private outputsOf(stage: number): HeldOutputs {
    const held = this.held.get(stage) ?? new HeldOutputs(this.tasksOf(stage), this.options.runner);
    this.held.set(stage, held);
    return held;
  }

  private async startStage(stage: number): Promise<readonly RunningTask[]> {
    const { root, parallel } = this.plan.stages[stage];
    const remote = this.plan.remotes.get(root.id);
    if (remote !== undefined) return [this.startRemote(root.id, remote)];
    const { slots } = this.options.runner;
    const operators = operatorsUnder(root);
    if (parallel) {
      await this.admitted();
      return Array.from({ length: slots }, (_, slot) => this.startTask(stage, operators, slot, slot));
    }
    const onWorker = async (): Promise<RunningTask> => {
      await this.admitted();
      return this.startTask(stage, operators, 0, homeSlot(operators, this.plan, slots) ?? nextSlot++ % slots);
    };
    if (!(await this.isTrivial(root, operators))) return [await onWorker()];
    return [tentatively(this.startTask(stage, operators, 0, "inline"), onWorker)];
  }

  private startRemote(id: number, part: RemotePart): RunningTask {
    if (this.ended) throw new Error("the query has ended");
    const { environment, analyzed } = this.options;
    const onAnalyzed = (plan: ExplainedNode): void => void this.remotePlans.set(id, plan);
    const task = startRemoteTask(part, { environment, onAnalyzed: analyzed ? onAnalyzed : undefined });
    this.tasks.push(task);
    return task;
  }

  private async isTrivial(root: Operator, operators: readonly Operator[]): Promise<boolean> {
    const held = new Map<number, number>();
    const fits = (): boolean => inlineRows(root, this.plan, (stage) => held.get(stage) ?? 0) <= INLINE_ROWS_MAX;
    if (!fits()) return false;
    const stages = operators.flatMap((operator) => (operator.kind === "exchange" ? [operator.stage] : []));
    const count = async (stage: number): Promise<void> => {
      const outputs = await this.outputsOf(stage).outputs;
      held.set(
        stage,
        outputs.reduce((sum, { rows }) => sum + rows, 0),
      );
    };
    await Promise.all(stages.map(count));
    return stages.length === 0 || fits();
  }

  private startTask(
    stageIndex: number,
    operators: readonly Operator[],
    index: number,
    slot: number | "inline",
  ): RunningTask {
    if (this.ended) throw new Error("the query has ended");
    const { runner, environment } = this.options;
    const { slots } = runner;
    const stage = this.plan.stages[stageIndex];
    const streams: Frames[] = [];
    const inputs = new Map<number, number[]>();
    const fragments = new Map(
      operators.flatMap(({ id }) => {
        const all = this.plan.scans.get(id)?.fragments;
        return all
          ? [[id, stage.parallel ? all.filter(({ ordinal }) => ordinal % slots === index) : all] as const]
          : [];
      }),
    );
    for (const operator of operators) {
      if (operator.kind === "exchange")
        inputs.set(
          operator.id,
          this.streamsFor(operator, index).map((frames) => streams.push(frames) - 1),
        );
    }
    const workMax = slot === "inline" ? INLINE_WORK_MAX : undefined;
    const task = runner.start(slot, { stage, environment, index, slots, fragments, inputs, workMax }, streams);
    this.tasks.push(task);
    return task;
  }

  private streamsFor({ stage, delivery }: ExchangeOperator, index: number): Frames[] {
    const { slots } = this.options.runner;
    switch (delivery) {
      case "stream":
        return [this.streamed(stage, (tasks) => tasks)];
      case "merge":
        return Array.from({ length: slots }, (_, slot) => this.streamed(stage, (tasks) => [tasks[slot]]));
      case "whole":
        return [this.replayed(stage, () => true)];
      case "share":
        return [this.replayed(stage, (_, at) => at % slots === index)];
      case "partition":
        return [this.replayed(stage, ({ partition }) => partition === index)];
    }
  }

  private async *streamed(stage: number, pick: (tasks: readonly RunningTask[]) => readonly RunningTask[]): Frames {
    yield* gatherInOrder(pick(await this.tasksOf(stage)));
  }

  private async *replayed(stage: number, wanted: (output: HeldOutput, at: number) => boolean): Frames {
    yield* this.outputsOf(stage).read(wanted);
  }
}

export async function startQuery(logical: LogicalPlan, options: QueryOptions): Promise<Query> {
  const { runner, environment } = options;
  const plan = await unlessAborted(planStages(logical, runner.slots, environment), options.signal);
  const execution = new Execution(plan, options);
  return {
    frames: execution.frames(),
    explain: (analyzed) => execution.explain(analyzed),
  };
}
