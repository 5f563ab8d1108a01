// All that has been declared, at one moment. Never changed. These types are the stored format: see docs/store.md.
import type { RangeVar } from "libpg-query";
import type { Enumeration, Field } from "../../types/type.ts";
import type {
  MadeIn,
  RelationDescription,
  RelationKind,
  RelationName,
  RoleDescription,
  SchemaDescription,
  SequenceDescription,
} from "../description.ts";

export interface Role extends RoleDescription {
  readonly verifier?: string;
}

interface SourceColumn extends Field {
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
  /** For each function in a FROM, in the order of the text, the columns that it had if it stands for a table. */
  readonly calls?: readonly (readonly Field[] | null)[];
  readonly madeIn: MadeIn;
}

/** What an own table has besides its notes. Its columns and rows are in the store, under `id`. */
export interface TableBody {
  readonly id: string;
  /** No id is given to a second column. */
  readonly lastColumnId: number;
  /** Only a temporary table has one. */
  readonly onCommit?: "delete" | "drop";
  /** It moves to the remote tier when the transaction that made it commits, so this is never stored. */
  readonly isRemote?: boolean;
}

export interface SequenceBody extends SequenceDescription {
  /** Of its counter in the store. */
  readonly id: string;
}

export type Notes = Pick<
  RelationDescription,
  "comment" | "columnNotes" | "constraints" | "indexes" | "readers" | "grantees" | "unlogged"
>;

/** A view, an own table or a sequence; or else notes on a file table, which lie dormant while there is no such table. */
export interface RelationDeclaration extends RelationName, Notes {
  readonly view?: ViewBody;
  readonly table?: TableBody;
  readonly sequence?: SequenceBody;
}

export interface DeclaredTable extends RelationDeclaration {
  readonly table: TableBody;
}

export interface DeclaredSequence extends RelationDeclaration {
  readonly sequence: SequenceBody;
}

export interface SchemaDeclaration extends SchemaDescription {
  /** Made by CREATE SCHEMA, or holding a view. Otherwise these are notes on `public` or on a folder. */
  readonly created?: boolean;
}

export interface Declarations {
  readonly schemas: readonly SchemaDeclaration[];
  readonly relations: readonly RelationDeclaration[];
  readonly roles: readonly Role[];
  readonly types?: readonly Enumeration[];
  /** The names of those that have been created. */
  readonly extensions?: readonly string[];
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

export function isOwnTable(relation: RelationDeclaration): relation is DeclaredTable {
  return relation.table !== undefined;
}

export function isSequence(relation: RelationDeclaration): relation is DeclaredSequence {
  return relation.sequence !== undefined;
}

/** Undefined for notes on a file. */
export function declaredKind({ view, table, sequence }: RelationDeclaration): RelationKind | undefined {
  return (view && "view") ?? (table && "table") ?? (sequence && "sequence");
}

export function ownedSequences({ relations }: Declarations, { schema, name }: RelationName): DeclaredSequence[] {
  return relations.filter(isSequence).filter((each) => each.schema === schema && each.sequence.ownedBy?.table === name);
}

export function identitySequence(
  declarations: Declarations,
  table: RelationName,
  column: string,
): DeclaredSequence | undefined {
  return ownedSequences(declarations, table).find(
    ({ sequence: { ownedBy } }) => ownedBy?.identity && ownedBy.column === column,
  );
}

/** What a name in a view's query stands for. */
export function findSource({ sources }: ViewBody, { schemaname, relname }: RangeVar): ViewSource | undefined {
  return sources.find(({ written }) => written.name === relname && written.schema === schemaname);
}
