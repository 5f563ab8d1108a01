// Constraints, indexes and views as SQL.
import { quoteIdentifier } from "../../types/string/identifier.ts";
import type { ForeignKey, RelationName } from "../description.ts";
import type { Class, TableConstraint } from "./objects.ts";

/** Says whether a relation's name takes its schema. */
type Namer = (relation: Class) => string;

function columnList(columns: readonly string[]): string {
  return `(${columns.map(quoteIdentifier).join(", ")})`;
}

function nullsClause(key: TableConstraint): string {
  return key.kind === "unique" && key.nullsNotDistinct ? " NULLS NOT DISTINCT" : "";
}

function foreignKeyDefinition(key: ForeignKey, target: string): string {
  const action = (event: string, what = "NO ACTION"): string => (what === "NO ACTION" ? "" : ` ON ${event} ${what}`);
  return [
    `FOREIGN KEY ${columnList(key.columns)} REFERENCES ${target}${columnList(key.references.columns)}`,
    key.matchFull ? " MATCH FULL" : "",
    action("UPDATE", key.onUpdate),
    action("DELETE", key.onDelete),
    key.notValid ? " NOT VALID" : "",
  ].join("");
}

export function constraintDefinition(constraint: TableConstraint, pretty: boolean, nameOf: Namer): string {
  switch (constraint.kind) {
    case "primary":
      return `PRIMARY KEY ${columnList(constraint.columns)}`;
    case "unique":
      return `UNIQUE${nullsClause(constraint)} ${columnList(constraint.columns)}`;
    case "foreign":
      return foreignKeyDefinition(constraint, nameOf(constraint.target as Class));
    case "check":
      return `CHECK (${(pretty && constraint.prettyCondition) || constraint.condition})`;
    case "notNull":
      return `NOT NULL ${quoteIdentifier(constraint.columns[0])}`;
  }
}

export function indexDefinition(key: TableConstraint, nameOf: Namer): string {
  const head = `CREATE UNIQUE INDEX ${quoteIdentifier(key.name)} ON ${nameOf(key.table)}`;
  return `${head} USING btree ${columnList(key.columns)}${nullsClause(key)}`;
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
