// A column as CREATE TABLE and ADD COLUMN define it.
import type { ColumnDef, Constraint, Node } from "libpg-query";
import { withColumnNote } from "../../catalog/declarations/edit.ts";
import { nextValueExpression } from "../../catalog/declarations/expression.ts";
import type { ColumnNote } from "../../catalog/description.ts";
import type { Table } from "../../catalog/relation.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { listOf, namesOf, required } from "../../sql/ast.ts";
import { errorAt } from "../../sql/error.ts";
import { bindType } from "../../sql/index.ts";
import { ROW_ID } from "../../storage/tables/own-table.ts";
import { type Field, INT2, INT4, INT8, type SqlType } from "../../types/type.ts";
import type { StatementContext } from "../command.ts";
import { checkColumns } from "../commands/targets.ts";
import { editNotes, notesOf } from "../declare/notes.ts";
import { namedColumnsOf, storeExpression } from "./expressions.ts";
import { sequenceOptions } from "./sequence-options.ts";
import { addOwnedSequence } from "./sequences.ts";

export interface ColumnDefinition extends Field {
  readonly isSerial?: boolean;
  /** Its DEFAULT or GENERATED clause. */
  readonly filling?: Constraint;
  /** The others, spelled as the table's. */
  readonly constraints: readonly Constraint[];
}

/** Those that sort by code point, as all text does here. */
const COLLATIONS = ["default", "C", "POSIX", "ucs_basic", "pg_c_utf8"];

const SERIALS = new Map([
  ["smallserial", INT2],
  ["serial2", INT2],
  ["serial", INT4],
  ["serial4", INT4],
  ["bigserial", INT8],
  ["serial8", INT8],
]);

/** The parser lists each of these after the constraint that it belongs to. */
const ATTRIBUTES: Partial<Record<NonNullable<Constraint["contype"]>, Partial<Constraint>>> = {
  CONSTR_ATTR_DEFERRABLE: { deferrable: true },
  CONSTR_ATTR_NOT_DEFERRABLE: {},
  CONSTR_ATTR_DEFERRED: { deferrable: true, initdeferred: true },
  CONSTR_ATTR_IMMEDIATE: {},
  CONSTR_ATTR_ENFORCED: {},
  CONSTR_ATTR_NOT_ENFORCED: { is_enforced: false, skip_validation: true },
};

const FILLINGS: Partial<Record<NonNullable<Constraint["contype"]>, readonly [one: string, several: string]>> = {
  CONSTR_DEFAULT: ["default", "default values specified"],
  CONSTR_IDENTITY: ["identity", "identity specifications"],
  CONSTR_GENERATED: ["generation expression", "generation clauses specified"],
};

export async function typeOfColumn({ typeName, collClause }: ColumnDef, context: StatementContext): Promise<SqlType> {
  const collation = namesOf(collClause?.collname).at(-1) ?? "default";
  if (!COLLATIONS.includes(collation)) throw notSupported(`collation "${collation}"`);
  return bindType(required(typeName), context);
}

export function checkTableColumns(columns: readonly Field[]): void {
  checkColumns(columns);
  if (columns.some(({ name }) => name === ROW_ID)) {
    throw new SqlError(SqlState.duplicateColumn, `column name "${ROW_ID}" conflicts with a system column name`);
  }
  const record = columns.find(({ type }) => type.name === "record" && type.fields.length === 0);
  if (record) throw new SqlError(SqlState.invalidTableDefinition, `column "${record.name}" has pseudo-type record`);
}

function clausesOf({ colname, constraints }: ColumnDef): Constraint[] {
  const keys = [{ String: { sval: colname } }];
  const clauses: Constraint[] = [];
  for (const clause of listOf(constraints, "Constraint")) {
    const attributes = ATTRIBUTES[required(clause.contype)];
    if (attributes && clauses.length > 0) Object.assign(clauses[clauses.length - 1], attributes);
    else if (!attributes) clauses.push({ ...clause, keys, fk_attrs: keys });
  }
  return clauses;
}

function checkClauses(clauses: readonly Constraint[], where: string): void {
  const [first, second] = clauses.filter(({ contype }) => FILLINGS[required(contype)]);
  if (second) {
    const [a, b] = [first, second].map(({ contype }) => required(FILLINGS[required(contype)]));
    const both = Object.values(FILLINGS).flatMap((words) => (words === a || words === b ? [words[0]] : []));
    const what = a === b ? `multiple ${a[1]}` : `both ${both.join(" and ")} specified`;
    throw errorAt(second.location, SqlState.syntaxError, `${what} for ${where}`);
  }
  const nullable = clauses.find(({ contype }) => contype === "CONSTR_NULL");
  const strict = clauses.find(({ contype }) => contype === "CONSTR_NOTNULL" || contype === "CONSTR_PRIMARY");
  if (!(nullable && strict)) return;
  const location = Math.max(nullable.location ?? -1, strict.location ?? -1);
  throw errorAt(location, SqlState.syntaxError, `conflicting NULL/NOT NULL declarations for ${where}`);
}

export async function readColumn(
  syntax: ColumnDef,
  table: string,
  context: StatementContext,
): Promise<ColumnDefinition> {
  const name = required(syntax.colname);
  const serial = SERIALS.get(namesOf(syntax.typeName?.names).join("."));
  if (serial && syntax.typeName?.arrayBounds) {
    throw errorAt(syntax.typeName.location, SqlState.featureNotSupported, "array of serial is not implemented");
  }
  const written = clausesOf(syntax);
  const filling = written.find(({ contype }) => FILLINGS[required(contype)]);
  const isNumbered = serial !== undefined || filling?.contype === "CONSTR_IDENTITY";
  const implied: Constraint[] = isNumbered ? [{ contype: "CONSTR_NOTNULL", keys: [{ String: { sval: name } }] }] : [];
  const clauses = [...written, ...implied];
  checkClauses(serial ? [...clauses, { contype: "CONSTR_DEFAULT" }] : clauses, `column "${name}" of table "${table}"`);
  const constraints = clauses.filter((clause) => clause !== filling && clause.contype !== "CONSTR_NULL");
  return {
    name,
    type: serial ?? (await typeOfColumn(syntax, context)),
    isSerial: serial !== undefined,
    filling,
    constraints,
  };
}

export function noteOn(table: Table, column: string, context: StatementContext): ColumnNote | undefined {
  return notesOf(table, context).columnNotes?.find(({ name }) => name === column);
}

export function editColumn(table: Table, note: ColumnNote, context: StatementContext): void {
  editNotes(table, context, (notes) => withColumnNote(notes, note));
}

export async function setDefault(
  table: Table,
  column: Field,
  node: Node | undefined,
  context: StatementContext,
): Promise<void> {
  const stored = node && (await storeExpression(node, { clause: "DEFAULT expressions", storedIn: column }, context));
  const isNull = stored?.sql.match(/^NULL::[^(]*$/);
  editColumn(table, { name: column.name, default: isNull ? undefined : stored }, context);
}

export async function setGenerated(
  table: Table,
  column: Field,
  node: Node,
  generated: ColumnNote["generated"],
  context: StatementContext,
): Promise<void> {
  const over = namedColumnsOf(table);
  const stored = await storeExpression(
    node,
    { clause: "column generation expressions", storedIn: column, table: over },
    context,
  );
  editColumn(table, { name: column.name, default: stored, generated }, context);
  const notes = (notesOf(table, context).columnNotes ?? []).filter((note) => note.generated);
  const used = notes.find(({ name }) => notes.some((note) => note.default?.columns.includes(name)));
  if (used === undefined) return;
  throw new SqlError(
    SqlState.invalidObjectDefinition,
    `cannot use generated column "${used.name}" in column generation expression`,
    {
      detail: "A generated column cannot reference another generated column.",
    },
  );
}

/** By the parser's letter. */
export function identityKind(when: string | undefined): ColumnNote["identity"] {
  return when === "a" ? "always" : "default";
}

export async function addIdentity(
  table: Table,
  column: Field,
  clause: Constraint,
  context: StatementContext,
): Promise<void> {
  await addOwnedSequence(table, column, { options: sequenceOptions(listOf(clause.options, "DefElem")) }, context);
  editColumn(table, { name: column.name, identity: identityKind(clause.generated_when) }, context);
}

/** Records where the column gets its value when it is given none. */
export async function addFilling(table: Table, definition: ColumnDefinition, context: StatementContext): Promise<void> {
  const { name, type, isSerial, filling } = definition;
  const column = { name, type };
  if (isSerial) {
    const sequence = await addOwnedSequence(table, column, undefined, context);
    editColumn(table, { name, default: nextValueExpression(sequence) }, context);
  } else if (filling?.contype === "CONSTR_IDENTITY") {
    await addIdentity(table, column, filling, context);
  } else if (filling?.contype === "CONSTR_GENERATED") {
    await setGenerated(
      table,
      column,
      required(filling.raw_expr),
      filling.generated_kind === "s" ? "stored" : "virtual",
      context,
    );
  } else if (filling) {
    await setDefault(table, column, filling.raw_expr, context);
  }
}
