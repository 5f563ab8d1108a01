// Keys and indexes seen alike.

import { quoteIdentifier } from "../types/string/identifier.ts";
import type { Field } from "../types/type.ts";
import type { Constraint, IndexDescription, IndexPart, KeyConstraint, RelationDescription } from "./description.ts";

type Indexed = Pick<RelationDescription, "constraints" | "indexes">;

export function isKey(constraint: Constraint): constraint is KeyConstraint {
  return constraint.kind === "primary" || constraint.kind === "unique";
}

export function indexOfKey({
  name,
  columns,
  nullsNotDistinct,
  included,
  indexComment,
}: KeyConstraint): IndexDescription {
  const parts = columns.map((column) => ({ column }));
  return { name, method: "btree", unique: true, nullsNotDistinct, parts, included, comment: indexComment };
}

/** Those of the keys first. */
export function indexesOf({ constraints = [], indexes = [] }: Indexed): IndexDescription[] {
  return [...constraints.filter(isKey).map(indexOfKey), ...indexes];
}

/** Undefined for a partial index, or one on an expression. */
export function plainColumns({ parts, predicate }: IndexDescription): string[] | undefined {
  const columns = parts.flatMap(({ column }) => column ?? []);
  return predicate === undefined && columns.length === parts.length ? columns : undefined;
}

export function columnsUsed({ parts, included = [], predicate }: IndexDescription): string[] {
  const keyed = parts.flatMap(({ column, expression }) => column ?? expression?.columns ?? []);
  return [...new Set([...keyed, ...included, ...(predicate?.columns ?? [])])];
}

/** The unique index that a foreign key to these columns rests on. */
export function keyOn(table: Indexed | undefined, columns: readonly string[]): IndexDescription | undefined {
  return indexesOf(table ?? {}).find((index) => {
    const own = index.unique ? plainColumns(index) : undefined;
    return own?.length === columns.length && own.every((column) => columns.includes(column));
  });
}

/** An expression other than a call is in brackets. */
export function spellPart({ column = "", expression }: IndexPart, pretty: boolean): string {
  if (expression === undefined) return quoteIdentifier(column);
  const text = (pretty && expression.pretty) || expression.sql;
  return /^\w+\(.*\)$/s.test(expression.sql) ? text : `(${text})`;
}

/** What an index's own columns are called, and so what one without a name is named after. */
export function partNames({ parts, included = [] }: Omit<IndexDescription, "name">): string[] {
  const nameOf = ({ column, expression }: IndexPart): string =>
    column ?? /^(\w+)\(/.exec(expression?.sql ?? "")?.[1].toLowerCase() ?? "expr";
  const names = [...parts.map(nameOf), ...included];
  return names.map((name, at) => name + (names.slice(0, at).filter((other) => other === name).length || ""));
}

/** Those that a file has lost are left out. */
export function indexColumns(index: IndexDescription, table: readonly Field[]): Field[] {
  const parts: IndexPart[] = [...index.parts, ...(index.included ?? []).map((column) => ({ column }))];
  return partNames(index).flatMap((name, at) => {
    const type = parts[at].type ?? table.find((column) => column.name === parts[at].column)?.type;
    return type ? [{ name, type }] : [];
  });
}
