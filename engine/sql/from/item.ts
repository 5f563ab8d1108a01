import { reference, TRUE } from "../../plan/build.ts";
import { extend } from "../../plan/construct.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import type { QueryColumn, RangeItem, Visible } from "../namespace.ts";
import type { Scope } from "../scope.ts";

/** An element of FROM. */
export interface Source {
  readonly item: RangeItem;
  /** The item, and for a join those inside it that can still be named. */
  readonly namespace: readonly Visible[];
  /** Asked for once the whole query level is bound, since a reference to a whole row may add a column. */
  plan(): LogicalPlan;
}

export function visible(item: RangeItem): Visible {
  return { item, byName: true, byColumn: true };
}

export function asLateral({ item, byName, byColumn }: Visible, lateral: Visible["lateral"]): Visible {
  return { item, byName, byColumn, lateral };
}

export function addItem(item: RangeItem, scope: Scope): RangeItem {
  scope.items.push(item);
  return item;
}

/** An item whose columns come straight from a plan. */
export function itemOver(columns: readonly QueryColumn[], traits: Omit<RangeItem, "columns">, scope: Scope): RangeItem {
  const named = columns.map((column) => {
    const { name, hidden, designated } = column;
    return { name, expr: reference(column), hidden, designated };
  });
  const item = addItem({ columns: named, ...traits }, scope);
  for (const { id, name, origin } of columns) scope.statement.inputs.set(id, { scope, item, name, origin });
  return item;
}

export function sourceOf(item: RangeItem, plan: () => LogicalPlan, namespace = [visible(item)]): Source {
  return {
    item,
    namespace,
    plan: () => extend(plan(), item.presence ? [{ column: item.presence, expr: TRUE }] : []),
  };
}

/** Binds something that may refer to the items before it in FROM. */
export function laterally<T>(scope: Scope, bind: () => T): T {
  scope.lateral = true;
  const bound = bind();
  scope.lateral = false;
  return bound;
}
