import { and, conjuncts } from "../build.ts";
import { definitionsOf, emptyLike, filter, renaming } from "../construct.ts";
import type { ColumnId, Expr } from "../expr.ts";
import { inlineWithin } from "../inline.ts";
import { type Aggregate, columnsOf, type LogicalPlan, type Union } from "../logical.ts";
import { partition, refersTo, withoutRepeats } from "../predicates.ts";
import { columnIdsAmong } from "../properties.ts";
import { asCondition, isConstant } from "../simplify/logic.ts";
import { simplify } from "../simplify/simplify.ts";
import { columnIds, hasSubquery, isVolatile, mapInputs, mapSubqueries, substitute } from "../walk.ts";
import { type Pusher, pushIntoJoin } from "./push-join-filters.ts";
import type { OptimizerContext } from "./rule.ts";

/** The columns of a node other than those that a predicate may take below it. */
function columnsBut(plan: LogicalPlan, passing: ReadonlySet<ColumnId>): Set<ColumnId> {
  return new Set([...columnIds(plan)].filter((id) => !passing.has(id)));
}

class FilterPusher implements Pusher {
  /** Plans in which every predicate is as low as it goes. */
  private readonly settled = new Set<LogicalPlan>();
  private readonly context: OptimizerContext;

  constructor(context: OptimizerContext) {
    this.context = context;
  }

  /** `predicates` are conjuncts in the order of their evaluation, after any that `plan` holds. */
  push(plan: LogicalPlan, predicates: readonly Expr[]): LogicalPlan {
    if (predicates.length === 0 && this.settled.has(plan)) return plan;
    if (predicates.some((predicate) => isConstant(predicate, false))) return emptyLike(plan);
    const node = mapSubqueries(plan, (subquery) => this.push(subquery, []));
    let pushed: LogicalPlan;
    if (node.kind === "filter") {
      pushed = this.push(node.input, withoutRepeats([...this.normalize(node.predicate), ...predicates]));
    } else if (node.kind === "sort") {
      pushed = { ...node, input: this.push(node.input, predicates) };
    } else {
      const [fixed, movable] = partition(predicates, (predicate) => hasSubquery(predicate) || isVolatile(predicate));
      pushed = this.pushInto(node, movable);
      if (fixed.length > 0) {
        pushed = pushed.kind === "filter" ? filter(pushed.input, [pushed.predicate, ...fixed]) : filter(pushed, fixed);
      }
    }
    this.settled.add(pushed);
    return pushed;
  }

  normalize(predicate: Expr): readonly Expr[] {
    return conjuncts(asCondition(simplify(predicate, this.context)));
  }

  private pushInto(plan: LogicalPlan, predicates: readonly Expr[]): LogicalPlan {
    switch (plan.kind) {
      case "join":
        return pushIntoJoin(plan, predicates, this);
      case "union":
        return this.pushIntoUnion(plan, predicates);
      case "project":
        return this.pushBelow(plan, predicates, new Set(), definitionsOf(plan.outputs));
      case "aggregate":
        return this.pushIntoAggregate(plan, predicates);
      case "window":
        return this.pushBelow(plan, predicates, columnsBut(plan, columnIdsAmong(plan.partition)));
      case "expand":
        return this.pushBelow(plan, predicates, columnsBut(plan, columnIds(plan.input)));
      case "with":
        return { ...plan, definition: this.push(plan.definition, []), input: this.push(plan.input, predicates) };
      default:
        return this.stopAt(plan, predicates);
    }
  }

  private stopAt(plan: LogicalPlan, predicates: readonly Expr[]): LogicalPlan {
    return filter(
      mapInputs(plan, (input) => this.push(input, [])),
      predicates,
    );
  }

  private pushBelow(
    plan: LogicalPlan,
    predicates: readonly Expr[],
    blocked: ReadonlySet<ColumnId>,
    definitions: ReadonlyMap<ColumnId, Expr> = new Map(),
  ): LogicalPlan {
    const above: Expr[] = [];
    const below: Expr[] = [];
    for (const predicate of predicates) {
      const inlined = refersTo(predicate, blocked) ? undefined : inlineWithin(predicate, definitions);
      if (inlined === undefined) above.push(predicate);
      else below.push(...this.normalize(inlined));
    }
    return filter(
      mapInputs(plan, (input) => this.push(input, below)),
      above,
    );
  }

  private pushIntoAggregate(plan: Aggregate, predicates: readonly Expr[]): LogicalPlan {
    const sets = plan.groupingSets?.sets ?? [];
    const keys = plan.keys.filter((_, i) => sets.every((set) => set.includes(i)));
    // With no key in every set, a row may come out though none went in.
    if (keys.length === 0) return this.stopAt(plan, predicates);
    const definitions = definitionsOf(keys);
    return this.pushBelow(plan, predicates, columnsBut(plan, new Set(definitions.keys())), definitions);
  }

  private pushIntoUnion(plan: Union, predicates: readonly Expr[]): LogicalPlan {
    const predicate = and(predicates);
    return mapInputs(plan, (input) =>
      this.push(input, conjuncts(substitute(predicate, renaming(plan.columns, columnsOf(input))))),
    );
  }
}

/**
 * Moves each conjunct of a filter or join condition as far down as it holds. One that is volatile
 * or has a subquery stays where it is.
 */
export function pushFilters(plan: LogicalPlan, context: OptimizerContext): LogicalPlan {
  return new FilterPusher(context).push(plan, []);
}
