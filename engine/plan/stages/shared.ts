// Common table expressions.
import { BATCH_ROWS } from "../../limits.ts";
import { reference } from "../build.ts";
import { estimateRows } from "../estimate.ts";
import type { LogicalPlan, Recursive, SharedScan, With } from "../logical.ts";
import { inputsOf, somePlan } from "../walk.ts";
import type { Pipeline, Planner } from "./planner.ts";

/** A stage's rows are dealt to all threads from about this many. */
const SHARED_ROWS_MIN = 4 * BATCH_ROWS;

/** How often a definition is read. A recursion's step reads it any number of times. */
function readsOf(id: number, plan: LogicalPlan): number {
  if (plan.kind === "sharedScan") return Number(plan.id === id);
  const counts = inputsOf(plan).map((input) => readsOf(id, input));
  return counts.reduce((sum, count) => sum + count, plan.kind === "recursive" ? counts[1] : 0);
}

/** Whether the plan's rows can differ between the rounds of a recursion that is being planned. */
export function changesByRound(plan: LogicalPlan, planner: Planner): boolean {
  return somePlan(plan, (node) => {
    const shared = node.kind === "sharedScan" ? planner.shared.get(node.id) : undefined;
    return shared?.kind === "round" || (shared?.kind === "inline" && changesByRound(shared.definition, planner));
  });
}

function planRepeating(plan: LogicalPlan, repeating: boolean, planner: Planner): Pipeline {
  const before = planner.repeating;
  planner.repeating = repeating;
  const pipeline = planner.plan(plan);
  planner.repeating = before;
  return pipeline;
}

export function planWith({ id, definition, input }: With, planner: Planner): Pipeline {
  // A single reader draws rows as it needs them, which is how a LIMIT ends an endless recursion.
  if (changesByRound(definition, planner) || (!planner.repeating && readsOf(id, input) <= 1)) {
    planner.shared.set(id, { kind: "inline", definition });
  } else {
    const stage = planner.addStage(planRepeating(definition, false, planner));
    planner.shared.set(id, { kind: "stage", stage, rows: estimateRows(definition) });
  }
  return planner.plan(input);
}

export function planSharedScan({ id, columns, positions }: SharedScan, planner: Planner): Pipeline {
  const shared = planner.shared.get(id);
  switch (shared?.kind) {
    case "round":
      return { operator: { kind: "round", id: planner.id(), columns, recursion: id, positions }, parallel: false };
    case "stage": {
      const dealt = planner.slots > 1 && !planner.repeating && shared.rows >= SHARED_ROWS_MIN;
      return planner.read(shared.stage, dealt ? "share" : "whole", { columns, positions });
    }
    case "inline": {
      const source = planner.plan(shared.definition);
      const outputs = columns.map((column, at) => ({
        column,
        expr: reference(source.operator.columns[positions[at]]),
      }));
      return planner.project(source, outputs);
    }
    default:
      throw new Error(`shared scan ${id} is outside its definition`);
  }
}

export function planRecursive(plan: Recursive, planner: Planner): Pipeline {
  const { id: recursion, columns, distinct } = plan;
  const seed = planner.gathered(planner.plan(plan.seed), "stream");
  planner.shared.set(recursion, { kind: "round" });
  const step = planRepeating(plan.step, true, planner).operator;
  planner.shared.delete(recursion);
  return {
    operator: { kind: "recursive", id: planner.id(), columns, recursion, seed, step, distinct },
    parallel: false,
  };
}
