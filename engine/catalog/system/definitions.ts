// Constraints, indexes and views as SQL.
import { quoteIdentifier } from "../../types/string/identifier.ts";
import type { ForeignKey, IndexPart, RelationName } from "../description.ts";
import { spellPart } from "../indexes.ts";
import type { Class, Indexed, TableConstraint } from "./objects.ts";

/** Says whether a relation's name takes its schema. */
type Namer = (relation: Class) => string;

function columnList(columns: readonly string[]): string {
  return `(${columns.map(quoteIdentifier).join(", ")})`;
}

function nullsClause({ nullsNotDistinct }: Pick<Indexed, "nullsNotDistinct">): string {
  return nullsNotDistinct ? " NULLS NOT DISTINCT" : "";
}

function includeClause({ included = [] }: Pick<Indexed, "included">): string {
  return included.length > 0 ? ` INCLUDE ${columnList(included)}` : "";
}

function foreignKeyDefinition(key: ForeignKey, target: string): string {
  const action = (event: string, what = "NO ACTION"): string => (what === "NO ACTION" ? "" : ` ON ${event} ${what}`);
  return [
    `FOREIGN KEY ${columnList(key.columns)} REFERENCES ${target}${columnList(key.references.columns)}`,
    key.matchFull ? " MATCH FULL" : "",
    action("UPDATE", key.onUpdate),
    action("DELETE", key.onDelete),
    key.setColumns ? ` ${columnList(key.setColumns)}` : "",
    key.deferrable ? " DEFERRABLE" : "",
    key.deferrable === "deferred" ? " INITIALLY DEFERRED" : "",
    key.notEnforced ? " NOT ENFORCED" : key.notValid ? " NOT VALID" : "",
  ].join("");
}

export function constraintDefinition(constraint: TableConstraint, pretty: boolean, nameOf: Namer): string {
  switch (constraint.kind) {
    case "primary":
      return `PRIMARY KEY ${columnList(constraint.columns)}${includeClause(constraint)}`;
    case "unique":
      return `UNIQUE${nullsClause(constraint)} ${columnList(constraint.columns)}${includeClause(constraint)}`;
    case "foreign":
      return foreignKeyDefinition(constraint, nameOf(constraint.target as Class));
    case "check":
      return `CHECK (${(pretty && constraint.condition.pretty) || constraint.condition.sql})${constraint.notValid ? " NOT VALID" : ""}`;
    case "notNull":
      return `NOT NULL ${quoteIdentifier(constraint.columns[0])}`;
  }
}

function partDefinition(part: IndexPart, pretty: boolean): string {
  const { operatorClass, descending = false, nullsFirst = false } = part;
  const nulls = nullsFirst === descending ? "" : `NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
  return [spellPart(part, pretty), operatorClass, descending && "DESC", nulls].filter(Boolean).join(" ");
}

export function indexDefinition(index: Indexed, pretty: boolean, nameOf: Namer): string {
  const { name, unique, table, method, parts, predicate, lists } = index;
  const options = lists === undefined ? "" : ` WITH (lists='${lists}')`;
  const head = `CREATE ${unique ? "UNIQUE " : ""}INDEX ${quoteIdentifier(name)} ON ${nameOf(table)} USING ${method}`;
  const where = predicate ? ` WHERE ${(pretty && predicate.pretty) || predicate.sql}` : "";
  const list = parts.map((part) => partDefinition(part, pretty)).join(", ");
  return `${head} (${list})${includeClause(index)}${nullsClause(index)}${options}${where}`;
}

/** An expression is kept with the schemas of its sequences and types, and shown without those that the reader need not name. */
export function withShortNames(sql: string, searchPath: readonly string[]): string {
  const shorten = (text: string, schema: string): string =>
    ["nextval('", "::"].reduce(
      (soFar, before) => soFar.replaceAll(`${before}${quoteIdentifier(schema)}.`, before),
      text,
    );
  return searchPath.reduce(shorten, sql);
}

function isOnDefaultPath({ schema }: RelationName): boolean {
  return ["public", "pg_catalog", "pg_temp"].includes(schema);
}

/** The system's views are written in TypeScript, so they have none. */
export function viewDefinition({ description: { definition } }: Class, isVisible = isOnDefaultPath): string | null {
  const spell = (relation: RelationName): string =>
    [...(isVisible(relation) ? [] : [relation.schema]), relation.name].map(quoteIdentifier).join(".");
  return definition ? ` ${definition.map((part) => (typeof part === "string" ? part : spell(part))).join("")};` : null;
}
