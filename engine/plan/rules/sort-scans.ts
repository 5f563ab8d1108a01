import { reference } from "../build.ts";
import { select } from "../construct.ts";
import type { AggregateCall } from "../expr.ts";
import type { LogicalPlan, Scan } from "../logical.ts";
import { functionName } from "../print-expr.ts";
import { mapInputs } from "../walk.ts";
import type { OptimizerContext } from "./rule.ts";

const KEEPS_ORDER = /^(first|last|array_agg|string_agg|jsonb?_(object_)?agg.*)$/;

function showsOrder(call: AggregateCall): boolean {
  return call.order.length === 0 && KEEPS_ORDER.test(functionName(call.function));
}

/** `scan` is `plan`, or the input of the filter that `plan` is. */
function sorted(plan: LogicalPlan, scan: Scan, position: number, context: OptimizerContext): LogicalPlan {
  const { table, columns, positions } = scan;
  const { name, type } = table.columns[position];
  const present: (typeof columns)[number] | undefined = columns[positions.indexOf(position)];
  const column = present ?? context.columns.create(name, type);
  const wider = present ? scan : { ...scan, columns: [...columns, column], positions: [...positions, position] };
  const input = plan.kind === "filter" ? { ...plan, input: wider } : wider;
  const keys = [{ expr: reference(column), descending: false, nullsFirst: false }];
  return select({ kind: "sort", input, keys }, columns);
}

function arrange(plan: LogicalPlan, isSeen: boolean, context: OptimizerContext): LogicalPlan {
  const scan = plan.kind === "filter" ? plan.input : plan;
  if (scan.kind === "scan") {
    const { sortBy } = scan.table;
    return isSeen && sortBy !== undefined ? sorted(plan, scan, sortBy, context) : plan;
  }
  const below = (seen: boolean): LogicalPlan => mapInputs(plan, (input) => arrange(input, seen, context));
  switch (plan.kind) {
    case "sort":
    case "topN":
      return below(false);
    case "limit":
      return below(true);
    case "aggregate":
      return below(plan.aggregates.some(({ call }) => showsOrder(call)));
    case "window":
      return below(plan.order.length === 0);
    case "join": {
      const left = arrange(plan.left, isSeen && plan.type === "asof", context);
      return { ...plan, left, right: arrange(plan.right, false, context) };
    }
    default:
      return below(isSeen);
  }
}

/** Sorts the rows of a time series whose late rows are not yet merged in, wherever their order can be seen. */
export function sortScans(plan: LogicalPlan, context: OptimizerContext): LogicalPlan {
  return arrange(plan, true, context);
}
