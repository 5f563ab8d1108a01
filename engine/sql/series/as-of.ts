// ASOF JOIN and LT JOIN.
import type { Node } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { compare, conjuncts, constant, MIRRORED } from "../../plan/build.ts";
import { join } from "../../plan/construct.ts";
import type { ColumnId, CompareExpr, Expr } from "../../plan/expr.ts";
import { AS_OF_TYPES, type AsOf, type LogicalPlan } from "../../plan/logical.ts";
import { columnIds, hasSubquery, isVolatile, outerColumns, referencedColumns } from "../../plan/walk.ts";
import { typeName } from "../../types/registry.ts";
import { type Location, locationOf, namesOf, nodeAs } from "../ast.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import { applyOperator } from "../expr/operator.ts";
import type { AsOfClause } from "../extensions/syntax.ts";
import type { Source } from "../from/item.ts";
import type { NamedExpr, RangeItem } from "../namespace.ts";
import type { Scope } from "../scope.ts";
import { coerceCondition } from "../typing/coerce.ts";
import { unify } from "../typing/common-type.ts";
import { checkTimestamp, requiredTime, withDesignated } from "./designated.ts";
import { bindFixedSpan } from "./span.ts";

function columnNamed(name: string, item: RangeItem, side: string, location: Location): Expr {
  const [column, other] = item.columns.filter((each) => each.name === name);
  if (column === undefined) {
    throw errorAt(location, SqlState.undefinedColumn, `column "${name}" does not exist in ${side} table`);
  }
  // Of a key that an earlier as-of join has on both of its sides, the left one is meant.
  if (other === undefined || item.isJoin) return column.expr;
  throw errorAt(location, SqlState.ambiguousColumn, `column "${name}" appears more than once in ${side} table`);
}

/** A bare name stands for the equality of both sides' columns of that name. */
function bindCondition(node: Node, [left, right]: readonly RangeItem[], scope: Scope): Expr {
  const [name, more] = namesOf(nodeAs(node, "ColumnRef")?.fields);
  if (name === undefined || more !== undefined) return coerceCondition(scope.bind(node), "JOIN/ON", scope);
  const location = locationOf(node);
  const pair = [columnNamed(name, left, "left", location), columnNamed(name, right, "right", location)];
  return applyOperator({ name: "=", location, scope }, pair);
}

/** The comparison with the left side's operand first. */
function oriented(part: Expr, sides: readonly ReadonlySet<ColumnId>[], location: Location): CompareExpr {
  const sideOf = (operand: Expr): number => {
    const used = [...referencedColumns(operand)];
    return used.length === 0 ? -1 : sides.findIndex((side) => used.every((id) => side.has(id)));
  };
  if (part.kind === "compare" && part.op !== "<>" && !hasSubquery(part) && !isVolatile(part)) {
    const [first, second] = part.args;
    if (sideOf(first) === 0 && sideOf(second) === 1) return part;
    if (sideOf(first) === 1 && sideOf(second) === 0) return compare(MIRRORED[part.op], second, first);
  }
  throw errorAt(location, SqlState.featureNotSupported, "an as-of join's condition can only compare its two sides", {
    hint: "Filter a side in a subquery, or the result in WHERE.",
  });
}

function writtenTimes([first, second]: readonly CompareExpr[], { strict, location }: AsOfClause): AsOf {
  const [left, right] = first.args;
  if (second || strict) {
    const message = strict ? "LT JOIN can have only equalities" : "ASOF JOIN can have only one inequality";
    throw errorAt(location, SqlState.featureNotSupported, message);
  }
  if (!AS_OF_TYPES.includes(left.type.name)) throw notSupportedAt(location, `ASOF JOIN by ${typeName(left.type)}`);
  return { left, op: first.op as AsOf["op"], right };
}

function withinTolerance({ left, op, right }: AsOf, { tolerance }: AsOfClause, scope: Scope): Expr[] {
  if (tolerance === undefined) return [];
  const { location } = tolerance;
  checkTimestamp(left, "TOLERANCE", location);
  const span = constant(bindFixedSpan(tolerance, "TOLERANCE"), { name: "interval" });
  const [earlier, later] = op.startsWith(">") ? [right, left] : [left, right];
  return [compare("<=", later, applyOperator({ name: "+", location, scope }, [earlier, span]))];
}

/** Both sides must be in the scope's namespace. */
export function bindAsOf(
  clause: AsOfClause,
  left: Source,
  right: Source,
  scope: Scope,
): { columns: readonly NamedExpr[]; plan: () => LogicalPlan } {
  const { strict, conditions, location } = clause;
  const construct = strict ? "LT JOIN" : "ASOF JOIN";
  const items = [left.item, right.item];
  const sides = [left, right].map((side) => columnIds(side.plan()));
  if ([...outerColumns(right.plan())].some((id) => sides[0].has(id))) {
    throw notSupportedAt(location, `a lateral reference across ${construct}`);
  }
  const parts = scope.within("JOIN conditions", () =>
    conditions.flatMap((node) =>
      conjuncts(bindCondition(node, items, scope)).map((part) =>
        oriented(part, sides, scope.locate(part) ?? locationOf(node)),
      ),
    ),
  );
  const keys = parts.filter(({ op }) => op === "=" || op === "notDistinct");
  const inequalities = parts.filter((part) => !keys.includes(part));
  const times = inequalities[0]?.args ?? items.map((item) => requiredTime([item], construct, location));
  const [leftTime, rightTime] = unify(times, construct, scope).args;
  const asOf: AsOf =
    inequalities.length > 0
      ? writtenTimes(inequalities, clause)
      : { left: leftTime, op: strict ? ">" : ">=", right: rightTime };
  const tests = [...keys, ...withinTolerance(asOf, clause, scope)];
  const all = [...left.item.columns, ...right.item.columns];
  return {
    columns: times[0].type.name.startsWith("timestamp") ? withDesignated(all, times[0]) : all,
    plan: () => ({ ...join("asof", left.plan(), right.plan(), tests), asOf }),
  };
}
