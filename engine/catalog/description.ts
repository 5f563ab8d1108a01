// What is known of a database's objects without opening a file. Plain data. Columns go by name, since a file can change.
import type { Environment } from "../environment.ts";
import type { Enumeration, SqlType } from "../types/type.ts";

/** Where a session's temporary relations are. */
export const TEMP_SCHEMA = "pg_temp";

/** What the names and literals of some SQL text are read under. `instant` is a timestamptz value, in decimal. */
export interface MadeIn extends Pick<Environment, "timeZone" | "database" | "searchPath" | "settings"> {
  readonly instant: string;
}

/** A part of a table's definition. */
export interface Expression {
  readonly sql: string;
  /** The same with no more parentheses than it needs. */
  readonly pretty?: string;
  /** The columns that it names, and the sequences that it draws on. */
  readonly columns: readonly string[];
  readonly sequences?: readonly RelationName[];
  /** Absent if the text means the same to everyone. */
  readonly madeIn?: MadeIn;
}

interface Described {
  /** A role's name. Without one, the object belongs to the session's user. */
  readonly owner?: string;
  readonly comment?: string;
}

interface NamedConstraint {
  readonly name: string;
  readonly columns: readonly string[];
  readonly comment?: string;
}

/** The catalog shows it with an index of the same name. */
export interface KeyConstraint extends NamedConstraint {
  readonly kind: "primary" | "unique";
  /** Whether NULLs count as equal. */
  readonly nullsNotDistinct?: boolean;
  readonly indexComment?: string;
  /** INCLUDE. */
  readonly included?: readonly string[];
}

export type ReferentialAction = "NO ACTION" | "RESTRICT" | "CASCADE" | "SET NULL" | "SET DEFAULT";

export interface ForeignKey extends NamedConstraint {
  readonly kind: "foreign";
  /** `columns` are those of a primary or unique key, in the order of the referring ones. */
  readonly references: RelationName & { readonly columns: readonly string[] };
  readonly matchFull?: boolean;
  readonly onUpdate?: ReferentialAction;
  readonly onDelete?: ReferentialAction;
  /** The columns that ON DELETE sets, if not all. */
  readonly setColumns?: readonly string[];
  /** How a deferrable one starts out. */
  readonly deferrable?: "immediate" | "deferred";
  readonly notValid?: boolean;
  /** Only if it was declared so: none is enforced. */
  readonly notEnforced?: boolean;
}

export interface CheckConstraint extends NamedConstraint {
  readonly kind: "check";
  readonly condition: Expression;
  readonly notValid?: boolean;
}

export type Constraint = KeyConstraint | ForeignKey | CheckConstraint;

export interface ColumnNote {
  readonly name: string;
  /** The columns of a primary key need not say so. */
  readonly notNull?: boolean;
  /** Of the NOT NULL constraint. Without one, it goes by the present names of the table and the column. */
  readonly notNullName?: string;
  /** For a generated column, what it is computed by. */
  readonly default?: Expression;
  /** Both kinds are stored. */
  readonly generated?: "stored" | "virtual";
  /** Its sequence is the one that it owns. */
  readonly identity?: "always" | "default";
  readonly comment?: string;
}

/** A column or an expression. */
export interface IndexPart {
  readonly column?: string;
  readonly expression?: Expression;
  /** The expression's. */
  readonly type?: SqlType;
  readonly operatorClass?: string;
  readonly descending?: boolean;
  readonly nullsFirst?: boolean;
}

export interface IndexDescription {
  readonly name: string;
  readonly method: string;
  readonly unique?: boolean;
  readonly nullsNotDistinct?: boolean;
  readonly parts: readonly IndexPart[];
  readonly included?: readonly string[];
  readonly predicate?: Expression;
  /** The option of an index on vectors. */
  readonly lists?: number;
  readonly comment?: string;
}

/** The numbers are in decimal. */
export interface SequenceDescription {
  readonly type: "int2" | "int4" | "int8";
  readonly start: string;
  readonly increment: string;
  readonly min: string;
  readonly max: string;
  readonly cache: string;
  readonly cycle?: boolean;
  /** A column of a table in the same schema, with which it is dropped. */
  readonly ownedBy?: { readonly table: string; readonly column: string; readonly identity?: boolean };
}

export type RelationKind = "table" | "view" | "sequence";

export interface RelationName {
  readonly schema: string;
  readonly name: string;
}

/** A view's query, without a semicolon. A relation stands for its name, which some readers need qualified. */
export type ViewText = readonly (string | RelationName)[];

export interface RelationDescription extends RelationName, Described {
  readonly kind: RelationKind;
  readonly unlogged?: boolean;
  /** A table whose rows are in the store. */
  readonly isOwn?: boolean;
  /** Only for the columns of which there is something to say. */
  readonly columnNotes?: readonly ColumnNote[];
  readonly constraints?: readonly Constraint[];
  /** Without those of the keys. */
  readonly indexes?: readonly IndexDescription[];
  readonly sequence?: SequenceDescription;
  readonly definition?: ViewText;
  /** The relations that a view's query names. */
  readonly reads?: readonly RelationName[];
  /** The roles that were granted SELECT. "public" stands for all. */
  readonly readers?: readonly string[];
  /** The same for the other privileges, by their names. */
  readonly grantees?: Readonly<Record<string, readonly string[]>>;
}

export interface SchemaDescription extends Described {
  readonly name: string;
  /** The roles that were granted USAGE. "public" stands for all. */
  readonly users?: readonly string[];
}

export interface RoleDescription {
  readonly name: string;
  readonly superuser?: boolean;
  readonly login?: boolean;
  readonly createRole?: boolean;
  readonly createDatabase?: boolean;
  readonly noInherit?: boolean;
  readonly connectionLimit?: number;
  /** As text that timestamptz reads. */
  readonly validUntil?: string;
  /** Postgres's predefined roles, such as pg_read_all_data, may be among them. */
  readonly memberOf?: readonly string[];
  /** What its sessions start with, by lowercase name. */
  readonly settings?: Readonly<Record<string, string>>;
  readonly comment?: string;
}

/** What exists, or is said, besides relations. */
export interface Declared {
  /** `public` and the schemas that hold a relation exist whether they are listed or not. */
  readonly schemas: readonly SchemaDescription[];
  /** Without Postgres's predefined roles. A session lists the owner among them, as a superuser. */
  readonly roles: readonly RoleDescription[];
  readonly types?: readonly Enumeration[];
  /** The names of those that have been created. */
  readonly extensions?: readonly string[];
  readonly databaseComment?: string;
}

/** In the first of `schemas` that has one of this name. */
export function enumerationIn(
  { types = [] }: Pick<Declared, "types">,
  schemas: readonly string[],
  name: string,
): Enumeration | undefined {
  return schemas.flatMap((schema) => types.filter((type) => type.schema === schema && type.name === name))[0];
}
