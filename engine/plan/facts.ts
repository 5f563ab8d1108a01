// Comparisons of a column with constants that are true of all of a plan's rows. They hold for any equal column too.
import { memoize } from "../memoize.ts";
import { conjuncts, reference } from "./build.ts";
import type { ColumnId, Expr } from "./expr.ts";
import type { Join, LogicalPlan, Output } from "./logical.ts";

function subjectOf(predicate: Expr): ColumnId | undefined {
  const [subject, bound] = predicate.args;
  const isFact =
    predicate.kind === "in" || (predicate.kind === "compare" && predicate.op !== "<>" && bound.kind === "constant");
  return isFact && subject.kind === "column" ? subject.id : undefined;
}

/** What the facts about `source` say of `target`, which equals it. */
export function transferFacts(facts: readonly Expr[], source: Expr, target: Expr): Expr[] {
  if (source.kind !== "column") return [];
  return facts
    .filter((fact) => subjectOf(fact) === source.id)
    .map((fact) => ({ ...fact, args: fact.args.with(0, target) }));
}

function throughOutputs(outputs: readonly Output[], input: LogicalPlan): Expr[] {
  const facts = factsOf(input);
  return facts.length === 0 ? [] : outputs.flatMap(({ column, expr }) => transferFacts(facts, expr, reference(column)));
}

function joinFacts({ type, left, right }: Join): readonly Expr[] {
  if (type === "inner") return [...factsOf(left), ...factsOf(right)];
  if (type === "full") return [];
  return factsOf(type.startsWith("right") ? right : left);
}

export const factsOf: (plan: LogicalPlan) => readonly Expr[] = memoize((plan) => {
  switch (plan.kind) {
    case "filter":
      return [...factsOf(plan.input), ...conjuncts(plan.predicate).filter((part) => subjectOf(part) !== undefined)];
    case "project":
      return throughOutputs(plan.outputs, plan.input);
    case "aggregate":
      return plan.groupingSets === null ? throughOutputs(plan.keys, plan.input) : [];
    case "join":
      return joinFacts(plan);
    case "sort":
    case "limit":
    case "window":
    case "expand":
    case "with":
      return factsOf(plan.input);
    default:
      return [];
  }
});
