import { reference } from "../build.ts";
import { project } from "../construct.ts";
import { copyPlan } from "../copy.ts";
import { columnsOf, type LogicalPlan, type With } from "../logical.ts";
import { isHarmless } from "../predicates.ts";
import { mapReaders, readersOf } from "../shared.ts";
import { expressionsOf, hasVolatile, somePlan, transformDeep } from "../walk.ts";
import type { OptimizerContext } from "./rule.ts";

/** Reading a table again costs less than keeping it, and lets each reader push down its own filters. */
function isPlainScan(plan: LogicalPlan): boolean {
  if (plan.kind !== "filter" && plan.kind !== "project") return plan.kind === "scan";
  return expressionsOf(plan).every(isHarmless) && isPlainScan(plan.input);
}

function isReadEachRound({ id, input }: With): boolean {
  return somePlan(input, (node) => node.kind === "recursive" && readersOf(node.step, id).length > 0);
}

function shouldInline(plan: With, readers: number): boolean {
  if (plan.materialized === "always" || hasVolatile(plan.definition)) return false;
  if (isReadEachRound(plan)) return false;
  return readers === 1 || plan.materialized === "never" || isPlainScan(plan.definition);
}

/** Puts a CTE's definition in the place of its readers, so that the other rules see through it. */
export function inlineCtes(root: LogicalPlan, { columns }: OptimizerContext): LogicalPlan {
  return transformDeep(root, (plan) => {
    if (plan.kind !== "with") return plan;
    const readers = readersOf(plan.input, plan.id).length;
    if (readers === 0) return plan.input;
    if (!shouldInline(plan, readers)) return plan;
    return mapReaders(plan.input, plan.id, (reader) => {
      const source = readers === 1 ? plan.definition : copyPlan(plan.definition, columns);
      const yielded = columnsOf(source);
      return project(
        source,
        reader.columns.map((column, i) => ({ column, expr: reference(yielded[reader.positions[i]]) })),
      );
    });
  });
}
