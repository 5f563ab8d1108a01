// Turns a query about one thing into the query about all such things.
//
//   SELECT attname FROM … WHERE relname = $1     becomes     SELECT attname, relname FROM …
import { type ColumnFactory, conjuncts } from "./build.ts";
import { extend, filter, passThrough, select } from "./construct.ts";
import type { Expr } from "./expr.ts";
import { columnsOf, type LogicalPlan, type Output } from "./logical.ts";
import { expressionsOf, hasSubquery, referencedColumns, someExpr, somePlan } from "./walk.ts";

export interface Lifted {
  /** Has no parameter, and a last column for each of `keys`. */
  readonly plan: LogicalPlan;
  /** The original's rows are, in order, those whose last columns equal these. They refer to no column. */
  readonly keys: readonly Expr[];
}

interface Lift {
  readonly output: Output;
  readonly key: Expr;
}

function hasParameter(expr: Expr): boolean {
  return someExpr(expr, (node) => node.kind === "parameter" || (node.kind === "subquery" && usesParameter(node.plan)));
}

function usesParameter(plan: LogicalPlan): boolean {
  return somePlan(plan, (node) => expressionsOf(node).some(hasParameter));
}

function liftOf(predicate: Expr, columns: ColumnFactory): Lift | undefined {
  if (predicate.kind !== "compare" || predicate.op !== "=" || hasSubquery(predicate)) return undefined;
  const [key, expr] = hasParameter(predicate.args[0]) ? predicate.args : predicate.args.toReversed();
  if (!hasParameter(key) || hasParameter(expr) || referencedColumns(key).size > 0) return undefined;
  return { output: { column: columns.create("key", expr.type), expr }, key };
}

/** Goes down only through nodes that treat each row by itself. */
function lift(plan: LogicalPlan, columns: ColumnFactory): [LogicalPlan, readonly Lift[]] {
  if (plan.kind !== "project" && plan.kind !== "filter" && plan.kind !== "sort" && plan.kind !== "expand") {
    return [plan, []];
  }
  const [input, lifts] = lift(plan.input, columns);
  if (plan.kind === "project") {
    const outputs = [...plan.outputs, ...lifts.map(({ output }) => passThrough(output.column))];
    return [{ kind: "project", input, outputs }, lifts];
  }
  if (plan.kind !== "filter") return [{ ...plan, input }, lifts];
  const predicates = conjuncts(plan.predicate);
  const found = predicates.map((predicate) => liftOf(predicate, columns));
  const others = predicates.filter((_, at) => found[at] === undefined);
  const own = found.filter((each) => each !== undefined);
  const outputs = own.map(({ output }) => output);
  return [extend(filter(input, others), outputs), [...lifts, ...own]];
}

/** Takes a plan as it was bound. Undefined unless each parameter is only in equalities that can be left for last. */
export function liftParameters(bound: LogicalPlan, columns: ColumnFactory): Lifted | undefined {
  const [input, lifts] = lift(bound, columns);
  if (lifts.length === 0 || usesParameter(input)) return undefined;
  const wanted = [...columnsOf(bound), ...lifts.map(({ output }) => output.column)];
  return { plan: select(input, wanted), keys: lifts.map(({ key }) => key) };
}
