// Where a stage's tasks run.

import type { Fragment } from "../formats/format.ts";
import { MEMORY, type MemoryFragment } from "../formats/memory.ts";
import { functionByKey } from "../functions/registry.ts";
import type { FunctionKey } from "../functions/signature.ts";
import { INLINE_ROW_BYTES } from "../limits.ts";
import { TRUE } from "../plan/build.ts";
import type { Expr } from "../plan/expr.ts";
import { type AggregateOperator, type Operator, operandsOf, type PhysicalPlan } from "../plan/physical.ts";
import { someExpr } from "../plan/walk.ts";

const ARITHMETIC = /^([-+*/%]|round|abs)\(/;

/** A volatile one is not, since an inline task may be run a second time. */
function isLightFunction(key: FunctionKey): boolean {
  const found = functionByKey(key, "scalar", "set");
  if (found.kind === "set") return found.light === true || found.batches !== undefined;
  if (found.volatility === "volatile") return false;
  return found.total || found.light || found.catalog !== undefined || ARITHMETIC.test(key);
}

/** Whether the work is in proportion to the operands' size. */
function isLight(expr: Expr): boolean {
  return !someExpr(expr, (node) => node.kind === "call" && !isLightFunction(node.function));
}

function exprOf({ expr }: { readonly expr: Expr }): Expr {
  return expr;
}

function isLightAggregate({ phase, keys, aggregates, groupingSets }: AggregateOperator): boolean {
  if (phase === "final") return true;
  const operands = aggregates.flatMap(({ call }) => [...call.args, call.filter ?? TRUE, ...call.order.map(exprOf)]);
  return groupingSets === null && [...keys.map(exprOf), ...operands].every(isLight);
}

/** Whether it takes little time over each batch. */
function isLightOperator(operator: Operator): boolean {
  switch (operator.kind) {
    case "values":
      return operator.rows.every((row) => row.every(isLight));
    case "exchange":
      return operator.delivery === "whole";
    case "filter":
      return isLight(operator.predicate);
    case "project":
      return operator.outputs.map(exprOf).every(isLight);
    case "expand":
      return operator.calls.every(({ call }) => isLightFunction(call.function) && call.args.every(isLight));
    case "aggregate":
      return isLightAggregate(operator);
    case "join": {
      const keys = [...operator.keys, ...(operator.asOf ? [operator.asOf] : [])].flatMap(({ left, right }) => [
        left,
        right,
      ]);
      return [...keys, operator.residual, operator.mark?.test ?? TRUE].every(isLight);
    }
    default:
      return ["scan", "sort", "topN", "limit", "union"].includes(operator.kind);
  }
}

/** A file's fragment is left to the worker that caches it. */
function fragmentCost(fragment: Fragment): number {
  if ("inner" in fragment) return fragmentCost(fragment.inner as Fragment);
  if (fragment.format !== MEMORY) return Infinity;
  return Math.max(fragment.rows, (fragment as MemoryFragment).frame.length / INLINE_ROW_BYTES);
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

/** The rows that a stage reads; Infinity if it must not run inline. `heldRows` counts another stage's output. */
export function inlineRows(operator: Operator, plan: PhysicalPlan, heldRows: (stage: number) => number): number {
  if (!isLightOperator(operator)) return Infinity;
  if (operator.kind === "values") return operator.rows.length;
  if (operator.kind === "exchange") return heldRows(operator.stage);
  if (operator.kind === "scan") return sum(plan.scans.get(operator.id)?.fragments.map(fragmentCost) ?? []);
  return sum(operandsOf(operator).map((input) => inlineRows(input, plan, heldRows)));
}

/** The slot that has cached the most of what a one-task stage scans, if it scans anything. */
export function homeSlot(operators: readonly Operator[], plan: PhysicalPlan, slots: number): number | undefined {
  const fragments = operators.flatMap((operator) => plan.scans.get(operator.id)?.fragments ?? []);
  if (fragments.length === 0) return undefined;
  return fragments.reduce((largest, each) => (each.rows > largest.rows ? each : largest)).ordinal % slots;
}
