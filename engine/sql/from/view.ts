// A view means what it meant when it was made, whatever has become of the files and of the reader's settings.
import type { ViewSource } from "../../catalog/declarations/declarations.ts";
import { environmentOf } from "../../catalog/declarations/view.ts";
import type { View } from "../../catalog/relation.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { reference } from "../../plan/build.ts";
import { outerColumns } from "../../plan/walk.ts";
import { spellType } from "../../types/registry.ts";
import { type Field, identicalType } from "../../types/type.ts";
import { relocated } from "../error.ts";
import type { Query, QueryColumn } from "../namespace.ts";
import { outputOf, projected } from "../query/nodes.ts";
import { Scope } from "../scope.ts";
import { coerceStored } from "../typing/coerce.ts";

function outdated(view: View, table: string, { name, type }: Field, now: Field | undefined): SqlError {
  const change = now ? `has changed from ${spellType(type)} to ${spellType(now.type)}` : "no longer exists";
  const code = now ? SqlState.datatypeMismatch : SqlState.undefinedColumn;
  return new SqlError(code, `view "${view.name}" reads column "${name}" of "${table}", which ${change}`, {
    hint: "Restore the file, or drop the view and create it again.",
  });
}

/**
 * The columns that a relation had when the view was made, so that `*` and NATURAL JOIN stay as they were expanded.
 * One that is lost has a stand-in, which no plan yields: the view fails only if it refers to it.
 */
export function pinnedColumns(
  source: Pick<ViewSource, "name" | "columns">,
  columns: readonly QueryColumn[],
  scope: Scope,
): QueryColumn[] {
  const { relations, lostColumns } = scope.statement;
  const byName = new Map(columns.map((column) => [column.name, column]));
  return source.columns.map((pinned) => {
    const { name, type, renamedTo } = pinned;
    const now = byName.get(renamedTo ?? name);
    if (now && identicalType(now.type, type)) return { ...now, name };
    const standIn = scope.statement.columns.create(name, type);
    lostColumns.set(standIn.id, outdated(relations.views[relations.views.length - 1], source.name, pinned, now));
    return standIn;
  });
}

function bindBody(view: View, scope: Scope): Query {
  const { statement } = scope;
  const { plan, columns } = new Scope(statement).bindQuery(view.query);
  for (const [id, error] of statement.lostColumns) if (outerColumns(plan).has(id)) throw error;
  const fitted = view.columns.map((field, i) =>
    outputOf(coerceStored(reference(columns[i]), field, scope), field.name, scope),
  );
  const query = projected(plan, fitted);
  return { ...query, columns: query.columns.map((column, i) => ({ ...column, designated: columns[i].designated })) };
}

export function expandView(view: View, scope: Scope): Query {
  const { statement } = scope;
  const { environment, relations } = statement;
  if (relations.views.includes(view)) {
    throw new SqlError(SqlState.invalidRecursion, `infinite recursion detected in rules for relation "${view.name}"`);
  }
  relations.views.push(view);
  if (view.body) statement.environment = environmentOf(view.body.madeIn, environment);
  try {
    return bindBody(view, scope);
  } catch (error) {
    // Positions inside the view count in another statement's text.
    throw relocated(error, undefined);
  } finally {
    relations.views.pop();
    statement.environment = environment;
  }
}
