import { BOOL, TEXT } from "../types/type.ts";
import type { Datum } from "../types/value.ts";
import { and, castTo, compare, constant, isNull, not, or } from "./build.ts";
import type { Comparison, Expr } from "./expr.ts";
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
  return or(groups.map((group) => and(group.map((each) => conditionToExpr(each, columnAt(each.column))))));
}
