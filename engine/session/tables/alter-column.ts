// ALTER TABLE … ADD COLUMN, and the changes to how a column gets its value.
import type { AlterTableCmd } from "libpg-query";
import { type DeclaredSequence, identitySequence } from "../../catalog/declarations/declarations.ts";
import { withoutRelations } from "../../catalog/declarations/dependencies.ts";
import { shownColumns, type Table } from "../../catalog/relation.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { evaluateConstant } from "../../exec/constant.ts";
import { isVolatile } from "../../plan/walk.ts";
import { itemsOf, listOf, nodeAs, required } from "../../sql/ast.ts";
import { storeValue } from "../../storage/tables/layout.ts";
import { type Execution, notice, type StatementContext } from "../command.ts";
import { addConstraints } from "../declare/add-constraint.ts";
import { checkColumn, editNotes } from "../declare/notes.ts";
import { refillTable } from "../write/fill.ts";
import { targetOf } from "../write/target.ts";
import {
  addFilling,
  addIdentity,
  checkTableColumns,
  editColumn,
  identityKind,
  noteOn,
  readColumn,
  setDefault,
  setGenerated,
} from "./columns.ts";
import { currentTable, declarationsOf, declareIn, type Own, ownTable, pinRows } from "./own.ts";
import { sequenceOptions } from "./sequence-options.ts";
import { changeSequence } from "./sequences.ts";

/** One command of an ALTER TABLE, on an own table as the commands before it have left it. */
export interface Alteration {
  readonly command: AlterTableCmd;
  readonly table: Table;
  readonly own: Own;
  readonly execution: Execution;
  readonly context: StatementContext;
}

function columnFault(code: SqlState, fault: string, { command, table }: Alteration, hint?: string): SqlError {
  return new SqlError(code, `column "${command.name}" of relation "${table.name}" ${fault}`, { hint });
}

/** Gives the rows that are there their value in the last column. One that is the same for all is only noted down. */
async function fillLastColumn({ table, execution, context }: Alteration): Promise<void> {
  const own = required(ownTable(table, context));
  const { layout, access } = own;
  const { defaults, generated } = await targetOf(own, context);
  const position = layout.columns.length - 1;
  const [last, value] = [layout.columns[position], defaults[position]];
  if (generated[position] || (value && isVolatile(value))) {
    const before = currentTable(table, context);
    access.truncate(layout.id);
    pinRows(table, context);
    await refillTable(before, new Map(value ? [[position, value]] : []), execution, context);
  } else if (value) {
    const absent = storeValue(evaluateConstant(value, execution.environment), last.type);
    access.define({ ...layout, columns: layout.columns.with(position, { ...last, absent }) });
  }
}

export async function addColumn(alteration: Alteration): Promise<void> {
  const { command, table, own, execution, context } = alteration;
  const column = await readColumn(required(nodeAs(command.def, "ColumnDef")), table.name, context);
  const { name, type } = column;
  if (shownColumns(table).some((each) => each.name === name)) {
    const message = `column "${name}" of relation "${table.name}" already exists`;
    if (!command.missing_ok) throw new SqlError(SqlState.duplicateColumn, message);
    notice(`${message}, skipping`, context, SqlState.duplicateColumn);
    return;
  }
  const id = own.declaration.table.lastColumnId + 1;
  const columns = [...own.layout.columns, { id, name, type }];
  checkTableColumns(columns);
  own.access.define({ ...own.layout, columns });
  editNotes(table, context, () => ({ table: { ...own.declaration.table, lastColumnId: id } }));
  await addFilling(currentTable(table, context), column, context);
  await fillLastColumn(alteration);
  await addConstraints(column.constraints, currentTable(table, context), context, execution.signal);
}

export function alterDefault(alteration: Alteration): Promise<void> {
  const { command, table, context } = alteration;
  const column = checkColumn(table, command.name);
  const { identity, generated } = noteOn(table, column.name, context) ?? {};
  const instead = (action: string): string => `Use ALTER TABLE ... ALTER COLUMN ... ${action} instead.`;
  if (identity) {
    throw columnFault(
      SqlState.syntaxError,
      "is an identity column",
      alteration,
      command.def ? undefined : instead("DROP IDENTITY"),
    );
  }
  if (generated) {
    throw columnFault(
      SqlState.syntaxError,
      "is a generated column",
      alteration,
      instead(`${command.def ? "SET" : "DROP"} EXPRESSION`),
    );
  }
  return setDefault(table, column, command.def, context);
}

export function makeIdentity(alteration: Alteration): Promise<void> {
  const { command, table, context } = alteration;
  const column = checkColumn(table, command.name);
  const note = noteOn(table, column.name, context);
  const code = SqlState.objectNotInPrerequisiteState;
  if (!note?.notNull) throw columnFault(code, "must be declared NOT NULL before identity can be added", alteration);
  if (note.identity) throw columnFault(code, "is already an identity column", alteration);
  if (note.default) throw columnFault(code, "already has a default value", alteration);
  return addIdentity(table, column, required(nodeAs(command.def, "Constraint")), context);
}

/** Raises an error, unless the command says IF EXISTS. */
function lacks(what: string, alteration: Alteration): undefined {
  const error = columnFault(SqlState.objectNotInPrerequisiteState, `is not ${what} column`, alteration);
  if (!alteration.command.missing_ok) throw error;
  notice(`${error.message}, skipping`, alteration.context);
}

function sequenceOfIdentity(alteration: Alteration): DeclaredSequence | undefined {
  const { command, table, context } = alteration;
  const { name } = checkColumn(table, command.name);
  return identitySequence(declarationsOf(table.schema, context), table, name) ?? lacks("an identity", alteration);
}

export function alterIdentity(alteration: Alteration): void {
  const { command, table, context } = alteration;
  const options = sequenceOptions(listOf(itemsOf(command.def), "DefElem"));
  changeSequence(required(sequenceOfIdentity(alteration)), options, {}, context);
  const when = nodeAs(options.get("generated")?.arg, "Integer")?.ival;
  if (when)
    editColumn(table, { name: required(command.name), identity: identityKind(String.fromCharCode(when)) }, context);
}

export function dropIdentity(alteration: Alteration): void {
  const { command, table, context } = alteration;
  const sequence = sequenceOfIdentity(alteration);
  if (sequence === undefined) return;
  editColumn(table, { name: required(command.name), identity: undefined }, context);
  declareIn(table.schema, context, (declarations) => withoutRelations(declarations, [sequence]));
}

/** SET EXPRESSION and DROP EXPRESSION. */
export async function alterExpression(alteration: Alteration): Promise<void> {
  const { command, table, own, execution, context } = alteration;
  const column = checkColumn(table, command.name);
  const generated = noteOn(table, column.name, context)?.generated ?? lacks("a generated", alteration);
  if (generated === undefined) return;
  if (command.def === undefined)
    return editColumn(table, { name: column.name, generated: undefined, default: undefined }, context);
  await setGenerated(table, column, command.def, generated, context);
  own.access.truncate(own.layout.id);
  pinRows(table, context);
  await refillTable(table, new Map(), execution, context);
}
