// Which nodes of a plan mean the same in the tier as in the session.
import { functionByKey } from "../../engine/functions/registry.ts";
import type { FunctionKey } from "../../engine/functions/signature.ts";
import type { Expr } from "../../engine/plan/expr.ts";
import { columnsOf, type JoinType, type LogicalPlan } from "../../engine/plan/logical.ts";
import { expressionsOf, someExpr } from "../../engine/plan/walk.ts";
import { isPortableType } from "../../engine/types/portable.ts";

export const JOIN_TYPES = [
  ...["inner", "left", "right", "full", "single", "semi", "anti", "rightSemi", "rightAnti", "mark", "asof"],
] as readonly JoinType[];

const NODE_KINDS: readonly LogicalPlan["kind"][] = [
  ...(["scan", "values", "filter", "project", "sample", "expand", "aggregate", "window", "join"] as const),
  ...(["sort", "limit", "topN", "union", "with", "sharedScan", "recursive"] as const),
];

/** A volatile function may use the session or the clock, and a task in the tier may be run twice. */
function isPortableFunction(key: FunctionKey): boolean {
  const found = functionByKey(key, "scalar", "set", "aggregate", "window");
  return found.catalog === undefined && !(found.kind === "scalar" && found.volatility === "volatile");
}

function isLocalExpr(expr: Expr): boolean {
  return !isPortableType(expr.type) || ("function" in expr && !isPortableFunction(expr.function));
}

/** Of the node alone, not its inputs. */
export function isPortable(node: LogicalPlan): boolean {
  if (!NODE_KINDS.includes(node.kind) || (node.kind === "join" && !JOIN_TYPES.includes(node.type))) return false;
  const calls = node.kind === "aggregate" ? node.aggregates : "calls" in node ? node.calls : [];
  return (
    columnsOf(node).every(({ type }) => isPortableType(type)) &&
    calls.every(({ call }) => isPortableFunction(call.function)) &&
    !expressionsOf(node).some((expr) => someExpr(expr, isLocalExpr))
  );
}
