// What is known of a database's objects without opening a file. Plain data. Columns go by name, since a file can change.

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
}

export type ReferentialAction = "NO ACTION" | "RESTRICT" | "CASCADE" | "SET NULL" | "SET DEFAULT";

export interface ForeignKey extends NamedConstraint {
  readonly kind: "foreign";
  /** `columns` are those of a primary or unique key, in the order of the referring ones. */
  readonly references: RelationName & { readonly columns: readonly string[] };
  readonly matchFull?: boolean;
  readonly onUpdate?: ReferentialAction;
  readonly onDelete?: ReferentialAction;
  readonly notValid?: boolean;
}

export interface CheckConstraint extends NamedConstraint {
  readonly kind: "check";
  /** SQL text. */
  readonly condition: string;
  /** The same with no more parentheses than it needs. */
  readonly prettyCondition?: string;
}

export type Constraint = KeyConstraint | ForeignKey | CheckConstraint;

export interface ColumnNote {
  readonly name: string;
  /** The columns of a primary key need not say so. */
  readonly notNull?: boolean;
  /** SQL text. */
  readonly default?: string;
  readonly comment?: string;
}

export interface RelationName {
  readonly schema: string;
  readonly name: string;
}

/** A view's query, without a semicolon. A relation stands for its name, which some readers need qualified. */
export type ViewText = readonly (string | RelationName)[];

export interface RelationDescription extends RelationName, Described {
  readonly kind: "table" | "view";
  /** Only for the columns of which there is something to say. */
  readonly columnNotes?: readonly ColumnNote[];
  readonly constraints?: readonly Constraint[];
  readonly definition?: ViewText;
  /** The relations that a view's query names. */
  readonly reads?: readonly RelationName[];
  /** The roles that were granted SELECT. "public" stands for all. */
  readonly readers?: readonly string[];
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
  readonly databaseComment?: string;
}
