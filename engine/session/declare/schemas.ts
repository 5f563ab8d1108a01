// A schema exists if it is built in, was created, or holds a relation, as a folder of files does.
import type { CreateSchemaStmt, RangeVar } from "libpg-query";
import { type Declarations, findSchema } from "../../catalog/declarations/declarations.ts";
import { concurrentChange } from "../../catalog/declarations/draft.ts";
import { editSchema } from "../../catalog/declarations/edit.ts";
import { TEMP_SCHEMA } from "../../catalog/description.ts";
import { isSystemSchema } from "../../catalog/system/layout.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { type Command, notice, type StatementContext, utility } from "../command.ts";
import { checkDeclaring } from "./access.ts";
import { checkNewOwner, roleNamed } from "./role-names.ts";

export async function schemaExists(name: string, { catalog, transactions }: StatementContext): Promise<boolean> {
  if (name === "public" || name === TEMP_SCHEMA || isSystemSchema(name)) return true;
  if (findSchema(transactions.declarations, name)?.created) return true;
  return (await catalog.listRelations()).some(({ schema }) => schema === name);
}

export function missingSchema(name: string): SqlError {
  return new SqlError(SqlState.invalidSchemaName, `schema "${name}" does not exist`);
}

/** Returns a check for a change to make, that no other transaction has dropped it since. */
export async function checkSchemaExists(
  name: string,
  context: StatementContext,
): Promise<(declarations: Declarations) => void> {
  const wasCreated = findSchema(context.transactions.declarations, name)?.created;
  if (!(await schemaExists(name, context))) throw missingSchema(name);
  return (declarations) => {
    if (wasCreated && !findSchema(declarations, name)?.created) throw missingSchema(name);
  };
}

/** Where a new relation goes: the schema that is named, or else the first of the search path that exists. */
export async function creationSchema({ schemaname }: RangeVar, context: StatementContext): Promise<string> {
  if (schemaname !== undefined) return schemaname;
  for (const schema of context.environment.searchPath) if (await schemaExists(schema, context)) return schema;
  throw new SqlError(SqlState.invalidSchemaName, "no schema has been selected to create in");
}

export function checkSchemaName(name: string): void {
  if (!name.startsWith("pg_")) return;
  throw new SqlError(SqlState.reservedName, `unacceptable schema name "${name}"`, {
    detail: 'The prefix "pg_" is reserved for system schemas.',
  });
}

export function schemaTaken(name: string): SqlError {
  return new SqlError(SqlState.duplicateSchema, `schema "${name}" already exists`);
}

export function createSchema(statement: CreateSchemaStmt, context: StatementContext): Command {
  const { authrole, schemaElts, if_not_exists: ifNotExists } = statement;
  return utility("CREATE SCHEMA", async () => {
    checkDeclaring("CREATE SCHEMA", `permission denied for database ${context.environment.database}`, context);
    if (schemaElts) throw notSupported("CREATE SCHEMA with objects in it");
    if (authrole) checkNewOwner(authrole, context);
    const name = statement.schemaname ?? roleNamed(authrole, context);
    checkSchemaName(name);
    // `public` outlasts DROP SCHEMA, which scripts follow with this to start afresh.
    if (
      name === "public" &&
      !ifNotExists &&
      !(await context.catalog.listRelations()).some(({ schema }) => schema === name)
    )
      return;
    if (await schemaExists(name, context)) {
      if (!ifNotExists) throw schemaTaken(name);
      notice(`${schemaTaken(name).message}, skipping`, context, SqlState.duplicateSchema);
      return;
    }
    context.transactions.declare((declarations) => {
      if (!findSchema(declarations, name)?.created) {
        return editSchema(declarations, name, () => ({ created: true, comment: undefined, users: undefined }));
      }
      if (ifNotExists) return declarations;
      throw concurrentChange(`Another transaction has created schema "${name}".`);
    });
  });
}
