import type { AlterTableCmd } from "libpg-query";
import { kindOf, type Relation, type Table } from "../../catalog/relation.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { itemsOf, listOf, nodeAs, objectKind, required } from "../../sql/ast.ts";
import type { SeriesAlterTable } from "../../sql/extensions/syntax.ts";
import { type Command, checkWritable, type Execution, located, type StatementContext, utility } from "../command.ts";
import {
  type Alteration,
  addColumn,
  alterDefault,
  alterExpression,
  alterIdentity,
  dropIdentity,
  makeIdentity,
} from "../tables/alter-column.ts";
import { dropColumn } from "../tables/drop-column.ts";
import { withOptions } from "../tables/options.ts";
import { currentTable, ownTable } from "../tables/own.ts";
import { alterPartitions } from "../tables/partitions.ts";
import { checkNotRemote } from "../tables/remote.ts";
import { retypeColumn } from "../tables/retype.ts";
import { checkOwner } from "./access.ts";
import { addConstraints, setNotNull, validateConstraint } from "./add-constraint.ts";
import { dropConstraint, dropNotNull } from "./drop-constraint.ts";
import { checkColumn, editNotes, findAltered } from "./notes.ts";
import { checkKind } from "./rename.ts";
import { checkNewOwner } from "./role-names.ts";

type Subtype = NonNullable<AlterTableCmd["subtype"]>;

/** `label` is how Postgres's errors spell it. */
type Action = { readonly label: string } & (
  | {
      onAny(command: AlterTableCmd, table: Table, context: StatementContext, signal: AbortSignal): void | Promise<void>;
    }
  | { onOwn(alteration: Alteration): void | Promise<void> }
);

function changeOptions({ command, table, own: { access, layout }, context }: Alteration): void {
  const options = listOf(itemsOf(command.def), "DefElem");
  access.define(withOptions(layout, options, command.subtype === "AT_ResetRelOptions" ? "reset" : "set"));
  // The catalog looks at a table again only when its declaration is new.
  editNotes(table, context, (notes) => notes);
}

function changePersistence({ command, table, context }: Alteration): void {
  editNotes(table, context, () => ({ unlogged: command.subtype === "AT_SetUnLogged" || undefined }));
}

/** It tunes what Postgres has and this engine does not, and changes no answer. Dumps have these. */
function tuning(label: string): Action {
  return {
    label,
    onOwn({ command, table }) {
      if (label.startsWith("ALTER COLUMN")) checkColumn(table, command.name);
    },
  };
}

/** In the order in which they are carried out, whatever the order in the statement. */
const ACTIONS: Partial<Record<Subtype, Action>> = {
  AT_DropConstraint: { label: "DROP CONSTRAINT", onAny: dropConstraint },
  AT_DropIdentity: { label: "ALTER COLUMN ... DROP IDENTITY", onOwn: dropIdentity },
  AT_DropExpression: { label: "ALTER COLUMN ... DROP EXPRESSION", onOwn: alterExpression },
  AT_DropNotNull: {
    label: "ALTER COLUMN ... DROP NOT NULL",
    onAny: ({ name }, table, context) => dropNotNull(table, checkColumn(table, name).name, context),
  },
  AT_DropColumn: { label: "DROP COLUMN", onOwn: dropColumn },
  AT_AlterColumnType: { label: "ALTER COLUMN ... SET DATA TYPE", onOwn: retypeColumn },
  AT_AddColumn: { label: "ADD COLUMN", onOwn: addColumn },
  AT_SetExpression: { label: "ALTER COLUMN ... SET EXPRESSION", onOwn: alterExpression },
  AT_SetNotNull: {
    label: "ALTER COLUMN ... SET NOT NULL",
    onAny: ({ name = "" }, ...rest) => setNotNull({ name }, ...rest),
  },
  AT_AddConstraint: {
    label: "ADD CONSTRAINT",
    onAny: ({ def }, ...rest) => addConstraints([required(nodeAs(def, "Constraint"))], ...rest),
  },
  AT_ColumnDefault: { label: "ALTER COLUMN ... SET DEFAULT", onOwn: alterDefault },
  AT_AddIdentity: { label: "ALTER COLUMN ... ADD IDENTITY", onOwn: makeIdentity },
  AT_SetIdentity: { label: "ALTER COLUMN ... SET", onOwn: alterIdentity },
  AT_ValidateConstraint: {
    label: "VALIDATE CONSTRAINT",
    onAny: ({ name = "" }, ...rest) => validateConstraint(name, ...rest),
  },
  AT_SetRelOptions: { label: "SET", onOwn: changeOptions },
  AT_ResetRelOptions: { label: "RESET", onOwn: changeOptions },
  AT_SetLogged: { label: "SET LOGGED", onOwn: changePersistence },
  AT_SetUnLogged: { label: "SET UNLOGGED", onOwn: changePersistence },
  AT_SetStatistics: tuning("ALTER COLUMN ... SET STATISTICS"),
  AT_SetStorage: tuning("ALTER COLUMN ... SET STORAGE"),
  AT_SetCompression: tuning("ALTER COLUMN ... SET COMPRESSION"),
  AT_SetOptions: tuning("ALTER COLUMN ... SET"),
  AT_ClusterOn: tuning("CLUSTER ON"),
  AT_DropCluster: tuning("SET WITHOUT CLUSTER"),
  AT_ReplicaIdentity: tuning("REPLICA IDENTITY"),
  AT_EnableTrigAll: tuning("ENABLE TRIGGER ALL"),
  AT_DisableTrigAll: tuning("DISABLE TRIGGER ALL"),
};

/** DROP DEFAULT comes first, and a foreign key after the keys, since it may refer to one of them. */
function rankOf({ subtype, def }: AlterTableCmd): number {
  if (subtype === "AT_ColumnDefault" && def === undefined) return -1;
  const isForeignKey = nodeAs(def, "Constraint")?.contype === "CONSTR_FOREIGN";
  return 2 * Object.keys(ACTIONS).indexOf(required(subtype)) + Number(isForeignKey);
}

async function perform(
  command: AlterTableCmd,
  relation: Relation,
  execution: Execution,
  context: StatementContext,
): Promise<void> {
  const subtype = required(command.subtype);
  if (subtype === "AT_ChangeOwner") return checkNewOwner(command.newowner, context);
  const action = ACTIONS[subtype];
  if (action === undefined) {
    const words = subtype.slice("AT_".length).replace(/\B[A-Z]/g, " $&");
    throw notSupported(`ALTER TABLE ... ${words.toUpperCase()}`);
  }
  if (relation.kind !== "table" || relation.isSequence) {
    const message = `ALTER action ${action.label} cannot be performed on relation "${relation.name}"`;
    throw new SqlError(SqlState.wrongObjectType, message, {
      detail: `This operation is not supported for ${kindOf(relation)}s.`,
    });
  }
  checkNotRemote(relation, `ALTER TABLE ... ${action.label}`);
  const own = ownTable(relation, context);
  const table = own ? currentTable(relation, context) : relation;
  if ("onAny" in action) return action.onAny(command, table, context, execution.signal);
  if (own === undefined) throw notSupported(`ALTER TABLE ... ${action.label} on a table that is read from files`);
  return action.onOwn({ command, table, own, execution, context });
}

export function alterTable(
  { relation: name, cmds, objtype, missing_ok, partitions }: SeriesAlterTable,
  context: StatementContext,
): Command {
  const tag = `ALTER ${objectKind(objtype)}`;
  if (!["ALTER TABLE", "ALTER VIEW", "ALTER SEQUENCE"].includes(tag)) throw notSupported(tag);
  return utility(tag, (execution) =>
    located(context, async () => {
      checkWritable(tag, context);
      const relation = await findAltered(name, missing_ok, context);
      if (relation === undefined) return;
      checkOwner(tag, relation, context);
      checkKind(tag, relation);
      if (partitions) await alterPartitions(partitions, relation, context);
      for (const command of listOf(cmds, "AlterTableCmd").sort((a, b) => rankOf(a) - rankOf(b))) {
        await perform(command, relation, execution, context);
      }
    }),
  );
}
