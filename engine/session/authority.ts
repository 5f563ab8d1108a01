import { type Declarations, findRole } from "../catalog/declarations/declarations.ts";
import type { Declared, RoleDescription } from "../catalog/description.ts";
import { SqlError, SqlState } from "../errors.ts";
import { memoize } from "../memoize.ts";
import { DEFAULT_OWNER, GRANTABLE_ROLES, Privileges, rolesOf } from "../security/privileges.ts";
import type { Assume, Values } from "./settings/settings.ts";

export function currentUser({ role, session_authorization }: Values): string {
  return role === "none" ? session_authorization : role;
}

/** Who logged in, and whom they may become. */
export class Authority {
  /** The name of the owner of every lasting object: the user's own, unless that is a created role. */
  readonly owner: string;
  private readonly login: string;
  private readonly declarations: () => Declarations;

  constructor(login: string, isCreatedRole: boolean, declarations: () => Declarations) {
    this.declarations = declarations;
    this.login = login;
    this.owner = isCreatedRole ? DEFAULT_OWNER : login;
  }

  /** With the owner among the roles, and without their verifiers. */
  get declared(): Declared {
    return this.describe(this.declarations());
  }

  private readonly describe = memoize(
    ({ schemas, roles, types, extensions, databaseComment }: Declarations): Declared => {
      const owner: RoleDescription = {
        name: this.owner,
        superuser: true,
        login: true,
        createRole: true,
        createDatabase: true,
      };
      const created = roles.filter(({ name }) => name !== this.owner).map(({ verifier: _, ...role }) => role);
      return { schemas, roles: [owner, ...created], types, extensions, databaseComment };
    },
  );

  privileges(user: string): Privileges {
    return new Privileges(user, this.declared);
  }

  exists(name: string, declarations = this.declarations()): boolean {
    return name === this.owner || GRANTABLE_ROLES.includes(name) || findRole(declarations, name) !== undefined;
  }

  /** The settings that follow from giving `role` or `session_authorization` a value. */
  readonly assume: Assume = (key, name, { session_authorization }) => {
    const isRole = key === "role";
    const from = isRole ? session_authorization : this.login;
    if (name !== (isRole ? "none" : this.login)) {
      if (!this.exists(name)) {
        throw new SqlError(SqlState.invalidParameterValue, `role "${name}" does not exist`);
      }
      const isMember = isRole && rolesOf(from, this.declared.roles, false).has(name);
      if (!isMember && !this.privileges(from).superuser) {
        const what = isRole ? "role" : "session authorization";
        throw new SqlError(SqlState.insufficientPrivilege, `permission denied to set ${what} "${name}"`);
      }
    }
    const values: Values = isRole ? { role: name } : { session_authorization: name, role: "none" };
    const { superuser } = this.privileges(currentUser({ session_authorization, ...values }));
    return { ...values, is_superuser: superuser ? "on" : "off" };
  };
}
