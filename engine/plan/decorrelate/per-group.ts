// Makes a node that works on all of its input work on each group of it instead.
import { INT8 } from "../../types/type.ts";
import { type ColumnFactory, coalesce, compare, isNull, or, reference } from "../build.ts";
import { bigint, filter, passThrough, project } from "../construct.ts";
import type { Column, Expr, SortKey, WindowFrame } from "../expr.ts";
import type { Aggregate, Limit, LogicalPlan, Window } from "../logical.ts";

const WHOLE_PARTITION: WindowFrame = {
  unit: "rows",
  start: { kind: "unbounded" },
  end: { kind: "unbounded" },
  exclude: "none",
};

/** A group without rows yields none, even where the aggregation had no keys. */
export function aggregatePerGroup(plan: Aggregate, groups: readonly Column[]): Aggregate {
  const added = groups.filter(({ id }) => !plan.keys.some(({ column }) => column.id === id));
  const keys = [...plan.keys, ...added.map(passThrough)];
  const positions = groups.map(({ id }) => keys.findIndex(({ column }) => column.id === id));
  const sets = plan.groupingSets?.sets.map((set) => [...new Set([...set, ...positions])]) ?? [];
  return { ...plan, keys, groupingSets: plan.groupingSets && { ...plan.groupingSets, sets } };
}

export function windowPerGroup(plan: Window, groups: readonly Column[]): Window {
  return { ...plan, partition: [...groups.map(reference), ...plan.partition] };
}

/** The same rows unsorted, with whatever columns it takes to sort them again by `keys`. */
function withoutSort(plan: LogicalPlan, factory: ColumnFactory): { input: LogicalPlan; keys: readonly SortKey[] } {
  if (plan.kind === "sort") return plan;
  if (plan.kind === "join") {
    const { input, keys } = withoutSort(plan.left, factory);
    return { input: { ...plan, left: input }, keys };
  }
  if (plan.kind !== "project" && plan.kind !== "filter") return { input: plan, keys: [] };
  const { input, keys } = withoutSort(plan.input, factory);
  if (plan.kind === "filter") return { input: { ...plan, input }, keys };
  const outputs = keys.map(({ expr }) => ({ column: factory.create("key", expr.type), expr }));
  return {
    input: project(input, [...plan.outputs, ...outputs]),
    keys: keys.map((key, i) => ({ ...key, expr: reference(outputs[i].column) })),
  };
}

function difference(a: Expr, b: Expr): Expr {
  return { kind: "call", type: INT8, function: "-(int8,int8)", args: [a, b] };
}

/** Numbers each group's rows and filters on that, so the count and offset may be any expressions. */
export function limitPerGroup(plan: Limit, groups: readonly Column[], factory: ColumnFactory): LogicalPlan {
  const { input, keys } = withoutSort(plan.input, factory);
  const calls = ["row_number", ...(plan.ties ? ["rank"] : [])].map((name) => ({
    column: factory.create(name, INT8),
    call: { function: `${name}()`, type: INT8, args: [], filter: null, frame: WHOLE_PARTITION },
  }));
  const [number, rank = number] = calls.map(({ column }) => reference(column));
  const numbered: Window = { kind: "window", input, partition: groups.map(reference), order: plan.ties ?? keys, calls };
  const hasOffset = plan.offset.kind !== "constant" || Boolean(plan.offset.value);
  const offset = coalesce(plan.offset, bigint(0));
  const kept = filter(numbered, [
    ...(hasOffset ? [compare(">", number, offset)] : []),
    ...(plan.ties ? [compare(">", plan.count, bigint(0))] : []),
    or([isNull(plan.count), compare("<=", hasOffset ? difference(rank, offset) : rank, plan.count)]),
  ]);
  if (numbered.order.length === 0) return kept;
  return { kind: "sort", input: kept, keys: [{ expr: number, descending: false, nullsFirst: false }] };
}
