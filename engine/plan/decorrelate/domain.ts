// The general way out of a correlation. The domain is the distinct values of the outer columns that
// a subquery refers to. The subquery is computed for all of them at once, and joined back on them.
import { isOrdered } from "../../types/registry.ts";
import { TEXT } from "../../types/type.ts";
import { and, type ColumnFactory, castTo, reference } from "../build.ts";
import { extend, filter, renaming } from "../construct.ts";
import type { Column, ColumnId, Expr } from "../expr.ts";
import { type Aggregate, columnsOf, type LogicalPlan, type Output } from "../logical.ts";
import { equalMeansSame } from "../properties.ts";
import { outerColumns, substitute, substituteInPlan } from "../walk.ts";
import type { Link } from "./correlation.ts";
import { DomainPusher, sameKeys } from "./push-domain.ts";
import { SharedPlan } from "./shared-plan.ts";

interface DomainKeys {
  readonly keys: Column[];
  /** Those of the keys that the outer rows do not have yet. */
  readonly computed: Output[];
  /** How to get back a column that cannot be a key itself. */
  readonly restored: Map<ColumnId, Expr>;
}

/** A value's text tells apart what equality does not, and stands in for a value that has no equality. */
function domainKeys(correlated: readonly Column[], factory: ColumnFactory): DomainKeys {
  const found: DomainKeys = { keys: [], computed: [], restored: new Map() };
  for (const column of correlated) {
    if (isOrdered(column.type)) found.keys.push(column);
    if (isOrdered(column.type) && equalMeansSame(column.type)) continue;
    const text = factory.create(column.name, TEXT);
    found.keys.push(text);
    found.computed.push({ column: text, expr: castTo(reference(column), TEXT) });
    if (!isOrdered(column.type)) found.restored.set(column.id, castTo(reference(text), column.type));
  }
  return found;
}

/**
 * Nothing that can fail is evaluated for an outer row that does not pass `guard`.
 * A subquery that is a total has no row where it had no input.
 */
export function linkByDomain(
  rows: LogicalPlan,
  subquery: LogicalPlan,
  guard: readonly Expr[],
  factory: ColumnFactory,
): Link {
  const correlated = new Map(
    columnsOf(rows)
      .filter(({ id }) => outerColumns(subquery).has(id))
      .map((column) => [column.id, column]),
  );
  const { keys, computed, restored } = domainKeys([...correlated.values()], factory);
  const reached = guard.length === 0 ? undefined : factory.create("reached", { name: "bool" });
  if (reached !== undefined) {
    keys.push(reached);
    computed.push({ column: reached, expr: and(guard) });
  }

  const outer = new SharedPlan("outer", extend(rows, computed), factory);
  const source = outer.read();
  const inSource = renaming(columnsOf(outer.definition), source.columns);
  const distinct: Aggregate = {
    kind: "aggregate",
    input: filter(source, reached ? [substitute(reference(reached), inSource)] : []),
    keys: keys.map((key) => ({
      column: factory.create(key.name, key.type),
      expr: substitute(reference(key), inSource),
    })),
    aggregates: [],
    groupingSets: null,
  };
  const domain = new SharedPlan("domain", distinct, factory);
  const pushed = new DomainPusher({ domain, keys, reached, factory }).push(substituteInPlan(subquery, restored), true);
  return {
    outer: outer.original(),
    inner: pushed.plan,
    conditions: sameKeys(keys, pushed.keys),
    around: (plan) => outer.around(domain.around(plan)),
  };
}
