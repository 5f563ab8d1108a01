import type { LogicalPlan } from "../logical.ts";
import { informReaders } from "../shared.ts";
import { mapInputs } from "../walk.ts";

/** Changes no row: lets the estimates of each SharedScan see the definition that it reads. */
export function linkReaders(plan: LogicalPlan): LogicalPlan {
  if (plan.kind !== "with") return mapInputs(plan, linkReaders);
  const definition = linkReaders(plan.definition);
  return { ...plan, definition, input: linkReaders(informReaders(plan, definition)) };
}
