// What EXPLAIN shows of a query in the tier.
import type { TaskReport } from "../../engine/exec/task.ts";
import type { PhysicalPlan, PlannedScan } from "../../engine/plan/physical.ts";
import type { Limits } from "../runtime/env.ts";
import { type Bill, dollarsFor } from "./bill.ts";
import type { Assignment } from "./job.ts";
import type { Runner } from "./runner.ts";

const POOL_NAMES = { fragment: "FragmentDO", worker: "WorkerDO" };

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export class Trace {
  /** Kept only if asked for, since there is one for every task. */
  readonly reports: TaskReport[] | null;
  /** By stage. */
  private readonly tasks = new Map<number, { count: number; pools: Set<string> }>();
  private readonly notes = new Map<number, Set<string>>();
  private reducerTiers = 0;

  constructor(analyzed: boolean) {
    this.reports = analyzed ? [] : null;
  }

  /** Without assignments, the coordinator has run the task itself. */
  ran(stage: number, assignments: readonly Assignment[], reports: readonly TaskReport[]): void {
    const { count, pools } = this.tasks.get(stage) ?? { count: 0, pools: new Set<string>() };
    for (const { pool } of assignments) pools.add(POOL_NAMES[pool]);
    this.tasks.set(stage, { count: count + reports.length, pools });
    for (const report of reports) this.reports?.push(report);
  }

  note(stage: number, text: string): void {
    this.notes.set(stage, (this.notes.get(stage) ?? new Set<string>()).add(text));
  }

  reduced(stage: number, partials: number, tiers: readonly number[]): void {
    this.reducerTiers = Math.max(this.reducerTiers, tiers.length);
    if (tiers.length > 0) this.note(stage, `reduced ${[partials, ...tiers].join(" -> ")}`);
  }

  partitioned(stage: number, partitions: number, levels: number): void {
    this.note(stage, `${counted(partitions, "partition")} in ${counted(levels, "level")}`);
  }

  placeOf(stage: number, plan: PhysicalPlan): string {
    const ran = this.tasks.get(stage);
    if (ran === undefined) return plan.stages[stage].parallel ? " on many objects" : "";
    const place = [...ran.pools].join(" and ") || "QueryDO";
    return `: ${[`${counted(ran.count, "task")} on ${place}`, ...(this.notes.get(stage) ?? [])].join(", ")}`;
  }

  summary(plan: PhysicalPlan, { slots, levels }: Runner, bill: Bill, limits: Limits): string[] {
    return [
      ...fragmentSummary(plan),
      `Objects: 1 QueryDO, ${slots.fragment.size} FragmentDO, ${slots.worker.size} WorkerDO; ` +
        `${counted(bill.objectCalls, "call")} in ${counted(levels, "level")}`,
      `Reducer tiers: ${this.reducerTiers}`,
      `R2 reads: ${bill.classB} (${bill.bytesRead} bytes); writes and lists: ${bill.classA} (${bill.bytesWritten} bytes)`,
      `Peaks: isolate memory ${bill.isolateBytes} bytes, RPC message ${bill.messageBytes} of ${limits.rpcBytes} bytes, ` +
        `subrequests ${bill.subrequests} of ${limits.subrequests}, open reads ${bill.openPeak} of ${limits.openReads}`,
      `Cost: $${dollarsFor(bill).toFixed(8)}`,
    ];
  }
}

export function fragmentSummary({ scans }: PhysicalPlan): string[] {
  const sum = (count: (scan: PlannedScan) => number): number =>
    [...scans.values()].reduce((total, scan) => total + count(scan), 0);
  const pruned = (kind: "files" | "rowGroups"): string =>
    `${sum(({ counters }) => counters[`${kind}Skipped`])} of ${sum(({ counters }) => counters[kind])}`;
  const left = sum(({ fragments }) => fragments.length);
  return [`Fragments: ${left} to scan; pruned ${pruned("files")} files, ${pruned("rowGroups")} row groups`];
}
