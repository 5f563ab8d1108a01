// Takes the projections and filters off the top of a subquery. Above the join they can see the outer row as it is.
import { INT4 } from "../../types/type.ts";
import { type ColumnFactory, compare, conjuncts, constant, reference } from "../build.ts";
import { isUnit, project } from "../construct.ts";
import type { ColumnId, Expr } from "../expr.ts";
import { inlineWithin } from "../inline.ts";
import type { LogicalPlan, Output, Union } from "../logical.ts";
import { expressionsOf, isVolatile } from "../walk.ts";
import { isCorrelated } from "./correlation.ts";

/** The rows of `core` that pass `conditions`. A column that is not in `definitions` is the core's own. */
export interface Peeled {
  readonly core: LogicalPlan;
  readonly conditions: readonly Expr[];
  readonly definitions: ReadonlyMap<ColumnId, Expr>;
}

export function unpeeled(core: LogicalPlan): Peeled {
  return { core, conditions: [], definitions: new Map() };
}

/** A VALUES list that refers to the outer row, as one projection that picks each row's expressions by its number. */
function byRowNumber({ columns, inputs }: Union, factory: ColumnFactory): LogicalPlan | undefined {
  const rows = inputs.flatMap((input) => (input.kind === "project" && isUnit(input.input) ? [input.outputs] : []));
  if (rows.length < inputs.length) return undefined;
  const number = factory.create("row", INT4);
  const numbers = rows.map((_, i) => constant(i, INT4));
  const outputs = columns.map((column, at): Output => {
    const branches = rows.flatMap((row, i) => [compare("=", reference(number), numbers[i]), row[at].expr]);
    return { column, expr: { kind: "case", type: column.type, args: branches.toSpliced(-2, 1) } };
  });
  return project({ kind: "values", columns: [number], rows: numbers.map((each) => [each]) }, outputs);
}

export function peel(subquery: LogicalPlan, outerIds: ReadonlySet<ColumnId>, factory: ColumnFactory): Peeled {
  const plan = (subquery.kind === "union" ? byRowNumber(subquery, factory) : undefined) ?? subquery;
  if (plan.kind !== "project" && plan.kind !== "filter") return unpeeled(plan);
  const exprs = expressionsOf(plan);
  // Without a correlation, a volatile expression has one value for all outer rows.
  if (exprs.some(isVolatile) && !isCorrelated(plan, outerIds)) return unpeeled(plan);
  let below = peel(plan.input, outerIds, factory);
  let inlined = exprs.flatMap((expr) => inlineWithin(expr, below.definitions) ?? []);
  if (inlined.length < exprs.length) [below, inlined] = [unpeeled(plan.input), [...exprs]];
  if (plan.kind === "filter") return { ...below, conditions: [...below.conditions, ...conjuncts(inlined[0])] };
  return { ...below, definitions: new Map(plan.outputs.map(({ column }, i) => [column.id, inlined[i]])) };
}
