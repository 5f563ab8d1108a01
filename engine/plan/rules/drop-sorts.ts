import type { AggregateCall } from "../expr.ts";
import type { LogicalPlan } from "../logical.ts";
import { functionName } from "../print-expr.ts";
import { mapInputs } from "../walk.ts";

const ORDER_BLIND = new Set(["count", "sum", "avg", "min", "max", "bool_and", "bool_or"]);

function ignoresOrder(call: AggregateCall): boolean {
  return ORDER_BLIND.has(functionName(call.function)) && !call.type.name.startsWith("float");
}

function drop(plan: LogicalPlan, isSeen: boolean): LogicalPlan {
  switch (plan.kind) {
    case "sort":
      // A sort below another is kept: it decides between the upper one's ties.
      return isSeen ? { ...plan, input: drop(plan.input, true) } : drop(plan.input, false);
    case "aggregate":
      return mapInputs(plan, (input) => drop(input, !plan.aggregates.every(({ call }) => ignoresOrder(call))));
    case "join": {
      const yieldsMatches = !["semi", "anti", "mark", "single"].includes(plan.type);
      const right = drop(plan.right, plan.type === "asof" || (isSeen && yieldsMatches));
      return { ...plan, left: drop(plan.left, isSeen), right };
    }
    case "filter":
    case "project":
    case "expand":
    case "union":
      return mapInputs(plan, (input) => drop(input, isSeen));
    default:
      return mapInputs(plan, (input) => drop(input, true));
  }
}

/** Removes a sort whose order nothing above it can see. */
export function dropSorts(plan: LogicalPlan): LogicalPlan {
  return drop(plan, true);
}
