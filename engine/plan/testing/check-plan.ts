// What the executor relies on in an optimized plan.
import { deepStrictEqual, ok } from "node:assert";
import { sameType } from "../../types/type.ts";
import type { Column } from "../expr.ts";
import { columnsOf, type LogicalPlan } from "../logical.ts";
import { columnIds, expressionsOf, inputsOf, outerColumns, someExpr } from "../walk.ts";

function checkAligned(columns: readonly Column[], sources: readonly Column[]): void {
  const isAligned =
    columns.length === sources.length && columns.every(({ type }, i) => sameType(type, sources[i].type));
  ok(isAligned, "columns that are read by position do not match");
}

function checkNode(plan: LogicalPlan, shared: ReadonlyMap<number, readonly Column[]>): void {
  ok(outerColumns(plan).size === 0, `a ${plan.kind} refers to a column that it does not get`);
  for (const expr of expressionsOf(plan)) {
    ok(!someExpr(expr, ({ kind }) => kind === "subquery" || kind === "parameter"), "a subquery or parameter is left");
  }
  if (plan.kind === "join") {
    ok(!plan.lateral, "a lateral join is left");
    ok(!columnsOf(plan.left).some(({ id }) => columnIds(plan.right).has(id)), "a join's inputs share a column");
  }
  if (plan.kind === "union" || plan.kind === "recursive") {
    for (const input of inputsOf(plan)) checkAligned(plan.columns, columnsOf(input));
  }
  if (plan.kind === "sharedScan") {
    checkAligned(
      plan.columns,
      plan.positions.flatMap((position) => shared.get(plan.id)?.[position] ?? []),
    );
  }
  const [first] = inputsOf(plan);
  const visible =
    plan.kind === "with" || plan.kind === "recursive" ? new Map([...shared, [plan.id, columnsOf(first)]]) : shared;
  for (const input of inputsOf(plan)) checkNode(input, input === first ? shared : visible);
}

export function checkOptimized(original: LogicalPlan, optimized: LogicalPlan): void {
  deepStrictEqual(columnsOf(optimized), columnsOf(original));
  checkNode(optimized, new Map());
}
