// Joins one subquery, which holds no further subquery, to the outer rows.
import { withArena } from "../../../wasm/index.ts";
import { functionByKey } from "../../functions/registry.ts";
import { BOOL } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { and, coalesce, compare, constant, not, reference, TRUE } from "../build.ts";
import { define, extend, filter, firstRows, isUnit, join } from "../construct.ts";
import { copyPlan } from "../copy.ts";
import type { AggregateCall, ColumnId, Expr } from "../expr.ts";
import { columnsOf, type Join, type LogicalPlan } from "../logical.ts";
import { isHarmless, refersTo, strictColumns } from "../predicates.ts";
import { keepsLeftRows } from "../properties.ts";
import type { OptimizerContext } from "../rules/rule.ts";
import { canFail, columnIds, mapArgs, substitute } from "../walk.ts";
import { isCorrelated, isTotal, type Link, onlyIf, planCanFail } from "./correlation.ts";
import { linkByDomain } from "./domain.ts";
import { type Peeled, peel, unpeeled } from "./peel.ts";
import { linkByPullingUp } from "./pull-up.ts";

export interface Site {
  readonly outer: LogicalPlan;
  /** Conditions, never NULL, that a row must pass to reach the subquery. The others must raise no error. */
  readonly guard: readonly Expr[];
  readonly context: OptimizerContext;
}

/** The outer rows with more columns, and expressions over those. */
export interface Attached {
  readonly plan: LogicalPlan;
  readonly values: readonly Expr[];
}

function link({ outer, guard, context }: Site, core: LogicalPlan): Link {
  const isRisky = planCanFail(core);
  if (!isCorrelated(core, columnIds(outer)) && !(isRisky && guard.length > 0)) {
    return { outer, inner: core, conditions: [], around: (plan) => plan };
  }
  const simple = isRisky ? undefined : linkByPullingUp(outer, core, context.columns);
  return simple ?? linkByDomain(outer, core, isRisky ? guard : [], context.columns);
}

function peelAt({ outer, guard, context }: Site, plan: LogicalPlan): Peeled {
  const outerIds = columnIds(outer);
  return isCorrelated(plan, outerIds) || (guard.length > 0 && planCanFail(plan))
    ? peel(plan, outerIds, context.columns)
    : unpeeled(plan);
}

/** A join computes its keys for every row, so an outer key that can fail needs the guard inside it. */
function guardKeys(condition: Expr, guard: readonly Expr[], inner: LogicalPlan): Expr {
  if (condition.kind !== "compare") return condition;
  return mapArgs(condition, (key) => (canFail(key) && !refersTo(key, columnIds(inner)) ? onlyIf(guard, key) : key));
}

function joinConditions({ inner, conditions }: Link, peeled: Peeled, guard: readonly Expr[]): Expr[] {
  const all = [...conditions, ...peeled.conditions];
  if (!all.some(canFail)) return all;
  const passed = [...guard];
  const guarded = all.map((condition) => {
    const rewritten = guardKeys(condition, passed, inner);
    if (!refersTo(condition, columnIds(inner))) passed.push(compare("notDistinct", condition, TRUE));
    return rewritten;
  });
  return [...guard, ...guarded];
}

function resultOfNoRows(call: AggregateCall, { environment }: OptimizerContext): Value {
  const argumentTypes = [...call.directArgs, ...call.args].map(({ type }) => type);
  return withArena((arena) =>
    functionByKey(call.function, "aggregate")
      .reducer({ argumentTypes, resultType: call.type, environment, arena })
      .result(call.directArgs.map(() => null)),
  );
}

function hasOneRow(core: LogicalPlan): boolean {
  return (
    isTotal(core) ||
    (core.kind === "values" && core.rows.length === 1) ||
    (core.kind === "project" && hasOneRow(core.input))
  );
}

/** For a core of exactly one row. The values are `exprs`, and then the peeled conditions. */
function attachRow(site: Site, { core, conditions, definitions }: Peeled, exprs: readonly Expr[]): Attached {
  const values = [...exprs.map((expr) => substitute(expr, definitions)), and(conditions)];
  if (isUnit(core)) return { plan: site.outer, values };
  const linked = link(site, core);
  const plan = linked.around(join("left", linked.outer, linked.inner, linked.conditions));
  if (!isTotal(core) || linked.conditions.length === 0) return { plan, values };
  // An outer row without a group must see a count of 0, not NULL.
  const defaults = new Map<ColumnId, Expr>();
  for (const { column, call } of core.aggregates) {
    const value = resultOfNoRows(call, site.context);
    if (value !== null) defaults.set(column.id, coalesce(reference(column), constant(value, column.type)));
  }
  return { plan, values: values.map((value) => substitute(value, defaults)) };
}

/** A left or single join. The values are `exprs`, or NULL where there is no match. */
function attachNullable(site: Site, peeled: Peeled, exprs: readonly Expr[], type: "left" | "single"): Attached {
  if (hasOneRow(peeled.core)) {
    const { plan, values } = attachRow(site, peeled, exprs);
    const passes = peeled.conditions.length === 0 ? [] : values.slice(-1);
    return { plan, values: values.slice(0, -1).map((value) => onlyIf(passes, value)) };
  }
  const linked = link(site, peeled.core);
  const conditions = joinConditions(linked, peeled, site.guard);
  const matched = site.context.columns.create("matched", BOOL);
  const innerIds = columnIds(linked.inner);
  const values = exprs.map((expr) => {
    const value = substitute(expr, peeled.definitions);
    const isNullAnyway = isHarmless(value) && strictColumns(value).some((id) => innerIds.has(id));
    return isNullAnyway ? value : onlyIf([reference(matched)], value);
  });
  const inner = type === "single" && conditions.length === 0 ? firstRows(linked.inner, 2) : linked.inner;
  const joined = join("left", linked.outer, extend(inner, [{ column: matched, expr: TRUE }]), conditions);
  const isLeft = type === "left" || (keepsLeftRows(joined) && !conditions.some(canFail));
  return {
    plan: linked.around(isLeft ? joined : { ...joined, type, condition: and([...site.guard, ...conditions]) }),
    values,
  };
}

export function attachScalar(site: Site, subquery: LogicalPlan): Attached {
  return attachNullable(site, peelAt(site, subquery), [reference(columnsOf(subquery)[0])], "single");
}

/** The join that asks whether `test` holds for some row of a subquery, before its type is chosen. */
function testingJoin(site: Site, peeled: Peeled, test: Expr): { linked: Link; joined: Join; test: Expr } {
  const linked = link(site, peeled.core);
  const conditions = joinConditions(linked, peeled, site.guard);
  const inner = conditions.length === 0 && test === TRUE ? firstRows(linked.inner, 1) : linked.inner;
  const joined = join("semi", linked.outer, inner, conditions);
  return { linked, joined, test: guardKeys(substitute(test, peeled.definitions), site.guard, inner) };
}

/** The one value is the three-valued OR of `test` over the subquery's rows. */
export function attachMark(site: Site, subquery: LogicalPlan, test: Expr): Attached {
  const peeled = peelAt(site, subquery);
  if (hasOneRow(peeled.core)) {
    const { plan, values } = attachRow(site, peeled, [test]);
    return { plan, values: [and([compare("notDistinct", values[1], TRUE), values[0]])] };
  }
  // A peeled output would be a key, which the join computes whether or not any row reaches it.
  const isExposed = site.guard.length > 0 && [...peeled.definitions.values()].some(canFail);
  const { linked, joined, test: own } = testingJoin(site, isExposed ? unpeeled(subquery) : peeled, test);
  const column = site.context.columns.create("mark", BOOL);
  return { plan: linked.around({ ...joined, type: "mark", mark: { column, test: own } }), values: [reference(column)] };
}

/** The outer rows for which `test` is true of some row of the subquery, or of none. */
export function attachFilter(site: Site, subquery: LogicalPlan, test: Expr, type: "semi" | "anti"): LogicalPlan {
  const peeled = peelAt(site, subquery);
  if (hasOneRow(peeled.core)) {
    const { plan, values } = attachRow(site, peeled, [test]);
    const found = and(values.toReversed());
    return filter(plan, [type === "semi" ? found : not(compare("notDistinct", found, TRUE))]);
  }
  const { linked, joined, test: own } = testingJoin(site, peeled, test);
  return linked.around({ ...joined, type, condition: and([joined.condition, own]) });
}

function attachInner(site: Site, peeled: Peeled, exprs: readonly Expr[]): Attached {
  const { core, conditions, definitions } = peeled;
  if (hasOneRow(core)) {
    const { plan, values } = attachRow(site, peeled, exprs);
    return { plan: filter(plan, values.slice(-1)), values: values.slice(0, -1) };
  }
  const values = exprs.map((expr) => substitute(expr, definitions));
  if (core.kind === "expand" && isCorrelated(core, columnIds(site.outer))) {
    const input = attachLateral(site, core.input, "inner");
    return { plan: filter({ ...core, input }, conditions), values };
  }
  const linked = link(site, core);
  return {
    plan: linked.around(join("inner", linked.outer, linked.inner, [...linked.conditions, ...conditions])),
    values,
  };
}

/** Yields the outer columns, then the subquery's. */
export function attachLateral(site: Site, subquery: LogicalPlan, type: "inner" | "left"): LogicalPlan {
  // The subquery's columns are computed anew above the join, so below it they need other ids.
  const copy = copyPlan(subquery, site.context.columns);
  const exprs = columnsOf(copy).map(reference);
  const peeled = peelAt(site, copy);
  const { plan, values } =
    type === "inner" ? attachInner(site, peeled, exprs) : attachNullable(site, peeled, exprs, type);
  const columns = columnsOf(subquery);
  return define(plan, [...columnsOf(site.outer), ...columns], new Map(columns.map(({ id }, i) => [id, values[i]])));
}
