// Foreign keys are checked against the rows when they are added, and after that only recorded.
import type { Constraint as Syntax } from "libpg-query";
import { findDeclaration, type Notes } from "../../catalog/declarations/declarations.ts";
import { primaryKeyOf } from "../../catalog/declarations/edit.ts";
import { type ForeignKey, type ReferentialAction, TEMP_SCHEMA } from "../../catalog/description.ts";
import { keyOn } from "../../catalog/indexes.ts";
import type { Table } from "../../catalog/relation.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { namesOf, required } from "../../sql/ast.ts";
import { canCoerce } from "../../sql/typing/coerce.ts";
import { typeName } from "../../types/registry.ts";
import type { Field } from "../../types/type.ts";
import type { StatementContext } from "../command.ts";
import { ownTable } from "../tables/own.ts";
import { checkOwner } from "./access.ts";
import { fieldsOf, withConstraint } from "./add-constraint.ts";
import { editNotes, findTarget, freeName, notesOf } from "./notes.ts";
import { verifyForeignKey } from "./verify.ts";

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
function checkForeignKey(key: ForeignKey, table: Table, referenced: Table, context: StatementContext): void {
  const role = "referenced in foreign key constraint";
  const [own, other] = [fieldsOf(table, key.columns, role), fieldsOf(referenced, key.references.columns, role)];
  checkReferencedKey(notesOf(referenced, context), key.references.columns, referenced);
  checkComparable(key.name, own, other);
}

async function findReferenced(name: Syntax["pktable"], table: Table, context: StatementContext): Promise<Table> {
  const referenced = await findTarget(required(name), context);
  if (referenced.kind !== "table" || referenced.isSequence) {
    throw new SqlError(SqlState.wrongObjectType, `referenced relation "${referenced.name}" is not a table`);
  }
  checkOwner("ALTER TABLE", referenced, context);
  const [own, other] = [table, referenced].map(({ schema }) => (schema === TEMP_SCHEMA ? "temporary" : "permanent"));
  if (own === other) return referenced;
  const message = `constraints on ${own} tables may reference only ${own} tables`;
  throw new SqlError(SqlState.invalidTableDefinition, message);
}

export async function addForeignKey(
  syntax: Syntax,
  table: Table,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  if (syntax.fk_with_period ?? syntax.pk_with_period) throw notSupported("PERIOD in a foreign key");
  const columns = namesOf(syntax.fk_attrs);
  const referenced = await findReferenced(syntax.pktable, table, context);
  const key: ForeignKey = {
    kind: "foreign",
    name: syntax.conname ?? (await freeName(table, columns, "fkey", context)),
    columns,
    references: {
      schema: referenced.schema,
      name: referenced.name,
      columns: referencedColumns(syntax, referenced, context),
    },
    matchFull: syntax.fk_matchtype === "f" || undefined,
    onUpdate: ACTIONS[required(syntax.fk_upd_action)],
    onDelete: ACTIONS[required(syntax.fk_del_action)],
    setColumns: syntax.fk_del_set_cols && namesOf(syntax.fk_del_set_cols),
    deferrable: syntax.deferrable ? (syntax.initdeferred ? "deferred" : "immediate") : undefined,
    notValid: syntax.skip_validation || undefined,
    notEnforced: !syntax.is_enforced || undefined,
  };
  checkForeignKey(key, table, referenced, context);
  editNotes(table, context, (notes, declarations) => {
    checkReferencedKey(findDeclaration(declarations, referenced), key.references.columns, referenced);
    return withConstraint(notes, key, table);
  });
  if (!key.notValid) await verifyForeignKey(table, key, referenced, context, signal);
  if (key.notEnforced || !(ownTable(table, context) ?? ownTable(referenced, context))) return;
  context.notify("NOTICE", {
    code: SqlState.successfulCompletion,
    message: `foreign key "${key.name}" is recorded, but not enforced`,
    detail: "Later changes are not checked against it, and its ON DELETE and ON UPDATE actions do not run.",
  });
}

export async function validateForeignKey(
  key: ForeignKey,
  table: Table,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  const referenced = await findReferenced(
    { schemaname: key.references.schema, relname: key.references.name },
    table,
    context,
  );
  checkForeignKey(key, table, referenced, context);
  await verifyForeignKey(table, key, referenced, context, signal);
}
