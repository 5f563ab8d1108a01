// Adds constraints to a table, after checking them against its rows.
import type { Constraint as Syntax } from "libpg-query";
import type { Notes } from "../../catalog/declarations/declarations.ts";
import { primaryKeyOf } from "../../catalog/declarations/edit.ts";
import type { CheckConstraint, ColumnNote, Constraint, KeyConstraint } from "../../catalog/description.ts";
import { indexOfKey, plainColumns } from "../../catalog/indexes.ts";
import { generatedName } from "../../catalog/names.ts";
import { shownColumns, type Table } from "../../catalog/relation.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { namesOf, required } from "../../sql/ast.ts";
import { errorAt, notSupportedAt } from "../../sql/error.ts";
import type { Field } from "../../types/type.ts";
import { notice, type StatementContext } from "../command.ts";
import { editColumn, noteOn } from "../tables/columns.ts";
import { namedColumnsOf, storeExpression } from "../tables/expressions.ts";
import { checkKeyWidth, checkOrdered } from "../tables/indexes.ts";
import { ownTable } from "../tables/own.ts";
import { missingConstraint } from "./drop-constraint.ts";
import { addForeignKey, validateForeignKey } from "./foreign-key.ts";
import { checkColumn, editConstraint, editNotes, freeName, notesOf, notNullNamed, reserveName } from "./notes.ts";
import { verifyCheck, verifyNotNull, verifyUnique } from "./verify.ts";

type Adder = (syntax: Syntax, table: Table, context: StatementContext, signal: AbortSignal) => Promise<void>;

export function checkConstraintName(name: string, table: string, { constraints = [], columnNotes = [] }: Notes): void {
  if (!constraints.some((each) => each.name === name) && !columnNotes.some((note) => note.notNullName === name)) return;
  throw new SqlError(SqlState.duplicateObject, `constraint "${name}" for relation "${table}" already exists`);
}

export function withConstraint(notes: Notes, constraint: Constraint, table: Table): Notes {
  checkConstraintName(constraint.name, table.name, notes);
  return { ...notes, constraints: [...(notes.constraints ?? []), constraint] };
}

export function checkNoPrimaryKey(notes: Notes, { name }: Table): void {
  if (primaryKeyOf(notes) === undefined) return;
  throw new SqlError(SqlState.invalidTableDefinition, `multiple primary keys for table "${name}" are not allowed`);
}

export function fieldsOf(table: Table, names: readonly string[], role: string): Field[] {
  checkKeyWidth(names.length);
  return names.map((name) => {
    const field = shownColumns(table).find((column) => column.name === name);
    if (field === undefined) throw new SqlError(SqlState.undefinedColumn, `column "${name}" ${role} does not exist`);
    return field;
  });
}

export async function setNotNull(
  { name, notNullName }: Pick<ColumnNote, "name" | "notNullName">,
  table: Table,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  checkColumn(table, name);
  await verifyNotNull(table, name, context, signal);
  if (noteOn(table, name, context)?.notNull) return;
  // An own table can be renamed, and the constraint then keeps its name.
  const kept = notNullName ?? (ownTable(table, context) && generatedName(table.name, [name], "not_null"));
  if (notNullName) checkConstraintName(notNullName, table.name, notesOf(table, context));
  editColumn(table, { name, notNull: true, notNullName: kept }, context);
}

const addNotNull: Adder = ({ keys, conname, skip_validation }, table, context, signal) => {
  if (skip_validation) throw notSupported("NOT NULL with NOT VALID");
  return setNotNull({ name: namesOf(keys)[0], notNullName: conname }, table, context, signal);
};

const addCheck: Adder = async (
  { conname, raw_expr, is_enforced, skip_validation, location },
  table,
  context,
  signal,
) => {
  if (!is_enforced) throw notSupportedAt(location, "a CHECK constraint that is not enforced");
  const over = namedColumnsOf(table);
  const condition = await storeExpression(required(raw_expr), { clause: "check constraints", table: over }, context);
  const { columns } = condition;
  const name = conname ?? (await freeName(table, columns.length === 1 ? columns : [], "check", context));
  const check: CheckConstraint = { kind: "check", name, columns, condition, notValid: skip_validation || undefined };
  editNotes(table, context, (notes) => withConstraint(notes, check, table));
  if (!check.notValid) await verifyCheck(table, check, context, signal);
};

/** USING INDEX: the key takes the index's place. */
function adoptIndex(
  { indexname, conname, location }: Syntax,
  table: Table,
  context: StatementContext,
): Partial<Syntax> {
  const index = notesOf(table, context).indexes?.find(({ name }) => name === indexname);
  if (index === undefined) throw errorAt(location, SqlState.undefinedObject, `index "${indexname}" does not exist`);
  const columns = index.unique ? plainColumns(index) : undefined;
  if (columns === undefined) {
    const fault = !index.unique
      ? "is not a unique index"
      : index.predicate
        ? "is a partial index"
        : "contains expressions";
    throw errorAt(
      location,
      SqlState.wrongObjectType,
      `${fault === "contains expressions" ? "index " : ""}"${indexname}" ${fault}`,
      {
        detail: "Cannot create a primary key or unique constraint using such an index.",
      },
    );
  }
  if (conname !== undefined && conname !== indexname) {
    notice(`ALTER TABLE / ADD CONSTRAINT USING INDEX will rename index "${indexname}" to "${conname}"`, context);
  }
  editNotes(table, context, ({ indexes }) => ({ indexes: indexes?.filter(({ name }) => name !== indexname) }));
  const keys = columns.map((sval) => ({ String: { sval } }));
  return { conname: conname ?? indexname, keys, nulls_not_distinct: index.nullsNotDistinct };
}

const addKey: Adder = async (written, table, context, signal) => {
  const syntax = written.indexname ? { ...written, ...adoptIndex(written, table, context) } : written;
  const { contype, conname, location } = syntax;
  if (syntax.deferrable) throw notSupportedAt(location, "a deferrable key");
  if (syntax.without_overlaps) throw notSupportedAt(location, "WITHOUT OVERLAPS");
  const [columns, included] = [namesOf(syntax.keys), namesOf(syntax.including)];
  const kind = contype === "CONSTR_PRIMARY" ? "primary" : "unique";
  const repeated = columns.find((column, at) => columns.indexOf(column) < at);
  if (repeated) {
    const what = kind === "primary" ? "primary key" : "unique";
    throw errorAt(location, SqlState.duplicateColumn, `column "${repeated}" appears twice in ${what} constraint`);
  }
  if (kind === "primary") for (const column of columns) checkColumn(table, column);
  for (const { type } of fieldsOf(table, columns, "named in key")) checkOrdered(type);
  fieldsOf(table, included, "named in key");
  if (kind === "primary") checkNoPrimaryKey(notesOf(table, context), table);
  const name =
    conname ??
    (await freeName(
      table,
      kind === "primary" ? [] : [...columns, ...included],
      kind === "primary" ? "pkey" : "key",
      context,
    ));
  const checkName = await reserveName({ schema: table.schema, name }, context);
  const key: KeyConstraint = {
    kind,
    name,
    columns,
    nullsNotDistinct: syntax.nulls_not_distinct,
    included: syntax.including && included,
  };
  await verifyUnique(table, indexOfKey(key), context, signal);
  for (const column of kind === "primary" ? columns : []) await setNotNull({ name: column }, table, context, signal);
  editNotes(table, context, (notes, declarations) => {
    checkName(declarations);
    if (kind === "primary") checkNoPrimaryKey(notes, table);
    return withConstraint(notes, key, table);
  });
};

/** In the order in which Postgres makes them, which shows in the names that they get. */
const ADDERS: Partial<Record<NonNullable<Syntax["contype"]>, Adder>> = {
  CONSTR_CHECK: addCheck,
  CONSTR_NOTNULL: addNotNull,
  CONSTR_PRIMARY: addKey,
  CONSTR_UNIQUE: addKey,
  CONSTR_FOREIGN: addForeignKey,
};

export async function addConstraints(
  list: readonly Syntax[],
  table: Table,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  const other = list.find(({ contype }) => !ADDERS[required(contype)]);
  if (other) throw notSupportedAt(other.location, "an exclusion constraint");
  for (const [type, add] of Object.entries(ADDERS)) {
    for (const syntax of list) if (syntax.contype === type) await add(syntax, table, context, signal);
  }
}

export async function validateConstraint(
  name: string,
  table: Table,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  const constraint = notesOf(table, context).constraints?.find((each) => each.name === name);
  if (notNullNamed(name, table, context)) return;
  if (constraint === undefined) throw missingConstraint(name, table);
  if (constraint.kind === "check") await verifyCheck(table, constraint, context, signal);
  else if (constraint.kind === "foreign") await validateForeignKey(constraint, table, context, signal);
  else {
    throw new SqlError(SqlState.wrongObjectType, `cannot validate constraint "${name}" of relation "${table.name}"`, {
      detail: "This operation is not supported for this type of constraint.",
    });
  }
  editConstraint(table, name, context, (old) => ({ ...old, notValid: undefined }));
}
