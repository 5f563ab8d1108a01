import { extend, isPassThrough, passThrough, project } from "../construct.ts";
import type { Limit, LogicalPlan, Project, Sort } from "../logical.ts";
import { partition } from "../predicates.ts";
import { hasSubquery, referencedColumns, transformDeep } from "../walk.ts";

function computesSubquery(plan: LogicalPlan): plan is Project {
  return plan.kind === "project" && plan.outputs.some(({ expr }) => hasSubquery(expr));
}

/** Sorts first, and then computes the subqueries that are not sort keys. */
function sortFirst(plan: Sort, input: Project): LogicalPlan {
  const keys = new Set(plan.keys.flatMap(({ expr }) => [...referencedColumns(expr)]));
  const [early, late] = partition(input.outputs, ({ column, expr }) => keys.has(column.id) || !hasSubquery(expr));
  if (late.length === 0) return plan;
  const computed = early.filter((output) => !isPassThrough(output));
  return project(
    { ...plan, input: extend(input.input, computed) },
    input.outputs.map((output) => (late.includes(output) ? output : passThrough(output.column))),
  );
}

/** The projections that hold a subquery, moved above the limit. Undefined if there are none. */
function deferred(limit: Limit, input: LogicalPlan): LogicalPlan | undefined {
  const sorted = input.kind === "sort" && computesSubquery(input.input) ? sortFirst(input, input.input) : input;
  if (sorted.kind !== "project") return undefined;
  const below = deferred(limit, sorted.input);
  if (below !== undefined) return { ...sorted, input: below };
  return computesSubquery(sorted) ? { ...sorted, input: { ...limit, input: sorted.input } } : undefined;
}

/** Computes the subqueries of a select list after LIMIT, for the few rows that are left. */
export function deferSubqueries(plan: LogicalPlan): LogicalPlan {
  return transformDeep(plan, (node) =>
    node.kind === "limit" && node.ties === null ? (deferred(node, node.input) ?? node) : node,
  );
}
