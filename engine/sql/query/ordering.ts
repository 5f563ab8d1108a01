// ORDER BY, DISTINCT and LIMIT: the clauses that work on the rows of the select list.

import type { Node, SelectStmt } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { reference } from "../../plan/build.ts";
import { bigint, project } from "../../plan/construct.ts";
import type { Column, Expr, SortKey } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan } from "../../plan/logical.ts";
import { INT8 } from "../../types/type.ts";
import { listOf, locationOf, nodeAs } from "../ast.ts";
import { errorAt } from "../error.ts";
import { bindInvariant } from "../expr/frame.ts";
import type { Scope } from "../scope.ts";
import { coerceArgument } from "../typing/coerce.ts";
import { aggregation, distinctRows, outputOf, plainAggregate } from "./nodes.ts";
import { checkGroupable, sortKey } from "./sort-key.ts";
import type { Targets } from "./targets.ts";

/** A sort key that is one of the targets. */
export interface TargetKey extends SortKey {
  readonly position: number;
}

export interface Ordering {
  readonly keys: readonly TargetKey[];
  /** For DISTINCT ON, how many of the first keys tell rows apart. */
  readonly distinct: "none" | "rows" | number;
  /** The keys come from DISTINCT ON alone, with no ORDER BY. */
  readonly implied?: boolean;
}

export function bindOrderBy({ sortClause }: SelectStmt, targets: Targets, scope: Scope): TargetKey[] {
  const keys = listOf(sortClause, "SortBy").map((by) => {
    const position = targets.resolve(by.node, "ORDER BY");
    return { ...sortKey(targets.typed(position), by, scope), position };
  });
  return keys.filter((key) => keys.find((other) => other.position === key.position) === key);
}

function bindDistinctOn(nodes: readonly Node[], order: readonly TargetKey[], targets: Targets, scope: Scope): Ordering {
  const positions = nodes.map((node) => targets.resolve(node, "DISTINCT ON"));
  const firstOther = order.findIndex((key) => !positions.includes(key.position));
  const keys = order.slice(0, firstOther < 0 ? undefined : firstOther);
  for (const [i, position] of positions.entries()) {
    if (keys.some((key) => key.position === position)) continue;
    if (firstOther >= 0) {
      const message = "SELECT DISTINCT ON expressions must match initial ORDER BY expressions";
      throw errorAt(locationOf(nodes[i]), SqlState.invalidColumnReference, message);
    }
    const expr = checkGroupable(targets.typed(position), scope, locationOf(nodes[i]));
    keys.push({ expr, position, descending: false, nullsFirst: false });
  }
  return { keys: [...keys, ...order.slice(keys.length)], distinct: keys.length, implied: order.length === 0 };
}

export function bindDistinct(select: SelectStmt, keys: readonly TargetKey[], targets: Targets, scope: Scope): Ordering {
  const { distinctClause } = select;
  if (distinctClause === undefined) return { keys, distinct: "none" };
  // The grammar writes a plain DISTINCT as a list of one NULL.
  if (Object.keys(distinctClause[0]).length > 0) return bindDistinctOn(distinctClause, keys, targets, scope);
  const stray = keys.find((key) => key.position >= targets.shown);
  if (stray) {
    const message = "for SELECT DISTINCT, ORDER BY expressions must appear in select list";
    throw errorAt(scope.locate(stray.expr), SqlState.invalidColumnReference, message);
  }
  for (let position = 0; position < targets.shown; position++) checkGroupable(targets.typed(position), scope);
  return { keys, distinct: "rows" };
}

export function keysOver(keys: readonly TargetKey[], columns: readonly Column[]): SortKey[] {
  return keys.map(({ position, descending, nullsFirst }) => ({
    expr: reference(columns[position]),
    descending,
    nullsFirst,
  }));
}

/** Yields new columns, in the positions of the input's. */
export function deduplicated(input: LogicalPlan, { keys, distinct }: Ordering, scope: Scope): LogicalPlan {
  if (distinct === "none") return input;
  if (distinct === "rows") return distinctRows(input, scope);
  const columns = columnsOf(input);
  const order = keysOver(keys.slice(distinct), columns);
  const isKey = (position: number): boolean => keys.slice(0, distinct).some((key) => key.position === position);
  const parts = columns.map((column, position) =>
    isKey(position)
      ? outputOf(reference(column), column.name, scope)
      : plainAggregate("first", [reference(column)], scope, order),
  );
  const groups = aggregation(
    input,
    parts.filter((part) => "expr" in part),
    parts.filter((part) => "call" in part),
  );
  const outputs = parts.map(({ column }, i) => ({
    column: scope.statement.columns.create(columns[i].name, columns[i].type),
    expr: reference(column),
  }));
  return project(groups, outputs);
}

export type Limiter = (input: LogicalPlan, keys: readonly SortKey[]) => LogicalPlan;

export function bindLimit({ limitCount, limitOffset, limitOption }: SelectStmt, scope: Scope): Limiter {
  if (limitCount === undefined && limitOffset === undefined) return (input) => input;
  const bound = (node: Node | undefined, clause: "LIMIT" | "OFFSET"): Expr =>
    node ? coerceArgument(bindInvariant(node, clause, scope), INT8, clause, scope) : bigint(null);
  const [offset, count] = [bound(limitOffset, "OFFSET"), bound(limitCount, "LIMIT")];
  const withTies = limitOption === "LIMIT_OPTION_WITH_TIES";
  if (withTies && nodeAs(limitCount, "A_Const")?.isnull) {
    const message = "row count cannot be null in FETCH FIRST ... WITH TIES clause";
    throw errorAt(undefined, SqlState.invalidRowCountInLimitClause, message);
  }
  return (input, keys) => ({ kind: "limit", input, count, offset, ties: withTies ? keys : null });
}
