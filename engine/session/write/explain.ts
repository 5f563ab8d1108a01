import type { Node } from "libpg-query";
import type { LogicalPlan } from "../../plan/logical.ts";
import type { ExplainedNode } from "../../plan/stages/explain.ts";
import { required } from "../../sql/ast.ts";
import { bindWrites } from "../../sql/index.ts";
import type { Step } from "../../sql/write/steps.ts";
import type { SqlType } from "../../types/type.ts";
import type { Execution, StatementContext } from "../command.ts";
import { checkPermitted } from "./command.ts";
import { StatementRun } from "./steps.ts";

/** A statement as EXPLAIN handles it. */
export interface Explainable {
  readonly parameterTypes: readonly SqlType[];
  start(execution: Execution, analyzed: boolean): Promise<Explaining>;
}

export interface Explaining {
  /** Runs the statement. */
  finish(): Promise<unknown>;
  explain(): Promise<{ readonly root: ExplainedNode; readonly plan: LogicalPlan }>;
}

function above(step: Step, query: ExplainedNode): ExplainedNode {
  if (step.command === "SELECT") return query;
  const { command, target, conflict } = step;
  const details = conflict ? [`Conflict Resolution: ${conflict.update ? "UPDATE" : "NOTHING"}`] : [];
  return { heading: `${command[0]}${command.slice(1).toLowerCase()} on ${target.name}`, details, inputs: [query] };
}

export async function explainableWrite(node: Node, context: StatementContext): Promise<Explainable> {
  const bound = await bindWrites(node, context);
  const { steps, main, columns, parameterTypes } = bound;
  return {
    parameterTypes,
    async start(execution, analyzed) {
      checkPermitted(bound, context);
      const run = new StatementRun(bound, execution, context, analyzed);
      if (!analyzed) for (const step of steps) run.queries.set(step, await run.plans.start(step.plan, columns));
      const explained = async (step: Step): Promise<ExplainedNode> =>
        above(step, await required(run.queries.get(step)).explain(analyzed));
      return {
        finish: () => run.performAll(bound),
        async explain() {
          const root = await explained(main);
          const others = await Promise.all(steps.filter((step) => step !== main).map(explained));
          return { root: { ...root, inputs: [...others, ...root.inputs] }, plan: required(run.queries.get(main)).plan };
        },
      };
    },
  };
}
