import { SHARED_OUTER_ROWS_MAX } from "../../limits.ts";
import { type ColumnFactory, conjuncts } from "../build.ts";
import { SharedPlan } from "../decorrelate/shared-plan.ts";
import { estimateRows, joinKey } from "../estimate.ts";
import type { Join, LogicalPlan } from "../logical.ts";
import { isHarmless } from "../predicates.ts";
import { isSorted } from "../properties.ts";
import { columnIds, mapInputs } from "../walk.ts";
import type { OptimizerContext } from "./rule.ts";

/** The right input must be this many times the left to pay for keeping the left. */
const SIZE_RATIO_MIN = 16;

function keepsItsSides({ type, left }: Join): boolean {
  return ["single", "mark", "asof"].includes(type) || (["left", "semi", "anti"].includes(type) && isSorted(left));
}

function restrict(plan: Join, factory: ColumnFactory): LogicalPlan {
  const { left, right } = plan;
  if (estimateRows(left) > Math.min(SHARED_OUTER_ROWS_MAX, estimateRows(right) / SIZE_RATIO_MIN)) return plan;
  const equalities = conjuncts(plan.condition).filter(
    (part) => isHarmless(part) && joinKey(part, columnIds(left), columnIds(right)) !== undefined,
  );
  const outer = new SharedPlan("outer", left, factory);
  const restricted = outer.restrict(right, equalities);
  return outer.around({ ...plan, left: outer.original(), right: restricted });
}

/**
 * A join that cannot be turned round would keep all of a large right input in memory for a few left rows.
 * A semi join with those rows first drops the rest, and passes their keys on to the scan.
 */
export function restrictRightInputs(root: LogicalPlan, context: OptimizerContext): LogicalPlan {
  // A recursion builds an unchanging right input only once.
  if (root.kind === "recursive") return root;
  const plan = mapInputs(root, (input) => restrictRightInputs(input, context));
  return plan.kind === "join" && keepsItsSides(plan) ? restrict(plan, context.columns) : plan;
}
