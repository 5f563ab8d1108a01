// Finds the largest parts of a plan that read remote tables and nothing else.
import type { RemoteTier } from "../../exec/remote.ts";
import { columnsOf, type LogicalPlan } from "../logical.ts";
import { inputsOf } from "../walk.ts";
import type { Pipeline, Planner } from "./planner.ts";

function tiersOf(plan: LogicalPlan): RemoteTier[] {
  if (plan.kind !== "scan") return inputsOf(plan).flatMap(tiersOf);
  return plan.table.remote ? [plan.table.remote.tier] : [];
}

interface Reach {
  /** The tier can run every node. */
  readonly accepted: boolean;
  readonly scans: boolean;
  /** The ids of the Withs and Recursives that it reads but does not hold. */
  readonly borrowed: readonly number[];
}

function survey(plan: LogicalPlan, tier: RemoteTier, parts: Map<LogicalPlan, RemoteTier>): Reach {
  const inputs = inputsOf(plan).map((input) => survey(input, tier, parts));
  const own = plan.kind === "scan" ? plan.table.remote?.tier === tier : tier.accepts(plan);
  const held = plan.kind === "with" || plan.kind === "recursive" ? plan.id : undefined;
  const reach = {
    accepted: own && inputs.every(({ accepted }) => accepted),
    scans: plan.kind === "scan" || inputs.some(({ scans }) => scans),
    borrowed: plan.kind === "sharedScan" ? [plan.id] : inputs.flatMap((i) => i.borrowed).filter((id) => id !== held),
  };
  if (reach.accepted && reach.scans && reach.borrowed.length === 0) parts.set(plan, tier);
  return reach;
}

/** Every node that could run remotely with all that is under it. Planning goes down, so it meets the largest first. */
export function remoteParts(plan: LogicalPlan): ReadonlyMap<LogicalPlan, RemoteTier> {
  const parts = new Map<LogicalPlan, RemoteTier>();
  for (const tier of new Set(tiersOf(plan))) survey(plan, tier, parts);
  return parts;
}

export function addRemoteStage(plan: LogicalPlan, tier: RemoteTier, planner: Planner): number {
  const id = planner.id();
  planner.remotes.set(id, { tier, plan });
  return planner.addStage({ operator: { kind: "remote", id, columns: columnsOf(plan) }, parallel: false });
}

export function planRemote(plan: LogicalPlan, tier: RemoteTier, planner: Planner): Pipeline {
  return planner.read(addRemoteStage(plan, tier, planner), "stream");
}
