import { withArena } from "../../wasm/index.ts";
import { Batch } from "../columnar/batch.ts";
import { encodeFrame } from "../columnar/qmcb/index.ts";
import { vectorOf } from "../columnar/values.ts";
import { memoize } from "../memoize.ts";
import type { Expr } from "../plan/expr.ts";
import { columnsOf, type LogicalPlan } from "../plan/logical.ts";

function onlyRow(plan: LogicalPlan): readonly Expr[] | undefined {
  if (plan.kind === "values") return plan.rows.length === 1 ? plan.rows[0] : undefined;
  return plan.kind === "project" && onlyRow(plan.input)?.length === 0
    ? plan.outputs.map(({ expr }) => expr)
    : undefined;
}

/** The result of a plan that has been folded to one row of constants, which needs no task. Otherwise null. */
export const constantResult = memoize((plan: LogicalPlan): Uint8Array | null => {
  const row = onlyRow(plan);
  if (!row?.every((expr) => expr.kind === "constant")) return null;
  return withArena((arena) => {
    const vectors = row.map(({ value, type }) => vectorOf([value], type, arena));
    const names = columnsOf(plan).map(({ name }) => name);
    return encodeFrame(names, Batch.of(1, vectors));
  });
});
