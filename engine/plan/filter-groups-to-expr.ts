import { BOOL, TEXT } from "../types/type.ts";
import type { Datum } from "../types/value.ts";
import { and, castTo, compare, constant, isNull, not, or } from "./build.ts";
import type { Comparison, Expr } from "./expr.ts";
import { valueKey } from "./expr-key.ts";
import type { Condition, FilterGroups } from "./filter-groups.ts";

export const LIKE = "~~(text,text)";

export const COMPARISON_OF = { eq: "=", neq: "<>", gt: ">", gte: ">=", lt: "<", lte: "<=" } as const;

function conditionToExpr(condition: Condition, column: Expr): Expr {
  const test = (op: Comparison, value: Datum): Expr => compare(op, column, constant(value, column.type));
  switch (condition.op) {
    case "in":
    case "not_in": {
      const member: Expr = { kind: "in", type: BOOL, args: [column], values: condition.value };
      return condition.op === "in" ? member : not(member);
    }
    case "between":
      return and([test(">=", condition.value[0]), test("<=", condition.value[1])]);
    case "not_between":
      return or([test("<", condition.value[0]), test(">", condition.value[1])]);
    case "like":
    case "not_like": {
      const text = column.type.name === "text" ? column : castTo(column, TEXT);
      const match: Expr = { kind: "call", type: BOOL, function: LIKE, args: [text, constant(condition.value, TEXT)] };
      return condition.op === "like" ? match : not(match);
    }
    case "is_null":
      return isNull(column);
    case "is_not_null":
      return not(isNull(column));
    default:
      return test(COMPARISON_OF[condition.op], condition.value);
  }
}

/** The predicate that the groups stand for. `columnAt` takes a position in the table. */
export function filterGroupsToExpr(groups: FilterGroups, columnAt: (position: number) => Expr): Expr {
  const toExpr = (group: readonly Condition[]): Expr =>
    and(group.map((each) => conditionToExpr(each, columnAt(each.column))));
  if (groups.length < 2) return or(groups.map(toExpr));
  // Expanding to OR form repeats conditions in every group. They need testing only once.
  const keys = groups.map((group) => group.map(valueKey));
  const common = new Set(keys.reduce((shared, own) => shared.filter((key) => own.includes(key))));
  const rests = groups.map((group, at) => toExpr(group.filter((_, i) => !common.has(keys[at][i]))));
  return and([toExpr(groups[0].filter((_, i) => common.has(keys[0][i]))), or(rests)]);
}
