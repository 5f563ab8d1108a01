// ALTER TABLE … ADD PRIMARY KEY, UNIQUE and FOREIGN KEY.
import type { Constraint as Syntax } from "libpg-query";
import { findDeclaration, type Notes } from "../../catalog/declarations/declarations.ts";
import { keyOn, primaryKeyOf, withColumnNote } from "../../catalog/declarations/edit.ts";
import type { Constraint, ForeignKey, KeyConstraint, ReferentialAction } from "../../catalog/description.ts";
import { generatedName } from "../../catalog/names.ts";
import type { Table } from "../../catalog/relation.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { KEY_COLUMNS_MAX } from "../../limits.ts";
import { namesOf, required } from "../../sql/ast.ts";
import { canCoerce } from "../../sql/typing/coerce.ts";
import { typeName } from "../../types/registry.ts";
import type { Field } from "../../types/type.ts";
import type { StatementContext } from "../command.ts";
import { checkKeyColumns } from "../commands/table-definition.ts";
import { TEMP_SCHEMA } from "../temp/table.ts";
import { checkOwner } from "./access.ts";
import { checkColumn, editNotes, findTarget, listUndeclared, notesOf, reserveName, uses } from "./notes.ts";
import { verifyForeignKey, verifyKey } from "./verify.ts";

/** By the parser's letter. NO ACTION is left unsaid. */
const ACTIONS: Readonly<Record<string, ReferentialAction>> = {
  r: "RESTRICT",
  c: "CASCADE",
  n: "SET NULL",
  d: "SET DEFAULT",
};

/** Types that Postgres compares with each other without a cast. */
const FAMILIES = [
  ["int2", "int4", "int8"],
  ["float4", "float8"],
  ["date", "timestamp", "timestamptz"],
];

async function nameFor(
  { conname }: Syntax,
  table: Table,
  columns: readonly string[],
  label: string,
  context: StatementContext,
): Promise<string> {
  if (conname !== undefined) return conname;
  const lists = [await listUndeclared(context), context.transactions.declarations.relations];
  const has = (name: string): boolean => lists.some((relations) => uses(relations, { schema: table.schema, name }) > 0);
  return generatedName(table.name, columns, label, { has });
}

export function checkConstraintName(name: string, table: string, { constraints = [] }: Notes): void {
  if (!constraints.some((constraint) => constraint.name === name)) return;
  throw new SqlError(SqlState.duplicateObject, `constraint "${name}" for relation "${table}" already exists`);
}

function withConstraint(notes: Notes, constraint: Constraint, table: Table): Notes {
  checkConstraintName(constraint.name, table.name, notes);
  return { ...notes, constraints: [...(notes.constraints ?? []), constraint] };
}

function checkNoPrimaryKey(notes: Notes, { name }: Table): void {
  if (primaryKeyOf(notes) === undefined) return;
  throw new SqlError(SqlState.invalidTableDefinition, `multiple primary keys for table "${name}" are not allowed`);
}

function fieldsOf({ columns }: Table, names: readonly string[], role: string): Field[] {
  if (names.length > KEY_COLUMNS_MAX) {
    throw new SqlError(SqlState.tooManyColumns, `cannot use more than ${KEY_COLUMNS_MAX} columns in an index`);
  }
  return names.map((name) => {
    const field = columns.find((column) => column.name === name);
    if (field === undefined) throw new SqlError(SqlState.undefinedColumn, `column "${name}" ${role} does not exist`);
    return field;
  });
}

export async function addKey(
  syntax: Syntax,
  table: Table,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  if (syntax.indexname) throw notSupported("a key USING INDEX");
  if (syntax.including ?? syntax.options ?? syntax.indexspace) throw notSupported("an option for a key's index");
  const columns = namesOf(syntax.keys);
  const isPrimary = syntax.contype === "CONSTR_PRIMARY";
  if (isPrimary) for (const column of columns) checkColumn(table, column);
  checkKeyColumns(fieldsOf(table, columns, "named in key"), syntax);
  if (isPrimary) checkNoPrimaryKey(notesOf(table, context), table);
  const name = await nameFor(syntax, table, isPrimary ? [] : columns, isPrimary ? "pkey" : "key", context);
  const checkName = await reserveName({ schema: table.schema, name }, context);
  const key: KeyConstraint = {
    kind: isPrimary ? "primary" : "unique",
    name,
    columns,
    nullsNotDistinct: syntax.nulls_not_distinct,
  };
  await verifyKey(table, key, context, signal);
  editNotes(table, context, (notes, declarations) => {
    checkName(declarations);
    if (!isPrimary) return withConstraint(notes, key, table);
    checkNoPrimaryKey(notes, table);
    const strict = columns.reduce((soFar, column) => withColumnNote(soFar, { name: column, notNull: true }), notes);
    return withConstraint(strict, key, table);
  });
}

function checkReferencedKey(notes: Notes | undefined, columns: readonly string[], { name }: Table): void {
  if (new Set(columns).size < columns.length) {
    throw new SqlError(SqlState.invalidForeignKey, "foreign key referenced-columns list must not contain duplicates");
  }
  if (keyOn(notes, columns)) return;
  const message = `there is no unique constraint matching given keys for referenced table "${name}"`;
  throw new SqlError(SqlState.invalidForeignKey, message);
}

function referencedColumns({ pk_attrs }: Syntax, referenced: Table, context: StatementContext): readonly string[] {
  const columns = pk_attrs ? namesOf(pk_attrs) : primaryKeyOf(notesOf(referenced, context))?.columns;
  if (columns !== undefined) return columns;
  throw new SqlError(SqlState.undefinedObject, `there is no primary key for referenced table "${referenced.name}"`);
}

function checkComparable(name: string, own: readonly Field[], other: readonly Field[]): void {
  if (own.length !== other.length) {
    const message = "number of referencing and referenced columns for foreign key disagree";
    throw new SqlError(SqlState.invalidForeignKey, message);
  }
  for (const [index, from] of own.entries()) {
    const to = other[index];
    const areKin = FAMILIES.some((family) => family.includes(from.type.name) && family.includes(to.type.name));
    if (areKin || canCoerce(from.type, to.type, "implicit")) continue;
    const columns = `"${from.name}" of the referencing table and "${to.name}" of the referenced table`;
    throw new SqlError(SqlState.datatypeMismatch, `foreign key constraint "${name}" cannot be implemented`, {
      detail: `Key columns ${columns} are of incompatible types: ${typeName(from.type)} and ${typeName(to.type)}.`,
    });
  }
}

/** Checks that the key still fits the columns of both tables. */
export function checkForeignKey(key: ForeignKey, table: Table, referenced: Table, context: StatementContext): void {
  const role = "referenced in foreign key constraint";
  const [own, other] = [fieldsOf(table, key.columns, role), fieldsOf(referenced, key.references.columns, role)];
  checkReferencedKey(notesOf(referenced, context), key.references.columns, referenced);
  checkComparable(key.name, own, other);
}

export async function findReferenced(name: Syntax["pktable"], context: StatementContext): Promise<Table> {
  const referenced = await findTarget(required(name), context);
  if (referenced.kind !== "table") {
    throw new SqlError(SqlState.wrongObjectType, `referenced relation "${referenced.name}" is not a table`);
  }
  checkOwner("ALTER TABLE", referenced, context);
  if (referenced.schema !== TEMP_SCHEMA) return referenced;
  const message = "constraints on permanent tables may reference only permanent tables";
  throw new SqlError(SqlState.invalidTableDefinition, message);
}

export async function addForeignKey(
  syntax: Syntax,
  table: Table,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  if (table.schema === TEMP_SCHEMA) throw notSupported("a foreign key on a temporary table");
  if (syntax.fk_del_set_cols) throw notSupported("a list of columns in ON DELETE");
  if (syntax.fk_with_period ?? syntax.pk_with_period) throw notSupported("PERIOD in a foreign key");
  if (!syntax.is_enforced) throw notSupported("a constraint that is not enforced");
  const columns = namesOf(syntax.fk_attrs);
  const referenced = await findReferenced(syntax.pktable, context);
  const key: ForeignKey = {
    kind: "foreign",
    name: await nameFor(syntax, table, columns, "fkey", context),
    columns,
    references: {
      schema: referenced.schema,
      name: referenced.name,
      columns: referencedColumns(syntax, referenced, context),
    },
    matchFull: syntax.fk_matchtype === "f" || undefined,
    onUpdate: ACTIONS[required(syntax.fk_upd_action)],
    onDelete: ACTIONS[required(syntax.fk_del_action)],
    notValid: syntax.skip_validation,
  };
  checkForeignKey(key, table, referenced, context);
  editNotes(table, context, (notes, declarations) => {
    checkReferencedKey(findDeclaration(declarations, referenced), key.references.columns, referenced);
    return withConstraint(notes, key, table);
  });
  if (!key.notValid) await verifyForeignKey(table, key, referenced, context, signal);
}
