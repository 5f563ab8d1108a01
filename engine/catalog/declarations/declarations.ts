// All that has been declared, at one moment. Never changed. These types are the stored format: see docs/store.md.
import type { Field } from "../../types/type.ts";
import type { RelationDescription, RelationName, RoleDescription, SchemaDescription } from "../description.ts";

export interface Role extends RoleDescription {
  readonly verifier?: string;
}

export interface SourceColumn extends Field {
  /** What the column is called now, if it has been renamed. */
  readonly renamedTo?: string;
}

/** A relation that a view's query names. */
export interface ViewSource extends RelationName {
  /** Its name in the query, with a schema only if the query gives one. */
  readonly written: { readonly schema?: string; readonly name: string };
  /** The schema that it was found in. */
  readonly foundIn: string;
  /** Those that it had when the view was made, which are all that the query sees. */
  readonly columns: readonly SourceColumn[];
}

/** A view's query, with everything that settled its meaning. */
export interface ViewBody {
  readonly sql: string;
  readonly columns: readonly Field[];
  readonly sources: readonly ViewSource[];
  /** The zone and the instant, in decimal microseconds since 2000, at which its literals are read. */
  readonly timeZone: string;
  readonly madeAt: string;
}

export type Notes = Pick<RelationDescription, "comment" | "columnNotes" | "constraints" | "readers">;

/** A view, or else notes on a file table, which lie dormant while there is no such table. */
export interface RelationDeclaration extends RelationName, Notes {
  readonly view?: ViewBody;
}

export interface SchemaDeclaration extends SchemaDescription {
  /** Made by CREATE SCHEMA, or holding a view. Otherwise these are notes on `public` or on a folder. */
  readonly created?: boolean;
}

export interface Declarations {
  readonly schemas: readonly SchemaDeclaration[];
  readonly relations: readonly RelationDeclaration[];
  readonly roles: readonly Role[];
  readonly databaseComment?: string;
}

/**
 * One step of a transaction. It is run again on whatever others have committed in the meantime,
 * so it has no effects, and it checks everything that it relies on in the declarations.
 */
export type Change = (declarations: Declarations) => Declarations;

export const NO_DECLARATIONS: Declarations = { schemas: [], relations: [], roles: [] };

export function sameName(a: RelationName, b: RelationName): boolean {
  return a.name === b.name && a.schema === b.schema;
}

export function findRole({ roles }: Declarations, name: string): Role | undefined {
  return roles.find((role) => role.name === name);
}

export function findSchema({ schemas }: Declarations, name: string): SchemaDeclaration | undefined {
  return schemas.find((schema) => schema.name === name);
}

export function findDeclaration({ relations }: Declarations, name: RelationName): RelationDeclaration | undefined {
  return relations.find((relation) => sameName(relation, name));
}

/** `item` takes the place of `old`, or else comes last. */
export function replaced<T>(items: readonly T[], old: T | undefined, item: T): T[] {
  return old === undefined ? [...items, item] : items.with(items.indexOf(old), item);
}
