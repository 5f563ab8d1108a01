// A plan's cost in the terms of Postgres's EXPLAIN. The optimizer does not use it; postgres_fdw and BI tools do.
import { definitionOf } from "../types/registry.ts";
import type { Field } from "../types/type.ts";
import { estimateRows } from "./estimate.ts";
import { columnsOf, type LogicalPlan } from "./logical.ts";
import { inputsOf } from "./walk.ts";

export interface Cost {
  /** Before the first row. */
  readonly startup: number;
  readonly total: number;
  readonly rows: number;
  /** Bytes in a row. */
  readonly width: number;
}

/** A quarter of Postgres's cpu_tuple_cost, so that postgres_fdw finds work cheaper here than at home. */
const ROW_COST = 0.0025;
/** What Postgres assumes of a value without a fixed length. */
const VARIABLE_WIDTH = 32;
const BLOCKING: readonly LogicalPlan["kind"][] = ["aggregate", "sort", "topN", "window"];

function totalCost(plan: LogicalPlan): number {
  const rows = plan.kind === "scan" && plan.limit === null ? plan.table.estimatedRows : estimateRows(plan);
  return inputsOf(plan).reduce((sum, input) => sum + totalCost(input), rows * ROW_COST);
}

function startupCost(plan: LogicalPlan): number {
  if (plan.kind === "join") return startupCost(plan.left) + totalCost(plan.right);
  return inputsOf(plan)
    .map(BLOCKING.includes(plan.kind) ? totalCost : startupCost)
    .reduce((sum, cost) => sum + cost, 0);
}

/** The estimated bytes in a row. */
export function rowWidth(columns: readonly Pick<Field, "type">[], variableWidth = VARIABLE_WIDTH): number {
  const lengths = columns.map(({ type }) => definitionOf(type).length);
  return lengths.reduce((sum, length) => sum + (length > 0 ? length : variableWidth), 0);
}

export function costOf(plan: LogicalPlan): Cost {
  return {
    startup: startupCost(plan),
    total: totalCost(plan),
    rows: Math.max(1, Math.round(estimateRows(plan))),
    width: rowWidth(columnsOf(plan)),
  };
}
