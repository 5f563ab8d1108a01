import type { Environment } from "../../environment.ts";
import type { Value } from "../../types/value.ts";
import type { ColumnFactory } from "../build.ts";
import type { LogicalPlan } from "../logical.ts";

export interface OptimizerContext {
  /** Absent for a plan that is to serve many executions: it keeps its parameters, and its stable calls. */
  readonly parameters?: readonly Value[];
  readonly environment: Environment;
  readonly columns: ColumnFactory;
}

/** Rewrites a whole plan into one that yields the same columns, in the same order, and the same rows. */
export type Rule = (plan: LogicalPlan, context: OptimizerContext) => LogicalPlan;
