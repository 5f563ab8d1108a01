import type { Node, RoleSpec } from "libpg-query";
import type { Declarations } from "../../catalog/declarations/declarations.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { DEFAULT_OWNER, EVERYONE } from "../../security/privileges.ts";
import { listOf } from "../../sql/ast.ts";
import { currentUser } from "../authority.ts";
import type { StatementContext } from "../command.ts";

export function roleNamed(role: RoleSpec | undefined, { transactions }: StatementContext): string {
  const { values } = transactions.settings;
  if (role?.roletype === "ROLESPEC_PUBLIC") return EVERYONE;
  if (role?.roletype === "ROLESPEC_SESSION_USER") return values.session_authorization;
  return role?.rolename ?? currentUser(values);
}

export function rolesNamed(roles: readonly Node[] | undefined, context: StatementContext): string[] {
  return listOf(roles, "RoleSpec").map((role) => roleNamed(role, context));
}

export function missingRole(name: string): SqlError {
  return new SqlError(SqlState.undefinedObject, `role "${name}" does not exist`);
}

export function checkRoleExists(name: string, declarations: Declarations, { authority }: StatementContext): void {
  if (!authority.exists(name, declarations)) throw missingRole(name);
}

/** The owner goes by any name that is no role's. These are the ones that dumps give it. */
const OWNER_ALIASES = ["postgres", DEFAULT_OWNER];

/** Every lasting object belongs to all superusers alike, so there is nothing to record. */
export function checkNewOwner(role: RoleSpec | undefined, context: StatementContext): void {
  const { authority, transactions } = context;
  const name = roleNamed(role, context);
  if (OWNER_ALIASES.includes(name) && !authority.exists(name)) return;
  checkRoleExists(name, transactions.declarations, context);
  if (!authority.privileges(name).superuser) {
    throw notSupported("an owner who is not a superuser");
  }
}
