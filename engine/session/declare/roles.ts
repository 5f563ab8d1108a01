// CREATE, ALTER and DROP ROLE, and membership.
import type {
  AlterRoleSetStmt,
  AlterRoleStmt,
  CreateRoleStmt,
  DropRoleStmt,
  GrantRoleStmt,
  VariableSetStmt,
} from "libpg-query";
import { type Declarations, findRole, type Role } from "../../catalog/declarations/declarations.ts";
import { mapGrantees, replaced } from "../../catalog/declarations/edit.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { DEFAULT_OWNER, GRANTABLE_ROLES, rolesOf } from "../../security/privileges.ts";
import { listOf, required } from "../../sql/ast.ts";
import { currentUser } from "../authority.ts";
import { type Command, notice, type StatementContext, utility } from "../command.ts";
import { valueText } from "../commands/set.ts";
import { checkDeclaring, checkLasting } from "./access.ts";
import { mention } from "./cascade.ts";
import { checkRoleExists, missingRole, roleNamed, rolesNamed } from "./role-names.ts";
import { roleOptions } from "./role-options.ts";

function checkUnreserved(name: string, detail = 'Role names starting with "pg_" are reserved.'): void {
  if (name.startsWith("pg_")) throw new SqlError(SqlState.reservedName, `role name "${name}" is reserved`, { detail });
}

function checkFree(name: string, declarations: Declarations, { authority }: StatementContext): void {
  checkUnreserved(name);
  if (name !== DEFAULT_OWNER && !authority.exists(name, declarations)) return;
  throw new SqlError(SqlState.duplicateObject, `role "${name}" already exists`);
}

function createdRole(name: string, declarations: Declarations, { authority }: StatementContext): Role {
  checkUnreserved(name, "Cannot alter reserved roles.");
  if (name === authority.owner) {
    throw new SqlError(SqlState.featureNotSupported, `changing the owner's role "${name}" is not supported`, {
      hint: "The owner may do everything, and logs in with COLONNADE_PASSWORD.",
    });
  }
  const role = findRole(declarations, name);
  if (role === undefined) throw missingRole(name);
  return role;
}

export function editRole(
  declarations: Declarations,
  name: string,
  context: StatementContext,
  edit: (old: Role) => Partial<Role>,
): Declarations {
  const old = createdRole(name, declarations, context);
  return { ...declarations, roles: replaced(declarations.roles, old, { ...old, ...edit(old) }) };
}

function checkGroup(group: string, declarations: Declarations, context: StatementContext): void {
  if (group === context.authority.owner) throw notSupported("membership in the owner's role");
  if (group.startsWith("pg_") && !GRANTABLE_ROLES.includes(group)) throw notSupported(`membership in ${group}`);
  checkRoleExists(group, declarations, context);
}

function setMembership(member: string, group: string, joins: boolean, context: StatementContext): void {
  const { transactions, authority, notify } = context;
  const was = findRole(transactions.declarations, member)?.memberOf?.includes(group) ?? false;
  transactions.declare((declarations) => {
    checkGroup(group, declarations, context);
    if (joins && rolesOf(group, declarations.roles, false).has(member)) {
      throw new SqlError(SqlState.invalidGrantOperation, `role "${group}" is a member of role "${member}"`);
    }
    return editRole(declarations, member, context, ({ memberOf = [] }) => ({
      memberOf: joins ? [...new Set([...memberOf, group])] : memberOf.filter((each) => each !== group),
    }));
  });
  if (was !== joins) return;
  const message = `role "${member}" has ${was ? "already" : "not"} been granted membership in role "${group}" by role "${authority.owner}"`;
  notify(was ? "NOTICE" : "WARNING", { code: was ? SqlState.successfulCompletion : SqlState.warning, message });
}

export function createRole(
  { stmt_type, role: name = "", options }: CreateRoleStmt,
  context: StatementContext,
): Command {
  return utility("CREATE ROLE", async () => {
    checkDeclaring(
      "CREATE ROLE",
      "permission denied to create role",
      context,
      "Only roles with the CREATEROLE attribute may create roles.",
    );
    const { attributes, groups, members } = await roleOptions(options, context);
    const role: Role = { name, login: stmt_type === "ROLESTMT_USER" || undefined, ...attributes };
    context.transactions.declare((declarations) => {
      checkFree(name, declarations, context);
      return { ...declarations, roles: [...declarations.roles, role] };
    });
    for (const group of groups) setMembership(name, group, true, context);
    for (const member of members) setMembership(member, name, true, context);
  });
}

function checkMayAlter(name: string, context: StatementContext, onlyPassword = false): void {
  const detail = onlyPassword
    ? "To change another role's password, the current user must have the CREATEROLE attribute and the ADMIN option on the role."
    : `Only roles with the CREATEROLE attribute and the ADMIN option on role "${name}" may alter this role.`;
  checkDeclaring("ALTER ROLE", "permission denied to alter role", context, detail);
}

export function alterRole({ role, options, action }: AlterRoleStmt, context: StatementContext): Command {
  return utility("ALTER ROLE", async () => {
    const { transactions } = context;
    const name = roleNamed(role, context);
    const setsOnlyPassword = listOf(options, "DefElem").every(({ defname }) => defname === "password");
    if (setsOnlyPassword && name === currentUser(transactions.settings.values)) checkLasting("ALTER ROLE", context);
    else checkMayAlter(name, context, setsOnlyPassword);
    const { attributes, members } = await roleOptions(options, context);
    transactions.declare((declarations) => editRole(declarations, name, context, () => attributes));
    for (const member of members) setMembership(member, name, action === 1, context);
  });
}

/** The settings once the statement has changed them. A value is checked here, so that it cannot fail a login. */
function settingsAfter(
  { kind, name = "", args }: VariableSetStmt,
  context: StatementContext,
): (old: Role) => Role["settings"] {
  const { settings } = context.transactions;
  const key = name.toLowerCase();
  if (kind === "VAR_RESET_ALL") return () => undefined;
  if (
    kind === "VAR_SET_MULTI" ||
    /^(role|session_authorization|transaction_(isolation|read_only|deferrable))$/.test(key)
  ) {
    throw notSupported(`ALTER ROLE ... SET ${name}`);
  }
  const text = kind === "VAR_SET_CURRENT" ? settings.get(name) : args && valueText(name, args, context.environment);
  settings.with(name, text, false);
  return ({ settings: { [key]: _, ...others } = {} }) => (text === undefined ? others : { ...others, [key]: text });
}

export function alterRoleSet({ role, database, setstmt }: AlterRoleSetStmt, context: StatementContext): Command {
  if (role === undefined || database !== undefined) throw notSupported("a setting for all roles or for one database");
  return utility("ALTER ROLE", () => {
    const name = roleNamed(role, context);
    checkMayAlter(name, context);
    const edit = settingsAfter(required(setstmt), context);
    context.transactions.declare((declarations) =>
      editRole(declarations, name, context, (old) => ({ settings: edit(old) })),
    );
  });
}

function checkNotInUse(name: string, code: SqlState, verb: string, { transactions }: StatementContext): void {
  const { values } = transactions.settings;
  if (name === currentUser(values)) throw new SqlError(code, `current user cannot be ${verb}`);
  if (name === values.session_authorization) throw new SqlError(code, `session user cannot be ${verb}`);
}

/** The role's name gives way to `names` wherever it is a member's group or a grantee. */
function withReferencesTo(name: string, names: readonly string[], declarations: Declarations): Declarations {
  const edit = (list: readonly string[]): string[] => list.flatMap((each) => (each === name ? names : each));
  const roles = declarations.roles.map((role) => ({ ...role, memberOf: role.memberOf && edit(role.memberOf) }));
  return mapGrantees({ ...declarations, roles }, edit);
}

export function renameRole(from: string, name: string, context: StatementContext): void {
  checkDeclaring("ALTER ROLE", "permission denied to rename role", context);
  checkNotInUse(from, SqlState.featureNotSupported, "renamed", context);
  context.transactions.declare((declarations) => {
    const renamed = editRole(declarations, from, context, () => ({ name }));
    checkFree(name, declarations, context);
    return withReferencesTo(from, [name], renamed);
  });
}

/** Grants on what lies dormant hold nothing up. */
async function checkHoldsNothing(name: string, context: StatementContext): Promise<void> {
  const { schemas = [] } = (await context.catalog.declared?.()) ?? {};
  const relations = (await context.catalog.listRelations()).filter(({ readers = [], grantees = {} }) =>
    [readers, ...Object.values(grantees)].some((roles) => roles.includes(name)),
  );
  const held = [
    ...schemas.filter(({ users }) => users?.includes(name)).map((schema) => `schema ${schema.name}`),
    ...relations.map((relation) => mention(relation.kind, relation, context)),
  ];
  if (held.length === 0) return;
  throw new SqlError(
    SqlState.dependentObjectsStillExist,
    `role "${name}" cannot be dropped because some objects depend on it`,
    {
      detail: held.map((object) => `privileges for ${object}`).join("\n"),
    },
  );
}

async function dropOne(name: string, context: StatementContext): Promise<void> {
  checkNotInUse(name, SqlState.objectInUse, "dropped", context);
  if (GRANTABLE_ROLES.includes(name)) {
    const message = `cannot drop role ${name} because it is required by the database system`;
    throw new SqlError(SqlState.dependentObjectsStillExist, message);
  }
  await checkHoldsNothing(name, context);
  context.transactions.declare((declarations) => {
    const role = createdRole(name, declarations, context);
    return withReferencesTo(name, [], { ...declarations, roles: declarations.roles.filter((each) => each !== role) });
  });
}

export function dropRole({ roles, missing_ok }: DropRoleStmt, context: StatementContext): Command {
  return utility("DROP ROLE", async () => {
    const detail = "Only roles with the CREATEROLE attribute and the ADMIN option on the target roles may drop roles.";
    checkDeclaring("DROP ROLE", "permission denied to drop role", context, detail);
    for (const { rolename: name } of listOf(roles, "RoleSpec")) {
      if (name === undefined) {
        throw new SqlError(SqlState.invalidParameterValue, "cannot use special role specifier in DROP ROLE");
      }
      if (context.authority.exists(name)) await dropOne(name, context);
      else if (missing_ok) notice(`${missingRole(name).message}, skipping`, context);
      else throw missingRole(name);
    }
  });
}

export function grantRole(statement: GrantRoleStmt, context: StatementContext): Command {
  const { granted_roles, grantee_roles, is_grant: grants = false, opt, grantor } = statement;
  const verb = grants ? "grant" : "revoke";
  const tag = `${verb.toUpperCase()} ROLE`;
  return utility(tag, () => {
    for (const { priv_name } of listOf(granted_roles, "AccessPriv")) {
      const group = required(priv_name);
      const detail = `Only roles with the ADMIN option on role "${group}" may ${verb} this role.`;
      checkDeclaring(tag, `permission denied to ${verb} role "${group}"`, context, detail);
      if (opt ?? grantor) throw notSupported("an option on membership in a role");
      for (const member of rolesNamed(grantee_roles, context)) setMembership(member, group, grants, context);
    }
  });
}
