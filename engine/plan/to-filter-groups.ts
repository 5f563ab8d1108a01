// From predicates to the pushdown language. `filterGroupsToExpr` goes the other way.
import { FILTER_GROUPS_MAX } from "../limits.ts";
import type { Datum } from "../types/value.ts";
import type { Expr } from "./expr.ts";
import type { Condition, FilterGroups } from "./filter-groups.ts";
import { COMPARISON_OF } from "./filter-groups-to-expr.ts";
import { losslessOperand } from "./simplify/preimage.ts";
import { likePattern } from "./walk.ts";

/** The position in the table, if the expression is one of its columns. */
export type PositionOf = (expr: Expr) => number | undefined;

type Operation = keyof typeof COMPARISON_OF;

const OPERATION_OF = new Map<string, Operation>(
  Object.entries(COMPARISON_OF).map(([operation, comparison]) => [comparison, operation as Operation]),
);

function toCondition(expr: Expr, positionOf: PositionOf, negated = false): Condition | undefined {
  if (expr.kind === "not") return toCondition(expr.args[0], positionOf, !negated);
  const [subject = expr, bound] = expr.args;
  const column = positionOf(expr.kind === "call" ? (losslessOperand(subject) ?? subject) : subject);
  if (column === undefined) return undefined;
  switch (expr.kind) {
    case "column":
      return { column, op: "eq", value: !negated };
    case "isNull":
      return { column, op: negated ? "is_not_null" : "is_null", value: null };
    case "in":
      return { column, op: negated ? "not_in" : "in", value: expr.values };
    case "compare": {
      const op = OPERATION_OF.get(expr.op);
      if (op === undefined || negated || bound.kind !== "constant" || bound.value === null) return undefined;
      return { column, op, value: bound.value };
    }
    case "call": {
      const value = likePattern(expr);
      if (value === undefined) return undefined;
      return { column, op: negated === expr.function.startsWith("!") ? "like" : "not_like", value };
    }
    default:
      return undefined;
  }
}

/** Undefined if that would make too many groups. */
export function intersectGroups(a: FilterGroups, b: FilterGroups): FilterGroups | undefined {
  if (a.length * b.length > FILTER_GROUPS_MAX) return undefined;
  return a.flatMap((first) => b.map((second) => [...first, ...second]));
}

/** `a < low OR a > high`. */
function asNotBetween(groups: FilterGroups): FilterGroups | undefined {
  if (groups.length !== 2 || groups.some((group) => group.length !== 1)) return undefined;
  const [[low], [high]] = groups;
  if (low.op !== "lt" || high.op !== "gt" || low.column !== high.column) return undefined;
  return [[{ column: low.column, op: "not_between", value: [low.value, high.value] }]];
}

/** Groups that match the very same rows, if there are such. */
export function toFilterGroups(predicate: Expr, positionOf: PositionOf): FilterGroups | undefined {
  if (predicate.kind !== "and" && predicate.kind !== "or") {
    const condition = toCondition(predicate, positionOf);
    return condition && [[condition]];
  }
  let groups: FilterGroups | undefined = predicate.kind === "and" ? [[]] : [];
  for (const arg of predicate.args) {
    const more = toFilterGroups(arg, positionOf);
    groups = more && (predicate.kind === "and" ? intersectGroups(groups, more) : [...groups, ...more]);
    if (groups === undefined || groups.length > FILTER_GROUPS_MAX) return undefined;
  }
  return asNotBetween(groups) ?? groups;
}

/** Makes one condition of `gte` and `lte` on a column. */
export function pairBounds(group: readonly Condition[]): Condition[] {
  const paired = [...group];
  for (let i = 0; i < paired.length; i++) {
    const low = paired[i];
    if (low.op !== "gte") continue;
    const at = paired.findIndex((high) => high.op === "lte" && high.column === low.column);
    if (at < 0) continue;
    paired[i] = { column: low.column, op: "between", value: [low.value, paired[at].value as Datum] };
    paired.splice(at, 1);
    if (at < i) i--;
  }
  return paired;
}
