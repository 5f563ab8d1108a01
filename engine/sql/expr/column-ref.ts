// Finds what a name refers to, from the innermost query outwards.
import type { ColumnRef } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { constant, isNull, reference } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { BOOL } from "../../types/type.ts";
import { endsInStar, type Location, namesOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { NamedExpr, RangeItem, Visible } from "../namespace.ts";
import type { Scope } from "../scope.ts";
import { rowOf } from "../typing/invocation.ts";
import { missingColumn, missingItem } from "./missing.ts";

interface Found {
  readonly level: Scope;
  readonly item: RangeItem;
}

function reachable(level: Scope): readonly Visible[] {
  return level.lateral ? level.namespace : level.namespace.filter((each) => each.lateral === undefined);
}

function checkNotBarred({ item, lateral }: Visible, location: Location): void {
  if (lateral !== "barred") return;
  throw errorAt(
    location,
    SqlState.invalidColumnReference,
    `invalid reference to FROM-clause entry for table "${item.name}"`,
    {
      detail: "The combining JOIN type must be INNER or LEFT for a LATERAL reference.",
    },
  );
}

/** A copy, since each reference has a location of its own. */
function used({ level, item }: Found, column: NamedExpr, location: Location): NamedExpr {
  level.use("column", location, item);
  return { ...column, expr: { ...column.expr } };
}

function onlyColumn(items: readonly Visible[], name: string, location: Location): [Visible, NamedExpr] | undefined {
  let found: [Visible, NamedExpr] | undefined;
  for (const each of items) {
    for (const column of each.item.columns) {
      if (column.name !== name) continue;
      if (found) throw errorAt(location, SqlState.ambiguousColumn, `column reference "${name}" is ambiguous`);
      checkNotBarred(each, location);
      found = [each, column];
    }
  }
  return found;
}

/** An unqualified column of one of `levels`. */
export function findColumn(name: string, levels: readonly Scope[], location: Location): NamedExpr | undefined {
  for (const level of levels) {
    const items = reachable(level).filter((each) => each.byColumn);
    const found = onlyColumn(items, name, location);
    if (found) return used({ level, item: found[0].item }, found[1], location);
  }
  return undefined;
}

function findItem(path: readonly string[], scope: Scope, location: Location): Found | undefined {
  const [name, schema] = path.toReversed();
  const isNamed = ({ item, byName }: Visible): boolean =>
    byName && item.name === name && (schema === undefined || (!item.aliased && item.schema === schema));
  for (const level of scope.levels()) {
    const [match, other] = reachable(level).filter(isNamed);
    if (other) throw errorAt(location, SqlState.ambiguousAlias, `table reference "${name}" is ambiguous`);
    if (match === undefined) continue;
    checkNotBarred(match, location);
    return { level, item: match.item };
  }
  return undefined;
}

/** The item that all but the last of `names` stand for. */
function qualifyingItem(names: readonly string[], scope: Scope, location: Location): Found {
  if (names.length > 4) {
    throw errorAt(
      location,
      SqlState.syntaxError,
      `improper qualified name (too many dotted names): ${names.join(".")}`,
    );
  }
  if (names.length === 4 && names[0] !== scope.statement.environment.database) {
    const message = `cross-database references are not implemented: ${names.join(".")}`;
    throw errorAt(location, SqlState.featureNotSupported, message);
  }
  const found = findItem(names.slice(0, -1), scope, location);
  if (found === undefined) throw missingItem(names[names.length - 2], scope, location);
  return found;
}

function wholeRow({ level, item }: Found, location: Location): Expr {
  level.use("column", location, item);
  const shown = item.columns.filter(({ hidden }) => !hidden);
  const values = shown.map(({ expr }) => ({ ...expr }));
  if (item.isScalar) return values[0];
  const names = (item.fields ?? shown).map(({ name }) => name);
  const row = rowOf(values, names);
  if (!item.nullable) return row;
  item.presence ??= level.statement.columns.create(item.name, BOOL);
  level.statement.inputs.set(item.presence.id, { scope: level, item, name: "*" });
  return { kind: "case", type: row.type, args: [isNull(reference(item.presence)), constant(null, row.type), row] };
}

export function bindColumnRef({ fields, location }: ColumnRef, scope: Scope): Expr {
  const names = namesOf(fields);
  const name = names[names.length - 1];
  if (names.length === 1) {
    const column = findColumn(name, scope.levels(), location);
    if (column) return column.expr;
    const found = findItem(names, scope, location);
    if (found) return wholeRow(found, location);
    throw missingColumn(undefined, name, scope, location);
  }
  const found = qualifyingItem(names, scope, location);
  if (endsInStar(fields)) return wholeRow(found, location);
  const column = onlyColumn([{ item: found.item, byName: true, byColumn: true }], name, location);
  if (column) return used(found, column[1], location).expr;
  throw missingColumn(names[names.length - 2], name, scope, location);
}

/** The columns of `*` or `table.*`. */
export function expandStar(star: ColumnRef, scope: Scope): NamedExpr[] {
  const { fields, location } = star;
  const names = namesOf(fields);
  const own = scope.namespace.filter((each) => each.byColumn).map(({ item }) => ({ level: scope, item }));
  const items = names.length > 1 ? [qualifyingItem(names, scope, location)] : own;
  if (items.length === 0)
    throw errorAt(location, SqlState.syntaxError, "SELECT * with no tables specified is not valid");
  const columns = items.flatMap((found) =>
    found.item.columns.filter((column) => !column.hidden).map((column) => used(found, column, location)),
  );
  for (const { expr } of columns) scope.statement.sources.set(expr, { ColumnRef: star });
  return columns;
}
