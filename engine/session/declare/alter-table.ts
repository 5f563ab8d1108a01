import type { AlterTableCmd, AlterTableStmt, Constraint } from "libpg-query";
import { withColumnNote } from "../../catalog/declarations/edit.ts";
import { generatedName } from "../../catalog/names.ts";
import type { Relation, Table } from "../../catalog/relation.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { listOf, namesOf, nodeAs, objectKind, required } from "../../sql/ast.ts";
import { positioned } from "../../sql/error.ts";
import { type Command, checkWritable, type StatementContext, utility } from "../command.ts";
import { checkSupported } from "../commands/table-definition.ts";
import { notA } from "../commands/targets.ts";
import { checkOwner } from "./access.ts";
import { addForeignKey, addKey, checkForeignKey, findReferenced } from "./add-constraint.ts";
import { dropConstraint, dropNotNull, missingConstraint } from "./drop-constraint.ts";
import { checkColumn, editConstraint, editNotes, findAltered, notesOf } from "./notes.ts";
import { checkNewOwner } from "./role-names.ts";
import { verifyForeignKey, verifyNotNull } from "./verify.ts";

async function setNotNull(column: string, table: Table, context: StatementContext, signal: AbortSignal): Promise<void> {
  checkColumn(table, column);
  await verifyNotNull(table, column, context, signal);
  editNotes(table, context, (notes) => withColumnNote(notes, { name: column, notNull: true }));
}

function addConstraint(
  syntax: Constraint,
  table: Table,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  const { contype, conname, keys, skip_validation } = syntax;
  checkSupported(syntax);
  if (contype === "CONSTR_FOREIGN") return addForeignKey(syntax, table, context, signal);
  if (contype === "CONSTR_CHECK") throw notSupported("ALTER TABLE ... ADD CHECK");
  if (contype !== "CONSTR_NOTNULL") return addKey(syntax, table, context, signal);
  const [column] = namesOf(keys);
  if (skip_validation) throw notSupported("NOT NULL with NOT VALID");
  if (conname && conname !== generatedName(table.name, [column], "not_null"))
    throw notSupported("naming a NOT NULL constraint");
  return setNotNull(column, table, context, signal);
}

async function validate(name: string, table: Table, context: StatementContext, signal: AbortSignal): Promise<void> {
  const key = notesOf(table, context).constraints?.find((constraint) => constraint.name === name);
  if (key === undefined) throw missingConstraint(name, table);
  if (key.kind === "check") return;
  if (key.kind !== "foreign") {
    throw new SqlError(SqlState.wrongObjectType, `cannot validate constraint "${name}" of relation "${table.name}"`, {
      detail: "This operation is not supported for this type of constraint.",
    });
  }
  const referenced = await findReferenced({ schemaname: key.references.schema, relname: key.references.name }, context);
  checkForeignKey(key, table, referenced, context);
  await verifyForeignKey(table, key, referenced, context, signal);
  editConstraint(table, name, context, (old) => ({ ...old, notValid: undefined }));
}

interface Action {
  /** As Postgres's errors spell it. */
  readonly label: string;
  run(command: AlterTableCmd, table: Table, context: StatementContext, signal: AbortSignal): void | Promise<void>;
}

/** In the order in which they are carried out, whatever the order in the statement. */
const ACTIONS: Partial<Record<NonNullable<AlterTableCmd["subtype"]>, Action>> = {
  AT_DropConstraint: { label: "DROP CONSTRAINT", run: dropConstraint },
  AT_DropNotNull: {
    label: "ALTER COLUMN ... DROP NOT NULL",
    run({ name = "" }, table, context) {
      checkColumn(table, name);
      dropNotNull(table, name, context);
    },
  },
  AT_SetNotNull: { label: "ALTER COLUMN ... SET NOT NULL", run: ({ name = "" }, ...rest) => setNotNull(name, ...rest) },
  AT_AddConstraint: {
    label: "ADD CONSTRAINT",
    run: ({ def }, ...rest) => addConstraint(required(nodeAs(def, "Constraint")), ...rest),
  },
  AT_ValidateConstraint: { label: "VALIDATE CONSTRAINT", run: ({ name = "" }, ...rest) => validate(name, ...rest) },
};

/** A foreign key comes after the keys, since it may refer to one of them. */
function rankOf({ subtype, def }: AlterTableCmd): number {
  const isForeignKey = nodeAs(def, "Constraint")?.contype === "CONSTR_FOREIGN";
  return 2 * Object.keys(ACTIONS).indexOf(required(subtype)) + Number(isForeignKey);
}

async function perform(
  command: AlterTableCmd,
  relation: Relation,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  const subtype = required(command.subtype);
  if (subtype === "AT_ChangeOwner") return checkNewOwner(command.newowner, context);
  const action = ACTIONS[subtype];
  if (action === undefined) {
    throw notSupported(
      `ALTER TABLE ... ${subtype
        .slice("AT_".length)
        .replace(/\B[A-Z]/g, " $&")
        .toUpperCase()}`,
    );
  }
  if (relation.kind === "table") return action.run(command, relation, context, signal);
  const message = `ALTER action ${action.label} cannot be performed on relation "${relation.name}"`;
  throw new SqlError(SqlState.wrongObjectType, message, { detail: "This operation is not supported for views." });
}

export function alterTable(
  { relation: name, cmds, objtype, missing_ok }: AlterTableStmt,
  context: StatementContext,
): Command {
  const tag = `ALTER ${objectKind(objtype)}`;
  if (objtype !== "OBJECT_TABLE" && objtype !== "OBJECT_VIEW") throw notSupported(tag);
  return utility(tag, async ({ signal }) => {
    checkWritable(tag, context);
    const relation = await findAltered(name, missing_ok, context);
    if (relation === undefined) return;
    checkOwner(tag, relation, context);
    if (objtype === "OBJECT_VIEW" && relation.kind !== "view") throw notA("view", relation);
    try {
      for (const command of listOf(cmds, "AlterTableCmd").sort((a, b) => rankOf(a) - rankOf(b))) {
        await perform(command, relation, context, signal);
      }
    } catch (error) {
      throw positioned(error, context.text);
    }
  });
}
