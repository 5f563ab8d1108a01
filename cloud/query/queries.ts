// The queries of one QueryDO, from their plans to the removal of their spill files.
import type { Environment } from "../../engine/environment.ts";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { TASK_STOPPED } from "../../engine/exec/run-task.ts";
import type { LogicalPlan } from "../../engine/plan/logical.ts";
import type { PhysicalPlan } from "../../engine/plan/physical.ts";
import { type ExplainedNode, explainPlan } from "../../engine/plan/stages/explain.ts";
import { cutIntoStages } from "../../engine/plan/stages/index.ts";
import type { Spread } from "../../engine/plan/stages/planner.ts";
import type { Env } from "../runtime/env.ts";
import type { Meter } from "../runtime/meter.ts";
import { openStore } from "../storage/open-store.ts";
import { QUERY_WIRE_VERSION } from "../wire/encode.ts";
import type { Ticket } from "./allowance.ts";
import { addTo, type Bill, withOwnUse } from "./bill.ts";
import { Coordinator } from "./coordinator.ts";
import { Dispatcher } from "./dispatch.ts";
import { isLargeScan } from "./divide.ts";
import { type Isolate, isolateOf } from "./isolate.ts";
import { Runner } from "./runner.ts";
import { Sweeper } from "./sweeper.ts";
import { fragmentSummary, Trace } from "./trace.ts";

const NAP_MS = 50;
const NAPS_MAX = 100;

export interface QueryRun {
  readonly environment: Environment;
  readonly region: string;
  /** Of the request. */
  readonly meter: Meter;
  readonly signal?: AbortSignal;
  /** Asks for the plan as it ran, which comes after the last frame. */
  readonly onAnalyzed?: (plan: ExplainedNode) => void;
}

function described(plan: PhysicalPlan, run: QueryRun, trace: Trace, details: readonly string[]): ExplainedNode {
  const placeOf = (stage: number): string => trace.placeOf(stage, plan);
  const root = explainPlan(plan, run.environment, { reports: trace.reports, placeOf });
  return { heading: `Cloud region=${run.region}`, details, rows: root.rows, inputs: [root] };
}

export class Queries {
  readonly sweeper: Sweeper;
  private readonly env: Env;
  private readonly isolate: Isolate;

  constructor(storage: DurableObjectStorage, env: Env) {
    this.env = env;
    this.isolate = isolateOf(env);
    this.sweeper = new Sweeper(storage, env);
  }

  async explain(logical: LogicalPlan, run: QueryRun): Promise<ExplainedNode> {
    const plan = await this.plan(logical, run);
    return described(plan, run, new Trace(false), fragmentSummary(plan));
  }

  /** The frames of an optimized plan. Nothing runs until they are read, and all stops when reading does. */
  async *run(logical: LogicalPlan, run: QueryRun): AsyncGenerator<Uint8Array> {
    const { env, isolate } = this;
    const { environment, region, meter, onAnalyzed } = run;
    const began = Date.now();
    const plan = await this.plan(logical, run);
    const holder = await this.admit(run.signal);
    const stopping = new AbortController();
    const signal = run.signal ? AbortSignal.any([stopping.signal, run.signal]) : stopping.signal;
    const terms = { version: QUERY_WIRE_VERSION, region, query: crypto.randomUUID(), environment };
    const dispatcher = new Dispatcher(env, meter, region, signal);
    const runner = new Runner(terms, { isolate, store: openStore(env, meter), signal }, dispatcher, holder);
    const trace = new Trace(onAnalyzed !== undefined);
    const bill = (): Bill => withOwnUse(dispatcher.bill, meter, isolate.peakBytes);
    let isComplete = false;
    try {
      await this.sweeper.begin(terms);
      yield* new Coordinator(plan, runner, trace, isolate.limits).frames();
      isComplete = true;
    } finally {
      stopping.abort(TASK_STOPPED);
      void runner.settled().then(() => {
        holder.release();
        return this.sweeper.end(terms, !isComplete || dispatcher.hasLostCalls || bill().classA > 0);
      });
    }
    if (onAnalyzed === undefined) return;
    const total = addTo(bill(), { objectMs: Date.now() - began });
    onAnalyzed(described(plan, run, trace, trace.summary(plan, runner, total, isolate.limits)));
  }

  private plan(logical: LogicalPlan, { environment }: QueryRun): Promise<PhysicalPlan> {
    const { limits } = this.isolate;
    const spread: Spread = {
      slots: limits.fanOut,
      isLargeScan: (scan, planned) => isLargeScan(scan, planned, limits),
      broadcastBytesMax: limits.broadcastBytes,
    };
    return cutIntoStages(logical, spread, environment);
  }

  /**
   * Clients that do not read leave a frame or two each, so to wait for room could be to wait for good.
   * The wait is long enough for what a restarted coordinator held to be taken back.
   */
  private async admit(signal: AbortSignal | undefined): Promise<Ticket> {
    const { results, limits } = this.isolate;
    const holder = await results.take(0, signal);
    const hasRoom = (): boolean => results.bytes + limits.readBytes <= limits.resultBytes;
    for (let naps = 0; naps < NAPS_MAX && !hasRoom(); naps++) await scheduler.wait(NAP_MS);
    if (hasRoom()) return holder;
    holder.release();
    throw new SqlError(SqlState.outOfMemory, "the cloud tier has too many unread results", {
      hint: "Close some cursors, or try again when other queries have ended.",
    });
  }
}
