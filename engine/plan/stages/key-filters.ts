// Carries a join's key down its left input to the scan that the key comes from.
import type { SqlType } from "../../types/type.ts";
import type { Expr } from "../expr.ts";
import type { JoinType } from "../logical.ts";
import type { KeyFilterUse, Operator } from "../physical.ts";

const INTEGERS = ["int2", "int4", "int8"];
const COUNTED_TYPES = [...INTEGERS, "date", "timestamp", "timestamptz"];

/** Joins whose every row is made from one left row, with that row's values. */
const FOLLOWING_LEFT: readonly JoinType[] = ["inner", "left", "single", "semi", "anti", "mark", "asof"];

function widens(from: SqlType, to: SqlType): boolean {
  return INTEGERS.includes(from.name) && INTEGERS.indexOf(from.name) <= INTEGERS.indexOf(to.name);
}

/** The operator with the filter added to a scan under it; undefined if `key` is not simply a scanned column. */
export function withKeyFilter(
  operator: Operator,
  key: Expr,
  use: Omit<KeyFilterUse, "position">,
): Operator | undefined {
  if (key.kind === "cast" && widens(key.args[0].type, key.type)) return withKeyFilter(operator, key.args[0], use);
  if (key.kind !== "column" || !COUNTED_TYPES.includes(key.type.name)) return undefined;
  const at = operator.columns.findIndex((column) => column.id === key.id);
  if (at < 0) return undefined;
  const below = (unary: Extract<Operator, { input: Operator }>, expr: Expr | undefined): Operator | undefined => {
    const input = expr && withKeyFilter(unary.input, expr, use);
    return input && { ...unary, input };
  };
  switch (operator.kind) {
    case "scan":
      return { ...operator, keyFilters: [...operator.keyFilters, { ...use, position: operator.positions[at] }] };
    case "filter":
    case "expand":
      return below(operator, key);
    case "project":
      return below(operator, operator.outputs[at].expr);
    case "aggregate":
      return operator.groupingSets === null ? below(operator, operator.keys[at]?.expr) : undefined;
    case "join": {
      const left = FOLLOWING_LEFT.includes(operator.type) ? withKeyFilter(operator.left, key, use) : undefined;
      return left && { ...operator, left };
    }
    default:
      return undefined;
  }
}
