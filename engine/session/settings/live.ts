// A statement that calls set_config sees its own changes.
import { liveRead, SET_CONFIG } from "../../functions/general/settings.ts";
import type { Expr } from "../../plan/expr.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { hasVolatile, mapArgs, mapExpressions, transformDeep } from "../../plan/walk.ts";

/** Keeps current_setting from being folded while planning, if the plan may change a setting as it runs. */
export function withLiveSettings(plan: LogicalPlan): LogicalPlan {
  if (!hasVolatile(plan)) return plan;
  let changesSettings = false;
  const rewrite = (expr: Expr): Expr => {
    const mapped = mapArgs(expr, rewrite);
    if (mapped.kind !== "call") return mapped;
    changesSettings ||= mapped.function === SET_CONFIG;
    const live = liveRead(mapped.function);
    return live === undefined ? mapped : { ...mapped, function: live };
  };
  const rewritten = transformDeep(plan, (node) => mapExpressions(node, rewrite));
  return changesSettings ? rewritten : plan;
}
