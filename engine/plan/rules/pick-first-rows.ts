import { type ColumnFactory, conjuncts } from "../build.ts";
import { bigint, extend, filter } from "../construct.ts";
import { endOfEachGroup } from "../end-of-group.ts";
import type { Expr } from "../expr.ts";
import type { Filter, LogicalPlan } from "../logical.ts";
import { expressionsOf, isVolatile, transformUp } from "../walk.ts";
import type { OptimizerContext } from "./rule.ts";

const BOUNDS_OF_FIRST: Partial<Record<string, number>> = { "=": 1, "<=": 1, "<": 2 };

function keepsOnlyFirst(predicate: Expr, number: number): boolean {
  if (predicate.kind !== "compare") return false;
  const [subject, bound] = predicate.args;
  const isOfNumber = subject.kind === "column" && subject.id === number && bound.kind === "constant";
  return isOfNumber && Number(bound.value) === BOUNDS_OF_FIRST[predicate.op];
}

function pick(plan: Filter, factory: ColumnFactory): LogicalPlan {
  const { input: window, predicate } = plan;
  if (window.kind !== "window" || window.partition.length === 0 || window.calls.length > 1) return plan;
  const [{ column, call }] = window.calls;
  if (call.function !== "row_number()" || expressionsOf(window).some(isVolatile)) return plan;
  const parts = conjuncts(predicate);
  const others = parts.filter((part) => !keepsOnlyFirst(part, column.id));
  if (others.length === parts.length) return plan;
  const firsts = endOfEachGroup("first", window.input, window.partition, window.order, factory);
  return filter(extend(firsts, [{ column, expr: bigint(1) }]), others);
}

/** `row_number() OVER (PARTITION BY …) = 1` needs one row of each partition, and no sort. */
export function pickFirstRows(plan: LogicalPlan, { columns }: OptimizerContext): LogicalPlan {
  return transformUp(plan, (node) => (node.kind === "filter" ? pick(node, columns) : node));
}
