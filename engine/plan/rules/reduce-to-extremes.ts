import { overloadsOf } from "../../functions/registry.ts";
import { keyOf } from "../../functions/signature.ts";
import { and, type ColumnFactory, compare, conjuncts, isNull, MIRRORED, or, reference, TRUE } from "../build.ts";
import { estimateRows, joinKey } from "../estimate.ts";
import type { Comparison, Expr } from "../expr.ts";
import type { Aggregate, Join, LogicalPlan, Output } from "../logical.ts";
import { isHarmless, partition, refersTo } from "../predicates.ts";
import { columnIds, transformUp } from "../walk.ts";
import type { OptimizerContext } from "./rule.ts";

/** With fewer rows for each key on either side, testing the pairs costs less than aggregating them. */
const ROWS_PER_KEY_MIN = 4;

/** `outer op inner`, over the left and the right input. */
interface Inequality {
  readonly op: Comparison;
  readonly outer: Expr;
  readonly inner: Expr;
}

function asInequality(expr: Expr, { left, right }: Join): Inequality | undefined {
  if (expr.kind !== "compare" || expr.op === "=" || expr.op === "notDistinct") return undefined;
  const [a, b] = expr.args;
  const isSplit = (outer: Expr, inner: Expr): boolean =>
    !refersTo(outer, columnIds(right)) && !refersTo(inner, columnIds(left)) && isHarmless(inner);
  if (isSplit(a, b)) return { op: expr.op, outer: a, inner: b };
  return isSplit(b, a) ? { op: MIRRORED[expr.op], outer: b, inner: a } : undefined;
}

/** The aggregates that settle the inequality, or none if the type has no minimum and maximum. */
function extremesFor({ op, inner }: Inequality, factory: ColumnFactory): Aggregate["aggregates"] {
  const names = op === "<>" ? ["min", "max"] : [op[0] === "<" ? "max" : "min"];
  return names.flatMap((name) => {
    const overload = overloadsOf(name).find(({ args }) => args[0] === inner.type.name);
    if (overload === undefined) return [];
    const { type } = inner;
    const call = {
      function: keyOf(overload),
      type,
      args: [inner],
      directArgs: [],
      distinct: false,
      filter: null,
      order: [],
    };
    return [{ column: factory.create(name, type), call }];
  });
}

function reduceJoin(plan: Join, factory: ColumnFactory): Join {
  const { left, right, mark } = plan;
  const keyOfPart = (part: Expr): readonly Expr[] | undefined => joinKey(part, columnIds(left), columnIds(right));
  const [equalities, others] = partition(conjuncts(plan.condition), (part) => keyOfPart(part) !== undefined);
  const tests = [...others, ...conjuncts(mark?.test ?? TRUE)];
  const inequality = tests.length === 1 ? asInequality(tests[0], plan) : undefined;
  if (inequality === undefined) return plan;
  const aggregates = extremesFor(inequality, factory);

  const keys: Output[] = [];
  const addKey = (expr: Expr): Expr => {
    const column = factory.create("key", expr.type);
    keys.push({ column, expr });
    return reference(column);
  };
  const conditions = equalities.map((part): Expr => {
    const [outer, inner] = keyOfPart(part) ?? [];
    return { ...part, args: [outer, addKey(inner)] };
  });
  // The NULLs make a group of their own, so a mark is still unknown where it was, and false for no rows.
  addKey(isNull(inequality.inner));
  const reduced: Aggregate = { kind: "aggregate", input: right, keys, aggregates, groupingSets: null };
  const fewerRows = Math.min(estimateRows(left), estimateRows(right));
  if (aggregates.length === 0 || fewerRows < ROWS_PER_KEY_MIN * estimateRows(reduced)) return plan;

  const test = or(aggregates.map(({ column }) => compare(inequality.op, inequality.outer, reference(column))));
  if (mark === null || others.length > 0) return { ...plan, right: reduced, condition: and([...conditions, test]) };
  return { ...plan, right: reduced, condition: and(conditions), mark: { ...mark, test } };
}

/**
 * A value is below some value of a set just if it is below the greatest. So a semi, anti or mark join on one
 * inequality, as in `x > ALL (SELECT …)`, needs only the extremes of its right input, not every pair of rows.
 */
export function reduceToExtremes(plan: LogicalPlan, { columns }: OptimizerContext): LogicalPlan {
  return transformUp(plan, (node) =>
    node.kind === "join" && ["semi", "anti", "mark"].includes(node.type) ? reduceJoin(node, columns) : node,
  );
}
