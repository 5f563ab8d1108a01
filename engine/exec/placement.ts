// Where a stage's tasks run.
import { functionByKey } from "../functions/registry.ts";
import type { Expr } from "../plan/expr.ts";
import type { Operator, PhysicalPlan } from "../plan/physical.ts";
import { someExpr } from "../plan/walk.ts";

const ARITHMETIC = /^([-+*/%]|round|abs)\(/;

/** Whether the work is in proportion to the operands' size. */
function isLight(expr: Expr): boolean {
  return !someExpr(
    expr,
    (node) => node.kind === "call" && !ARITHMETIC.test(node.function) && !functionByKey(node.function, "scalar").total,
  );
}

/** The rows that an operator brings into its stage, apart from held ones; Infinity if its work is not bounded by its input. */
function ownRows(operator: Operator): number {
  const unless = (light: boolean, rows = 0): number => (light ? rows : Infinity);
  switch (operator.kind) {
    case "values":
      return unless(
        operator.rows.every((row) => row.every(isLight)),
        operator.rows.length,
      );
    case "exchange":
      return unless(operator.delivery === "whole");
    case "filter":
      return unless(isLight(operator.predicate));
    case "project":
      return unless(operator.outputs.every((output) => isLight(output.expr)));
    case "aggregate":
      return unless(operator.phase === "final");
    default:
      return unless(["sort", "topN", "limit", "union"].includes(operator.kind));
  }
}

/** What a stage costs besides the held rows that it reads, in rows; Infinity if it must not run inline. */
export function inlineRows(operators: readonly Operator[]): number {
  return operators.reduce((rows, operator) => rows + ownRows(operator), 0);
}

/** The slot that has cached the most of what a one-task stage scans, if it scans anything. */
export function homeSlot(operators: readonly Operator[], plan: PhysicalPlan, slots: number): number | undefined {
  const fragments = operators.flatMap((operator) => plan.scans.get(operator.id)?.fragments ?? []);
  if (fragments.length === 0) return undefined;
  return fragments.reduce((largest, each) => (each.rows > largest.rows ? each : largest)).ordinal % slots;
}
