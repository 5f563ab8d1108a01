import type { Environment } from "../environment.ts";
import type { TaskRunner } from "../exec/task.ts";
import { isSeeded } from "../functions/number/random.ts";
import type { LogicalPlan } from "../plan/logical.ts";
import { expressionsOf, hasVolatile, someExpr, somePlan } from "../plan/walk.ts";

function setsSeed(plan: LogicalPlan): boolean {
  return somePlan(plan, (node) =>
    expressionsOf(node).some((root) =>
      someExpr(root, (expr) => expr.kind === "call" && expr.function === "setseed(float8)"),
    ),
  );
}

/** A seeded sequence of random numbers lives on the session's thread, so a plan that sets or may draw on it runs there. */
export function runnerFor(plan: LogicalPlan, environment: Environment, runner: TaskRunner): TaskRunner {
  if (!hasVolatile(plan) || !(isSeeded(environment) || setsSeed(plan))) return runner;
  return { slots: 1, budget: runner.budget, start: (_, task, inputs) => runner.start("inline", task, inputs) };
}
