// The vector type is built in and always there. CREATE EXTENSION lists it in the catalog as pgvector's clients expect.
import type { CreateExtensionStmt, DropStmt } from "libpg-query";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { listOf, namesOf } from "../../sql/ast.ts";
import { VECTOR_EXTENSION } from "../../types/vector.ts";
import { type Command, notice, type StatementContext, utility } from "../command.ts";
import { optionText } from "../commands/options.ts";
import { checkDeclaring } from "./access.ts";

function isCreated(name: string, { transactions }: StatementContext): boolean {
  return transactions.declarations.extensions?.includes(name) ?? false;
}

function setCreated(name: string, created: boolean, { transactions }: StatementContext): void {
  transactions.declare((declarations) => {
    const others = (declarations.extensions ?? []).filter((each) => each !== name);
    return { ...declarations, extensions: created ? [...others, name] : others };
  });
}

export function createExtension(statement: CreateExtensionStmt, context: StatementContext): Command {
  const { extname: name = "", if_not_exists: ifNotExists, options } = statement;
  return utility("CREATE EXTENSION", () => {
    if (name !== VECTOR_EXTENSION.name) throw notSupported(`extension "${name}"`);
    if (isCreated(name, context)) {
      const message = `extension "${name}" already exists`;
      if (!ifNotExists) throw new SqlError(SqlState.duplicateObject, message);
      return notice(`${message}, skipping`, context, SqlState.duplicateObject);
    }
    checkDeclaring("CREATE EXTENSION", `permission denied to create extension "${name}"`, context);
    const schema = listOf(options, "DefElem").find(({ defname }) => defname === "schema");
    if (schema && optionText(schema) !== "public") throw notSupported('an extension outside the schema "public"');
    setCreated(name, true, context);
  });
}

/** Columns of the type stay as they are. */
export function dropExtensions({ objects, missing_ok: missingOk }: DropStmt, context: StatementContext): void {
  for (const name of namesOf(objects)) {
    const missing = `extension "${name}" does not exist`;
    if (isCreated(name, context)) {
      checkDeclaring("DROP EXTENSION", `must be owner of extension ${name}`, context);
      setCreated(name, false, context);
    } else if (missingOk) notice(`${missing}, skipping`, context);
    else throw new SqlError(SqlState.undefinedObject, missing);
  }
}
