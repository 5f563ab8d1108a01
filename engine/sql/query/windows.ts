import { UNIT } from "../../plan/construct.ts";
import type { Expr } from "../../plan/expr.ts";
import type { LogicalPlan, Window } from "../../plan/logical.ts";
import { mapExpressions } from "../../plan/walk.ts";
import { same } from "../same.ts";
import type { Scope } from "../scope.ts";

/** A node for each way of partitioning and ordering that the level's calls use, with no input yet. */
export function windowNodes(scope: Scope, rewrite: (expr: Expr) => Expr): Window[] {
  const nodes: Window[] = [];
  for (const { column, call: specified } of scope.windows) {
    const { partition, order, ...call } = specified;
    const found = nodes.findIndex((node) => same([node.partition, node.order], [partition, order], scope));
    const calls = [...(nodes[found]?.calls ?? []), { column, call }];
    nodes[found < 0 ? nodes.length : found] = { kind: "window", input: UNIT, partition, order, calls };
  }
  return nodes.map((node) => mapExpressions(node, rewrite) as Window);
}

/** Those with the most keys come first, as in Postgres, so that later ones may find their rows in order. */
export function windowed(input: LogicalPlan, nodes: readonly Window[]): LogicalPlan {
  const keyCount = ({ partition, order }: Window): number => partition.length + order.length;
  return nodes
    .toSorted((a, b) => keyCount(b) - keyCount(a))
    .reduce<LogicalPlan>((plan, node) => ({ ...node, input: plan }), input);
}
