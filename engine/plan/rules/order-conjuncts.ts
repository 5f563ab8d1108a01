import { Lane } from "../../../wasm/index.ts";
import { definitionOf } from "../../types/registry.ts";
import { and, conjuncts } from "../build.ts";
import { profilesOf } from "../estimate.ts";
import type { Expr } from "../expr.ts";
import type { LogicalPlan } from "../logical.ts";
import { isHarmless, partition } from "../predicates.ts";
import { selectivity } from "../selectivity.ts";
import { inputsOf, transformUp } from "../walk.ts";

/** Beside a comparison of numbers. */
const CALL_COST = 4;
const BYTES_COST = 3;

function costOf(expr: Expr): number {
  if (expr.kind === "constant") return 0;
  if (expr.kind === "column") return definitionOf(expr.type).lane === Lane.bytes ? BYTES_COST : 1;
  return expr.args.reduce((sum, arg) => sum + costOf(arg), expr.kind === "call" ? CALL_COST : 1);
}

/** Those that drop the most rows for their cost come first. Those that can fail come last, in their given order. */
export function inEvaluationOrder(predicates: readonly Expr[], inputs: readonly LogicalPlan[]): readonly Expr[] {
  if (predicates.length < 2) return predicates;
  const profiles = profilesOf(...inputs);
  const [free, guarded] = partition(predicates, isHarmless);
  const ranked = free.map((expr) => ({ expr, rank: (1 - selectivity(expr, profiles)) / Math.max(1, costOf(expr)) }));
  return [...ranked.sort((a, b) => b.rank - a.rank).map(({ expr }) => expr), ...guarded];
}

export function orderConjuncts(plan: LogicalPlan): LogicalPlan {
  return transformUp(plan, (node) => {
    const ordered = (predicate: Expr): Expr => and(inEvaluationOrder(conjuncts(predicate), inputsOf(node)));
    if (node.kind === "filter" && node.predicate.kind === "and") return { ...node, predicate: ordered(node.predicate) };
    if (node.kind === "join" && node.condition.kind === "and") return { ...node, condition: ordered(node.condition) };
    return node;
  });
}
