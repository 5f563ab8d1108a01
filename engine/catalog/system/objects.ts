// The objects of a snapshot. Unlike their descriptions, they have OIDs and refer to each other directly.
import type {
  ColumnNote,
  Constraint,
  Expression,
  IndexDescription,
  RelationDescription,
  RelationKind,
  RoleDescription,
} from "../description.ts";
import type { FactOf } from "./facts.ts";

export interface Role extends RoleDescription {
  readonly oid: number;
}

export interface Schema {
  readonly oid: number;
  readonly name: string;
  readonly owner: Role;
  readonly comment?: string;
  readonly users?: readonly string[];
  /** Relations and indexes, by name. */
  readonly classes: Map<string, Class>;
}

/** A row of pg_class. */
export interface Class {
  readonly oid: number;
  readonly kind: RelationKind | "index";
  readonly name: string;
  readonly schema: Schema;
  readonly owner: Role;
  /** For an index, that of its table. */
  readonly description: RelationDescription;
  readonly comment?: string;
  /** 0 for an index or a sequence. */
  readonly rowType: number;
  readonly arrayType: number;
  /** By column name. The columns of a primary key are not null. */
  readonly notes: ReadonlyMap<string, ColumnNote>;
  readonly constraints: TableConstraint[];
  readonly indexes: Index[];
  /** Of an index. */
  readonly indexed?: Indexed;
  /** Of a relation of pg_catalog or information_schema. */
  readonly fact?: FactOf<"relations">;
}

export interface Indexed extends IndexDescription {
  readonly table: Class;
  readonly primary: boolean;
  /** Whether it belongs to a constraint. */
  readonly isKey: boolean;
}

export interface Index extends Class {
  readonly indexed: Indexed;
}

interface NotNull {
  readonly kind: "notNull";
  readonly name: string;
  readonly columns: readonly string[];
  readonly comment?: string;
}

export type TableConstraint = (Constraint | NotNull) & {
  readonly oid: number;
  readonly table: Class;
  /** A key's own index, or that of the key that a foreign key refers to. */
  index?: Index;
  /** The table that a foreign key refers to. */
  target?: Class;
};

/** A row of pg_attrdef. */
export interface ColumnDefault {
  readonly oid: number;
  readonly table: Class;
  readonly column: string;
  readonly expression: Expression;
}

/** A row of pg_proc. Types are OIDs. */
export interface Routine {
  readonly oid: number;
  readonly name: string;
  readonly inInformationSchema?: boolean;
  /** As in prokind and provolatile. */
  readonly kind: string;
  readonly volatility: string;
  readonly strict: boolean;
  readonly set: boolean;
  readonly returns: number;
  readonly args: readonly number[];
  readonly argumentNames?: readonly string[];
  /** Of the last arguments, as text forms. */
  readonly defaults?: readonly (string | null)[];
  readonly variadic?: boolean;
  /** How many arguments of an ordered-set aggregate come before WITHIN GROUP. */
  readonly directArgs?: number;
  readonly outputs?: readonly { readonly name: string; readonly type: number }[];
}

/** The functions and operators of the registry, and the functions that the rest of the catalog refers to. */
export interface Routines {
  readonly functions: readonly Routine[];
  readonly operators: readonly FactOf<"operators">[];
}
