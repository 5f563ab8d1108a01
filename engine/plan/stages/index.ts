// Turns an optimized plan into operators, and cuts them into stages wherever rows must change threads.
import type { Environment } from "../../environment.ts";
import { emptyCounters } from "../../formats/format.ts";
import { PARALLEL_FILE_ROWS_MIN } from "../../limits.ts";
import { reference } from "../build.ts";
import { estimateRows } from "../estimate.ts";
import { columnsOf, type LogicalPlan, type Scan, type Union, type Window, type Write } from "../logical.ts";
import { operatorsUnder, type PhysicalPlan, type PlannedScan } from "../physical.ts";
import { inputsOf } from "../walk.ts";
import { planAggregate } from "./aggregate.ts";
import { planJoin } from "./join.ts";
import { planLimit, planSort } from "./order.ts";
import { type Pipeline, Planner, passing, type Spread } from "./planner.ts";
import { addRemoteStage, planRemote, remoteParts } from "./remote.ts";
import { planScan } from "./scan.ts";
import { planRecursive, planSharedScan, planWith } from "./shared.ts";

function planUnion({ inputs, columns }: Union, planner: Planner): Pipeline {
  const pipelines = inputs.map(planner.plan);
  const parallel = pipelines.length > 0 && pipelines.every((pipeline) => pipeline.parallel);
  const operators = pipelines.map((pipeline) => (parallel ? pipeline.operator : planner.gathered(pipeline, "stream")));
  return { operator: { kind: "union", id: planner.id(), columns, inputs: operators }, parallel };
}

function planWindow(plan: Window, planner: Planner): Pipeline {
  const source = planner.plan(plan.input);
  const over = (input: Pipeline, partition: Window["partition"]): Pipeline => {
    const columns = [...input.operator.columns, ...plan.calls.map((call) => call.column)];
    return { ...input, operator: { ...plan, id: planner.id(), columns, input: input.operator, partition } };
  };
  if (!source.parallel || plan.partition.length === 0) {
    return over({ operator: planner.gathered(source, "stream"), parallel: false }, plan.partition);
  }
  const { pipeline, positions } = planner.computing(source, plan.partition);
  const keys = positions.map((position) => reference(pipeline.operator.columns[position]));
  return planner.project(over(planner.partitioned(pipeline, keys), keys), passing(columnsOf(plan)));
}

/** Each thread ends a file with each fragment, to keep the order. Where those would be small, one thread writes. */
function planWrite(plan: Write, planner: Planner): Pipeline {
  const source = planner.plan(plan.input);
  const fragments = operatorsUnder(source.operator).flatMap(({ id }) => planner.scans.get(id)?.fragments ?? []);
  const parallel = source.parallel && estimateRows(plan.input) >= fragments.length * PARALLEL_FILE_ROWS_MIN;
  const input = parallel ? source.operator : planner.gathered(source, "stream");
  return { operator: { ...plan, id: planner.id(), input }, parallel };
}

function planNode(
  plan: LogicalPlan,
  planner: Planner,
  scans: ReadonlyMap<Scan, PlannedScan>,
  exporting: boolean,
): Pipeline {
  switch (plan.kind) {
    case "scan":
      return planScan(plan, scans.get(plan) as PlannedScan, exporting, planner);
    case "values":
      return { operator: { ...plan, id: planner.id() }, parallel: false };
    case "project":
      return planner.project(planner.plan(plan.input), plan.outputs);
    case "filter":
    case "sample":
    case "expand": {
      const { operator: input, parallel } = planner.plan(plan.input);
      return { operator: { ...plan, id: planner.id(), columns: columnsOf(plan), input }, parallel };
    }
    case "aggregate":
      return planAggregate(plan, planner);
    case "window":
      return planWindow(plan, planner);
    case "join":
      return planJoin(plan, planner);
    case "sort":
    case "topN":
      return planSort(plan, planner);
    case "limit":
      return planLimit(plan, planner);
    case "write":
      return planWrite(plan, planner);
    case "union":
      return planUnion(plan, planner);
    case "with":
      return planWith(plan, planner);
    case "sharedScan":
      return planSharedScan(plan, planner);
    case "recursive":
      return planRecursive(plan, planner);
  }
}

async function listFragments(plan: LogicalPlan, found: Map<Scan, PlannedScan>): Promise<void> {
  for (const input of inputsOf(plan)) await listFragments(input, found);
  if (plan.kind !== "scan" || plan.table.remote || found.has(plan)) return;
  const counters = emptyCounters();
  found.set(plan, { fragments: await plan.table.fragments(plan.filter, counters), counters });
}

/** Whether the query sends every row of a table to the client or to files, and does little else. */
function isExport(plan: LogicalPlan): boolean {
  if (plan.kind === "project" || plan.kind === "write") return isExport(plan.input);
  return plan.kind === "scan" && plan.filter === null && plan.limit === null;
}

export async function cutIntoStages(
  plan: LogicalPlan,
  spread: Spread,
  environment: Environment,
): Promise<PhysicalPlan> {
  const scans = new Map<Scan, PlannedScan>();
  await listFragments(plan, scans);
  const exporting = isExport(plan);
  const remote = remoteParts(plan);
  const planner = new Planner(spread, environment, (node, self) => {
    const tier = remote.get(node);
    return tier ? planRemote(node, tier, self) : planNode(node, self, scans, exporting);
  });
  const tier = remote.get(plan);
  if (tier) addRemoteStage(plan, tier, planner);
  else planner.addStage(planner.plan(plan));
  return { stages: planner.stages, scans: planner.scans, remotes: planner.remotes };
}

/** A plan's tables never change, so one that is run again has the same stages. */
const known = new WeakMap<LogicalPlan, { readonly slots: number; readonly physical: PhysicalPlan }>();

export async function planStages(plan: LogicalPlan, slots: number, environment: Environment): Promise<PhysicalPlan> {
  const earlier = known.get(plan);
  if (earlier?.slots === slots) return earlier.physical;
  const physical = await cutIntoStages(plan, { slots }, environment);
  known.set(plan, { slots, physical });
  return physical;
}
