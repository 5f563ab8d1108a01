// The simple way out of a correlation: the predicates that hold it rise to the top, to become a join's condition.
import { and, type ColumnFactory, conjuncts, reference } from "../build.ts";
import { extend, filter, passThrough } from "../construct.ts";
import { joinKey } from "../estimate.ts";
import type { Column, ColumnId, Expr } from "../expr.ts";
import {
  type Aggregate,
  columnsOf,
  type Join,
  type Limit,
  type LogicalPlan,
  type Output,
  type Project,
  type Window,
} from "../logical.ts";
import { partition, refersTo } from "../predicates.ts";
import { columnIds, expressionsOf, referencedColumns } from "../walk.ts";
import { isCorrelated, isTotal, type Link, type Unnested } from "./correlation.ts";
import { aggregatePerGroup, limitPerGroup, windowPerGroup } from "./per-group.ts";
import { SharedPlan } from "./shared-plan.ts";

class PullUp {
  readonly outer: SharedPlan;
  private readonly outerIds: ReadonlySet<ColumnId>;
  private readonly factory: ColumnFactory;

  constructor(outer: LogicalPlan, factory: ColumnFactory) {
    this.outer = new SharedPlan("outer", outer, factory);
    this.outerIds = columnIds(outer);
    this.factory = factory;
  }

  pull(plan: LogicalPlan, isTop = false): Unnested | undefined {
    if (!isCorrelated(plan, this.outerIds)) return { inner: plan, conditions: [] };
    if (plan.kind === "join") return this.throughJoin(plan);
    if (plan.kind !== "filter" && this.refersOut(plan)) return undefined;
    const below = "input" in plan && plan.kind !== "with" ? this.pull(plan.input) : undefined;
    if (below === undefined) return undefined;
    switch (plan.kind) {
      case "filter": {
        const [rising, staying] = this.split(plan.predicate);
        return { inner: filter(below.inner, staying), conditions: [...below.conditions, ...rising] };
      }
      case "project":
        return throughProject(plan, below);
      case "sort":
      case "expand":
        return { ...below, inner: { ...plan, input: below.inner } };
      case "aggregate":
        return plan.groupingSets === null && (isTop || !isTotal(plan)) ? this.perGroup(plan, below) : undefined;
      case "limit":
      case "window":
        return this.perGroup(plan, below);
      default:
        return undefined;
    }
  }

  private refersOut(plan: LogicalPlan): boolean {
    return expressionsOf(plan).some((expr) => refersTo(expr, this.outerIds));
  }

  private split(predicate: Expr): [correlated: Expr[], others: Expr[]] {
    return partition(conjuncts(predicate), (part) => refersTo(part, this.outerIds));
  }

  private throughJoin(plan: Join): Unnested | undefined {
    if (plan.type === "full" || plan.type.startsWith("right")) return undefined;
    if (plan.type !== "inner" && (this.refersOut(plan) || isCorrelated(plan.right, this.outerIds))) return undefined;
    const [left, right] = [this.pull(plan.left), this.pull(plan.right)];
    if (left === undefined || right === undefined) return undefined;
    const [rising, staying] = this.split(plan.condition);
    return {
      inner: { ...plan, left: left.inner, right: right.inner, condition: and(staying) },
      conditions: [...left.conditions, ...right.conditions, ...rising],
    };
  }

  /** Only equalities pass: each outer row then sees one whole group. */
  private perGroup(plan: Aggregate | Limit | Window, below: Unnested): Unnested | undefined {
    const innerIds = columnIds(below.inner);
    const [equalities, conditions] = partition(below.conditions, (part) => refersTo(part, innerIds));
    const groups = new Map<ColumnId, Column>();
    const computed: Output[] = [];
    for (const equality of equalities) {
      const [own, outer] = joinKey(equality, innerIds, this.outerIds) ?? [];
      if (own === undefined || outer === undefined) return undefined;
      const existing = columnsOf(below.inner).find(({ id }) => own.kind === "column" && own.id === id);
      const column = existing ?? this.factory.create("key", own.type);
      if (existing === undefined) computed.push({ column, expr: own });
      groups.set(column.id, column);
      conditions.push({ ...equality, args: [outer, reference(column)] });
    }
    const node = { ...plan, input: extend(this.outer.restrict(below.inner, equalities), computed) };
    const columns = [...groups.values()];
    if (node.kind === "aggregate") return { inner: aggregatePerGroup(node, columns), conditions };
    if (node.kind === "window") return { inner: windowPerGroup(node, columns), conditions };
    return { inner: limitPerGroup(node, columns, this.factory), conditions };
  }
}

function throughProject(plan: Project, { inner, conditions }: Unnested): Unnested {
  const needed = referencedColumns(and(conditions));
  const added = columnsOf(inner).filter(({ id }) => needed.has(id) && !columnIds(plan).has(id));
  return { inner: { ...plan, input: inner, outputs: [...plan.outputs, ...added.map(passThrough)] }, conditions };
}

/**
 * Undefined if the correlation is not that simple. The subquery is evaluated for keys that no outer row has,
 * so it must be one that cannot fail. If it is a total, it has no row where it had no input.
 */
export function linkByPullingUp(outer: LogicalPlan, subquery: LogicalPlan, factory: ColumnFactory): Link | undefined {
  const puller = new PullUp(outer, factory);
  const unnested = puller.pull(subquery, true);
  return unnested && { ...unnested, outer: puller.outer.original(), around: (plan) => puller.outer.around(plan) };
}
