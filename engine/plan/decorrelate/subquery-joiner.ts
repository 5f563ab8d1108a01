// Replaces the subqueries in expressions with columns, by joining each to the rows that the expressions are over.
import { compare, FALSE, isNull, not, reference, TRUE } from "../build.ts";
import { extend, filter, renaming } from "../construct.ts";
import { copyPlan } from "../copy.ts";
import type { ColumnId, Expr, SubqueryExpr } from "../expr.ts";
import { columnsOf, type LogicalPlan } from "../logical.ts";
import { boundsOf } from "../properties.ts";
import { pruneTo } from "../rules/prune-columns.ts";
import type { OptimizerContext } from "../rules/rule.ts";
import { hasSubquery, isVolatile, mapArgs, referencedColumns, substitute } from "../walk.ts";
import { type Attached, attachFilter, attachMark, attachScalar, type Site } from "./attach.ts";
import { onlyIf } from "./correlation.ts";

type Guard = Site["guard"];

/** Drops what changes only the order of the rows or how often they come; for EXISTS, also which come. */
function asSet(plan: LogicalPlan, mode: SubqueryExpr["mode"]): LogicalPlan {
  switch (plan.kind) {
    case "project":
      return { ...plan, input: asSet(plan.input, mode) };
    case "sort":
      return asSet(plan.input, mode);
    case "limit": {
      const bounds = boundsOf(plan);
      return mode === "exists" && bounds?.offset === 0 && bounds.count > 0 ? asSet(plan.input, mode) : plan;
    }
    case "aggregate": {
      const isDistinct = plan.keys.length > 0 && plan.aggregates.length === 0 && plan.groupingSets === null;
      return isDistinct ? { kind: "project", input: plan.input, outputs: plan.keys } : plan;
    }
    default:
      return plan;
  }
}

/** The semi or anti join that a conjunct of a filter amounts to. */
export function asFilteringJoin(predicate: Expr): { subquery: SubqueryExpr; type: "semi" | "anti" } | undefined {
  if (predicate.kind === "subquery")
    return predicate.mode === "scalar" ? undefined : { subquery: predicate, type: "semi" };
  const [subquery] = predicate.args;
  const isAnti = predicate.kind === "not" && subquery.kind === "subquery" && subquery.mode === "exists";
  return isAnti ? { subquery, type: "anti" } : undefined;
}

export class SubqueryJoiner {
  /** The input, and all that has been joined to it. */
  plan: LogicalPlan;
  /** The scalar subqueries joined so far, by their column. */
  private readonly scalars = new Map<ColumnId, { readonly guard: Guard; readonly value: Expr }>();
  /** Columns of the subqueries of ANY and ALL. Their tests read them, but `plan` does not have them. */
  private readonly tested = new Set<ColumnId>();
  private readonly context: OptimizerContext;
  private readonly decorrelate: (plan: LogicalPlan) => LogicalPlan;

  constructor(input: LogicalPlan, context: OptimizerContext, decorrelate: (plan: LogicalPlan) => LogicalPlan) {
    this.plan = input;
    this.context = context;
    this.decorrelate = decorrelate;
  }

  /** Keeps the rows that pass one conjunct. */
  keep(predicate: Expr): void {
    const filtering = asFilteringJoin(predicate);
    if (filtering === undefined) {
      const lowered = this.lower(predicate);
      this.plan = filter(this.plan, [lowered]);
    } else {
      const [plan, test] = this.prepareTest(filtering.subquery, []);
      this.plan = attachFilter(this.site([]), plan, test, filtering.type);
    }
  }

  /** The expression as one over `plan`, without subqueries. */
  lower(expr: Expr, guard: Guard = []): Expr {
    if (!hasSubquery(expr)) return expr;
    switch (expr.kind) {
      case "subquery":
        return expr.mode === "scalar" ? this.attachValue(expr, guard) : this.attachTest(expr, guard);
      case "and":
      case "or":
      case "coalesce":
      case "case":
        return this.lowerLazy(expr, guard);
      default:
        return mapArgs(expr, (arg) => this.lower(arg, guard));
    }
  }

  /** Each operand is guarded by those before it that can be computed over `plan`. */
  private lowerLazy(expr: Expr, outerGuard: Guard): Expr {
    const guard = [...outerGuard];
    const last = expr.args.findLastIndex(hasSubquery);
    const args: Expr[] = [];
    for (const [i, arg] of expr.args.entries()) {
      if (expr.kind === "case" && i % 2 === 1) {
        args.push(this.lower(arg, [...guard.slice(0, -1), compare("notDistinct", args[i - 1], TRUE)]));
        continue;
      }
      const lowered = this.lower(arg, [...guard]);
      if ([...referencedColumns(lowered)].some((id) => this.tested.has(id))) {
        args.push(lowered);
        continue;
      }
      const operand = i < last ? this.evaluatedOnce(lowered, guard) : lowered;
      args.push(operand);
      const settling = expr.kind === "and" ? FALSE : TRUE;
      guard.push(expr.kind === "coalesce" ? isNull(operand) : not(compare("notDistinct", operand, settling)));
    }
    return { ...expr, args };
  }

  /** A guard repeats its operands, which must then have the same value. */
  private evaluatedOnce(expr: Expr, guard: Guard): Expr {
    if (!isVolatile(expr)) return expr;
    const column = this.context.columns.create("operand", expr.type);
    this.plan = extend(this.plan, [{ column, expr: onlyIf(guard, expr) }]);
    return reference(column);
  }

  private site(guard: Guard): Site {
    return { outer: this.plan, guard, context: this.context };
  }

  /** The binder may use one subquery twice, as in BETWEEN, so each use gets columns of its own. */
  private prepare(subquery: LogicalPlan): LogicalPlan {
    return this.decorrelate(copyPlan(subquery, this.context.columns));
  }

  private prepareTest({ mode, plan, args: [test = TRUE] }: SubqueryExpr, guard: Guard): [LogicalPlan, Expr] {
    const needed = referencedColumns(test);
    const rows = pruneTo(asSet(pruneTo(plan, needed), mode), needed);
    const prepared = this.prepare(rows);
    for (const { id } of columnsOf(rows)) this.tested.add(id);
    return [prepared, substitute(this.lower(test, guard), renaming(columnsOf(rows), columnsOf(prepared)))];
  }

  private attachTest(expr: SubqueryExpr, guard: Guard): Expr {
    const [subquery, test] = this.prepareTest(expr, guard);
    return this.adopt(attachMark(this.site(guard), subquery, test));
  }

  private attachValue({ plan }: SubqueryExpr, guard: Guard): Expr {
    const [{ id }] = columnsOf(plan);
    const known = this.scalars.get(id);
    if (known?.guard.every((condition) => guard.includes(condition))) return known.value;
    const value = this.adopt(attachScalar(this.site(guard), this.prepare(plan)));
    this.scalars.set(id, { guard, value });
    return value;
  }

  private adopt({ plan, values: [value] }: Attached): Expr {
    this.plan = plan;
    return value;
  }
}
