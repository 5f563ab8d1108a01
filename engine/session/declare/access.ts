// The checks that come before reading, and before any change that lasts.
import { findDeclaration } from "../../catalog/declarations/declarations.ts";
import { TEMP_SCHEMA } from "../../catalog/description.ts";
import { kindOf, type Relation } from "../../catalog/relation.ts";
import { isSystemSchema } from "../../catalog/system/layout.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { Privileges } from "../../security/privileges.ts";
import type { Location } from "../../sql/ast.ts";
import { errorAt, positioned } from "../../sql/error.ts";
import { currentUser } from "../authority.ts";
import { checkWritable, type StatementContext } from "../command.ts";

/** As they are now, which may be after the statement was bound. */
export function privilegesOf({ authority, transactions }: StatementContext): Privileges {
  return authority.privileges(currentUser(transactions.settings.values));
}

export function denied(message: string, detail?: string): SqlError {
  return new SqlError(SqlState.insufficientPrivilege, message, { detail });
}

export function checkAllowed(
  privilege: string,
  relations: Iterable<readonly [Relation, Location]>,
  context: StatementContext,
): void {
  const privileges = privilegesOf(context);
  if (privileges.superuser) return;
  for (const [relation, location] of relations) {
    const { schema, name } = relation;
    if (!privileges.onSchema("USAGE", schema)) {
      const error = errorAt(location, SqlState.insufficientPrivilege, `permission denied for schema ${schema}`);
      throw positioned(error, context.text);
    }
    const declared = findDeclaration(context.transactions.declarations, { schema, name });
    if (privileges.onRelation(privilege, declared ?? { schema, name })) continue;
    throw denied(`permission denied for ${kindOf(relation)} ${name}`);
  }
}

export function checkLasting(command: string, context: StatementContext): void {
  checkWritable(command, context);
  if (!context.readOnly) return;
  throw new SqlError(SqlState.readOnlySqlTransaction, `cannot execute ${command} in a read-only transaction`, {
    detail: "The server was started with --read-only, which allows only temporary tables and views.",
  });
}

/** Only a superuser may declare anything. Anybody else gets `refusal`. */
export function checkDeclaring(command: string, refusal: string, context: StatementContext, detail?: string): void {
  checkLasting(command, context);
  if (!privilegesOf(context).superuser) throw denied(refusal, detail);
}

/** `noun` is what Postgres calls the relation when it refuses this command. */
export function checkOwner(command: string, relation: Relation, context: StatementContext, noun?: string): void {
  const { schema, name } = relation;
  if (schema === TEMP_SCHEMA) checkWritable(command, context);
  else checkDeclaring(command, `must be owner of ${noun ?? kindOf(relation)} ${name}`, context);
  if (isSystemSchema(schema)) throw denied(`permission denied: "${name}" is a system catalog`);
}
