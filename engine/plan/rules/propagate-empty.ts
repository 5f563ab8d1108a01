import { FALSE, reference } from "../build.ts";
import { emptyLike, extend, nullOutput, project, select } from "../construct.ts";
import { columnsOf, type Join, type LogicalPlan, type Union } from "../logical.ts";
import { boundsOf } from "../properties.ts";
import { isConstant } from "../simplify/logic.ts";
import { transformUp } from "../walk.ts";

function isEmpty(plan: LogicalPlan): boolean {
  return plan.kind === "values" && plan.rows.length === 0;
}

function unmatchedJoin(plan: Join): LogicalPlan {
  const { type, left, right, mark } = plan;
  const padded = (kept: LogicalPlan, other: LogicalPlan): LogicalPlan =>
    isEmpty(kept) ? emptyLike(plan) : select(extend(kept, columnsOf(other).map(nullOutput)), columnsOf(plan));
  if (mark !== null) return isEmpty(left) ? emptyLike(plan) : extend(left, [{ column: mark.column, expr: FALSE }]);
  switch (type) {
    case "anti":
      return left;
    case "rightAnti":
      return right;
    case "left":
    case "single":
    case "asof":
      return padded(left, right);
    case "right":
      return padded(right, left);
    case "full":
      if (isEmpty(left)) return padded(right, left);
      return isEmpty(right) ? padded(left, right) : plan;
    default:
      return emptyLike(plan);
  }
}

function withoutEmptyInputs(plan: Union): LogicalPlan {
  const inputs = plan.inputs.filter((input) => !isEmpty(input));
  if (inputs.length !== 1) return inputs.length === 0 ? emptyLike(plan) : { ...plan, inputs };
  const sources = columnsOf(inputs[0]);
  return project(
    inputs[0],
    plan.columns.map((column, i) => ({ column, expr: reference(sources[i]) })),
  );
}

function propagate(plan: LogicalPlan): LogicalPlan {
  switch (plan.kind) {
    case "join":
      return isEmpty(plan.left) || isEmpty(plan.right) || isConstant(plan.condition, false)
        ? unmatchedJoin(plan)
        : plan;
    case "union":
      return withoutEmptyInputs(plan);
    case "aggregate": {
      const hasTotal = (plan.groupingSets?.sets ?? [plan.keys]).some((set) => set.length === 0);
      return isEmpty(plan.input) && !hasTotal ? emptyLike(plan) : plan;
    }
    case "limit":
      return isEmpty(plan.input) || boundsOf(plan)?.count === 0 ? emptyLike(plan) : plan;
    case "recursive":
      return isEmpty(plan.seed) ? emptyLike(plan) : plan;
    default:
      return "input" in plan && isEmpty(plan.input) ? emptyLike(plan) : plan;
  }
}

/** Removes the work that an input without rows makes needless. */
export function propagateEmpty(plan: LogicalPlan): LogicalPlan {
  return transformUp(plan, propagate);
}
