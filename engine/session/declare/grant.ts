// GRANT and REVOKE of privileges.
import type { DropOwnedStmt, GrantStmt } from "libpg-query";
import { type Declarations, declaredKind } from "../../catalog/declarations/declarations.ts";
import { editRelation, editSchema, mapGrantees } from "../../catalog/declarations/edit.ts";
import { type RelationDescription, TEMP_SCHEMA } from "../../catalog/description.ts";
import { kindOf } from "../../catalog/relation.ts";
import { isSystemSchema } from "../../catalog/system/layout.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { EVERYONE } from "../../security/privileges.ts";
import { listOf, namesOf, objectKind } from "../../sql/ast.ts";
import { type Command, type StatementContext, utility } from "../command.ts";
import { checkDeclaring, checkLasting } from "./access.ts";
import { findTarget } from "./notes.ts";
import { checkRoleExists, rolesNamed } from "./role-names.ts";
import { checkSchemaExists } from "./schemas.ts";

/** For each kind of object, the privileges that can be granted, and those that only superusers ever hold. */
const PRIVILEGES: Readonly<Record<string, { readonly grantable: string[]; readonly reserved: string[] }>> = {
  TABLE: {
    grantable: ["select", "insert", "update", "delete", "truncate", "references", "trigger", "maintain"],
    reserved: [],
  },
  SEQUENCE: { grantable: ["select", "update", "usage"], reserved: [] },
  SCHEMA: { grantable: ["usage"], reserved: ["create"] },
  DATABASE: { grantable: ["connect", "temp", "temporary"], reserved: ["create"] },
};

type Edit = (roles: readonly string[] | undefined, declarations: Declarations) => string[];

/** Returns those of the statement's privileges that anybody could have been granted. */
function checkPrivileges(verb: string, { objtype, privileges, is_grant, grant_option, grantor }: GrantStmt): string[] {
  const kind = objectKind(objtype);
  if (!(kind in PRIVILEGES)) throw notSupported(`${verb} ON ${kind}`);
  if (grant_option ?? grantor) throw notSupported(grantor ? "GRANTED BY" : "GRANT OPTION");
  const { grantable, reserved } = PRIVILEGES[kind];
  const listed = listOf(privileges, "AccessPriv");
  if (listed.some(({ cols }) => cols)) throw notSupported("a privilege on a column");
  const names = privileges ? listed.map(({ priv_name = "" }) => priv_name) : grantable;
  const other = names.find((name) => !grantable.includes(name) && (is_grant || !reserved.includes(name)));
  if (other !== undefined) throw notSupported(`${verb} ${other.toUpperCase()} ON ${kind}`);
  return names.filter((name) => !reserved.includes(name)).map((name) => name.toUpperCase());
}

async function relationsOf(
  { targtype, objtype, objects }: GrantStmt,
  context: StatementContext,
): Promise<RelationDescription[]> {
  if (targtype !== "ACL_TARGET_ALL_IN_SCHEMA") {
    const named = await Promise.all(listOf(objects, "RangeVar").map((name) => findTarget(name, context)));
    return named.map((relation) => ({ kind: kindOf(relation), schema: relation.schema, name: relation.name }));
  }
  const schemas = namesOf(objects);
  for (const schema of schemas) await checkSchemaExists(schema, context);
  return (await context.catalog.listRelations()).filter(
    ({ kind, schema }) => schemas.includes(schema) && (kind === "sequence") === (objtype === "OBJECT_SEQUENCE"),
  );
}

async function onRelations(verb: string, statement: GrantStmt, edit: Edit, context: StatementContext): Promise<void> {
  const privileges = checkPrivileges(verb, statement);
  for (const relation of await relationsOf(statement, context)) {
    const { kind, schema, name } = relation;
    checkDeclaring(verb, `permission denied for ${kind} ${name}`, context);
    if (schema === TEMP_SCHEMA || isSystemSchema(schema)) throw notSupported(`${verb} on a relation in ${schema}`);
    context.transactions.declare((declarations) =>
      editRelation(declarations, relation, (old) => {
        if (kind !== (declaredKind(old) ?? "table"))
          throw new SqlError(SqlState.undefinedTable, `${kind} "${name}" does not exist`);
        const others = privileges.filter((privilege) => privilege !== "SELECT");
        const grantees = Object.fromEntries(others.map((each) => [each, edit(old.grantees?.[each], declarations)]));
        return {
          readers: privileges.includes("SELECT") ? edit(old.readers, declarations) : old.readers,
          grantees: others.length > 0 ? { ...old.grantees, ...grantees } : old.grantees,
        };
      }),
    );
  }
}

async function onSchemas(verb: string, { objects }: GrantStmt, edit: Edit, context: StatementContext): Promise<void> {
  for (const name of namesOf(objects)) {
    const checkSchema = await checkSchemaExists(name, context);
    checkDeclaring(verb, `permission denied for schema ${name}`, context);
    context.transactions.declare((declarations) => {
      checkSchema(declarations);
      return editSchema(declarations, name, ({ users }) => ({ users: edit(users, declarations) }));
    });
  }
}

/** Everyone can connect and make temporary tables, so there is nothing to record. */
function onDatabase(verb: string, { objects }: GrantStmt, edit: Edit, context: StatementContext): void {
  for (const name of namesOf(objects)) {
    if (name !== context.environment.database) {
      throw new SqlError(SqlState.invalidCatalogName, `database "${name}" does not exist`);
    }
    checkDeclaring(verb, `permission denied for database ${name}`, context);
    edit([], context.transactions.declarations);
  }
}

/** What is built in cannot be taken from PUBLIC. */
function isOpenToAll({ objtype, objects }: GrantStmt): boolean {
  const isBuiltIn = (schema: string): boolean => schema === "public" || isSystemSchema(schema);
  return objtype === "OBJECT_DATABASE" || (objtype === "OBJECT_SCHEMA" && namesOf(objects).some(isBuiltIn));
}

export function grant(statement: GrantStmt, context: StatementContext): Command {
  const { is_grant: grants, objtype } = statement;
  const verb = grants ? "GRANT" : "REVOKE";
  return utility(verb, () => {
    checkLasting(verb, context);
    const matters = checkPrivileges(verb, statement).length > 0;
    // The owner has everything already, and goes by a different name in each session.
    const grantees = rolesNamed(statement.grantees, context).filter((name) => name !== context.authority.owner);
    if (matters && !grants && grantees.includes(EVERYONE) && isOpenToAll(statement)) {
      throw notSupported("revoking the use of the database or of a built-in schema from PUBLIC");
    }
    const edit: Edit = (roles = [], declarations) => {
      for (const name of grantees) if (name !== EVERYONE) checkRoleExists(name, declarations, context);
      if (!matters) return [...roles];
      return grants ? [...new Set([...roles, ...grantees])] : roles.filter((role) => !grantees.includes(role));
    };
    if (grants && statement.privileges === undefined && PRIVILEGES[objectKind(objtype)].reserved.length > 0) {
      const [message, detail] = ["not all privileges were granted", "Only superusers can create anything that lasts."];
      context.notify("WARNING", { code: SqlState.privilegeNotGranted, message, detail });
    }
    const apply = objtype === "OBJECT_DATABASE" ? onDatabase : objtype === "OBJECT_SCHEMA" ? onSchemas : onRelations;
    return apply(verb, statement, edit, context);
  });
}

/** A created role owns nothing, so only its privileges go. */
export function dropOwned({ roles }: DropOwnedStmt, context: StatementContext): Command {
  return utility("DROP OWNED", () => {
    checkDeclaring("DROP OWNED", "permission denied to drop objects", context);
    const names = rolesNamed(roles, context);
    if (names.includes(context.authority.owner)) throw notSupported("DROP OWNED BY the owner");
    context.transactions.declare((declarations) => {
      for (const name of names) checkRoleExists(name, declarations, context);
      return mapGrantees(declarations, (grantees) => grantees.filter((name) => !names.includes(name)));
    });
  });
}
