// ANALYZE, VACUUM and CHECKPOINT.
import type { VacuumStmt } from "libpg-query";
import { TEMP_SCHEMA } from "../../catalog/description.ts";
import type { Relation } from "../../catalog/relation.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { listOf, namesOf, required } from "../../sql/ast.ts";
import { type Command, type StatementContext, utility } from "../command.ts";
import { denied, privilegesOf } from "../declare/access.ts";
import { checkColumn, findTarget, notesOf } from "../declare/notes.ts";
import { ownTable } from "../tables/own.ts";

async function namedRelations({ rels }: VacuumStmt, context: StatementContext): Promise<Relation[]> {
  const relations: Relation[] = [];
  for (const { relation: name, va_cols } of listOf(rels, "VacuumRelation")) {
    const relation = await findTarget(required(name), context);
    for (const column of namesOf(va_cols)) checkColumn(relation, column);
    relations.push(relation);
  }
  return relations;
}

async function vacuum(statement: VacuumStmt, context: StatementContext): Promise<void> {
  const { transactions, readOnly } = context;
  if (transactions.current.block !== "none") {
    throw new SqlError(SqlState.activeSqlTransaction, "VACUUM cannot run inside a transaction block");
  }
  const [relations, privileges] = [await namedRelations(statement, context), privilegesOf(context)];
  if (readOnly) return;
  if (statement.rels === undefined && privileges.superuser) await transactions.tables.vacuum();
  for (const relation of relations) {
    const { schema, name } = relation;
    const id = schema === TEMP_SCHEMA ? undefined : ownTable(relation, context)?.layout.id;
    if (!privileges.onRelation("MAINTAIN", { ...notesOf(relation, context), schema, name })) {
      context.notify("WARNING", {
        code: SqlState.warning,
        message: `permission denied to vacuum "${name}", skipping it`,
      });
    } else if (id !== undefined) {
      await transactions.tables.vacuum(id);
    }
  }
}

/** Statistics come with each version of a table and are never stale, so ANALYZE has only the names to check. */
export function analyze(statement: VacuumStmt, context: StatementContext): Command {
  if (statement.is_vacuumcmd) return utility("VACUUM", () => vacuum(statement, context));
  return utility("ANALYZE", async () => void (await namedRelations(statement, context)));
}

export function checkpoint(_: object, context: StatementContext): Command {
  return utility("CHECKPOINT", async () => {
    if (!privilegesOf(context).superuser) {
      const detail = 'Only roles with privileges of the "pg_checkpoint" role may execute this command.';
      throw denied("permission denied to execute CHECKPOINT command", detail);
    }
    if (!context.readOnly) await context.transactions.tables.checkpoint();
  });
}
