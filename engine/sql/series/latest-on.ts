import { endOfEachGroup } from "../../plan/end-of-group.ts";
import type { Expr } from "../../plan/expr.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { locationOf } from "../ast.ts";
import type { LatestOn } from "../extensions/syntax.ts";
import { sorted } from "../query/nodes.ts";
import { checkGroupable } from "../query/sort-key.ts";
import type { Scope } from "../scope.ts";
import { orText } from "../typing/coerce.ts";
import { checkTimestamp } from "./designated.ts";

export interface Latest {
  readonly time: Expr;
  readonly keys: readonly Expr[];
}

export function bindLatestOn({ time: node, keys }: LatestOn, scope: Scope): Latest {
  return scope.within("LATEST ON", () => {
    const time = scope.bind(node);
    checkTimestamp(time, "LATEST ON", locationOf(node));
    return { time, keys: keys.map((key) => checkGroupable(orText(scope.bind(key), scope), scope, locationOf(key))) };
  });
}

/** Yields the input's columns, with the rows in the order of their times unless they are to be grouped. */
export function latestRows(input: LogicalPlan, { time, keys }: Latest, isGrouped: boolean, scope: Scope): LogicalPlan {
  const order = [{ expr: time, descending: false, nullsFirst: true }];
  return sorted(endOfEachGroup("last", input, keys, order, scope.statement.columns), isGrouped ? [] : order);
}
