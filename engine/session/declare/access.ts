// The checks that come before reading, and before any change that lasts.
import { findDeclaration } from "../../catalog/declarations/declarations.ts";
import { TEMP_SCHEMA } from "../../catalog/description.ts";
import type { Paths } from "../../catalog/paths/paths.ts";
import { kindOf, type Relation } from "../../catalog/relation.ts";
import { isSystemSchema } from "../../catalog/system/layout.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { type Privileges, READ_ALL_DATA, WRITE_ALL_DATA } from "../../security/privileges.ts";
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

function pathsFor(role: string | undefined, action: string, context: StatementContext): Paths {
  if (role !== undefined && !privilegesOf(context).has(role)) {
    throw denied(`permission denied to ${action}`, `Only roles with privileges of the "${role}" role may do so.`);
  }
  if (context.paths === undefined) throw notSupported("naming a file where no folder is served");
  return context.paths;
}

/** A path reaches the files of every table, so no grant on some of them will do. `asOwner` is for a lasting view. */
export function pathsToRead(context: StatementContext, asOwner = false): Paths {
  return pathsFor(asOwner ? undefined : READ_ALL_DATA, "read a file by its path", context);
}

export function pathsToWrite(context: StatementContext): Paths {
  checkLasting("COPY TO a file", context);
  return pathsFor(WRITE_ALL_DATA, "COPY to a file", context);
}
