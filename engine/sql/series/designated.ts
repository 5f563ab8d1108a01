// Which column is the time of a row.
import { SqlState } from "../../errors.ts";
import type { Expr } from "../../plan/expr.ts";
import { sameExpr } from "../../plan/walk.ts";
import { typeName } from "../../types/registry.ts";
import type { Location } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { SeriesSelect, Timed } from "../extensions/syntax.ts";
import type { NamedExpr, RangeItem } from "../namespace.ts";
import type { Ordering } from "../query/ordering.ts";
import type { Targets } from "../query/targets.ts";
import type { Scope } from "../scope.ts";

function isTimestamp({ type }: Expr): boolean {
  return type.name === "timestamp" || type.name === "timestamptz";
}

export function checkTimestamp(expr: Expr, construct: string, location: Location): void {
  if (isTimestamp(expr)) return;
  const message = `argument of ${construct} must be a timestamp, not type ${typeName(expr.type)}`;
  throw errorAt(location, SqlState.datatypeMismatch, message);
}

export function withDesignated(columns: readonly NamedExpr[], time: Expr): NamedExpr[] {
  return columns.map((column) => ({ ...column, designated: sameExpr(column.expr, time) }));
}

export function designateByName(item: RangeItem, { name, location }: NonNullable<Timed["timestamp"]>): void {
  const [column, other] = item.columns.filter((each) => each.name === name);
  if (column === undefined) throw errorAt(location, SqlState.undefinedColumn, `column "${name}" does not exist`);
  if (other) throw errorAt(location, SqlState.ambiguousColumn, `column reference "${name}" is ambiguous`);
  checkTimestamp(column.expr, "timestamp()", location);
  item.columns = withDesignated(item.columns, column.expr);
}

function declaredTime(items: readonly RangeItem[]): Expr | undefined {
  for (const { columns } of items) for (const { designated, expr } of columns) if (designated) return expr;
  return undefined;
}

/** The designated timestamp. What cannot declare one, such as a file, makes do with its only timestamp column. */
export function requiredTime(items: readonly RangeItem[], construct: string, location: Location): Expr {
  const open = items.filter(({ relation }) => relation?.kind !== "table" || relation.timestamp !== null);
  const candidates = open.flatMap(({ columns }) => columns).filter(({ expr, hidden }) => !hidden && isTimestamp(expr));
  const time = declaredTime(items) ?? (candidates.length === 1 ? candidates[0].expr : undefined);
  if (time !== undefined) return time;
  const [{ name, isJoin } = { name: "", isJoin: true }] = items;
  const subject = isJoin || name === "unnamed_subquery" ? "its input" : `"${name}"`;
  throw errorAt(
    location,
    SqlState.invalidTableDefinition,
    `${construct} needs a designated timestamp, and ${subject} has none`,
    {
      hint: "Write timestamp(column) after the table or subquery in FROM.",
    },
  );
}

/** Once FROM is bound. */
export function timeOfLevel({ sampleBy }: SeriesSelect, { namespace }: Scope): Expr | undefined {
  const items = namespace.filter(({ byColumn }) => byColumn).map(({ item }) => item);
  return sampleBy ? requiredTime(items, "SAMPLE BY", sampleBy.stride.location) : declaredTime(items);
}

/** The position of the timestamp that a query is sorted by or, if it is not sorted, that it passes on; -1 for none. */
export function timeOfResult({ all, shown }: Targets, { keys: [first] }: Ordering, { time }: Scope): number {
  if (first) return !first.descending && first.position < shown && isTimestamp(first.expr) ? first.position : -1;
  return time ? all.findIndex(({ expr }) => sameExpr(expr, time)) : -1;
}
