import { conjuncts, TRUE } from "../build.ts";
import { filter } from "../construct.ts";
import type { Expr } from "../expr.ts";
import type { FilterGroups } from "../filter-groups.ts";
import type { LogicalPlan, Scan } from "../logical.ts";
import { implication } from "../predicates.ts";
import { intersectGroups, type PositionOf, pairBounds, toFilterGroups } from "../to-filter-groups.ts";
import { transformUp } from "../walk.ts";
import { inEvaluationOrder } from "./order-conjuncts.ts";

function filterScan(scan: Scan, predicate: Expr): LogicalPlan {
  const positionOf: PositionOf = (expr) =>
    expr.kind === "column" ? scan.positions[scan.columns.findIndex(({ id }) => id === expr.id)] : undefined;
  let groups: FilterGroups = scan.filter ?? [[]];
  const absorb = (part: Expr): boolean => {
    const more = toFilterGroups(part, positionOf);
    const all = more && intersectGroups(groups, more);
    groups = all ?? groups;
    return all !== undefined;
  };
  const residual = inEvaluationOrder(conjuncts(predicate), [scan]).filter((part) => !absorb(part));
  for (const part of residual) {
    const implied = implication(part, (leaf) => toFilterGroups(leaf, positionOf) !== undefined);
    if (implied !== TRUE) absorb(implied);
  }
  return filter(groups[0].length === 0 ? scan : { ...scan, filter: groups.map(pairBounds) }, residual);
}

/** Turns a filter on a scan into filter groups. What does not fit stays, and the scan gets what it implies. */
export function filterScans(plan: LogicalPlan): LogicalPlan {
  return transformUp(plan, (node) =>
    node.kind === "filter" && node.input.kind === "scan" ? filterScan(node.input, node.predicate) : node,
  );
}
