// Who may do what. Statements and the has_*_privilege functions both ask here.
import type { Declared, RelationDescription, RoleDescription } from "../catalog/description.ts";
import { isSystemSchema } from "../catalog/system/layout.ts";

export const READ_ALL_DATA = "pg_read_all_data";
export const WRITE_ALL_DATA = "pg_write_all_data";

/** Those of Postgres's predefined roles that have a meaning here. */
export const GRANTABLE_ROLES = [
  READ_ALL_DATA,
  WRITE_ALL_DATA,
  "pg_monitor",
  "pg_read_all_settings",
  "pg_read_all_stats",
  "pg_signal_backend",
];

/** What the owner is called in the session of a created role. No role can have this name. */
export const DEFAULT_OWNER = "colonnade";

/** As a grantee, every role. No role can have this name. */
export const EVERYONE = "public";

const SECRET_CATALOGS = ["pg_authid", "pg_shadow"];
/** They show values from the tables. */
const DATA_CATALOGS = ["pg_statistic", "pg_statistic_ext_data"];
const WRITING = ["INSERT", "UPDATE", "DELETE"];

/** The role itself, and those that it belongs to at any remove. With `inherited`, only those whose rights it has. */
export function rolesOf(name: string, roles: readonly RoleDescription[], inherited: boolean): Set<string> {
  const found = new Set([name]);
  for (const member of found) {
    const role = roles.find((each) => each.name === member);
    if (!(inherited && role?.noInherit)) for (const group of role?.memberOf ?? []) found.add(group);
    if (member === "pg_monitor") found.add("pg_read_all_settings").add("pg_read_all_stats");
  }
  return found;
}

/** What one role may do. Every lasting object belongs to the superusers. Privileges are named in capitals. */
export class Privileges {
  readonly superuser: boolean;
  private readonly held: ReadonlySet<string>;
  private readonly schemas: Declared["schemas"];

  /** A name that is not among the roles, such as that of a dropped one, has only what everyone has. */
  constructor(name: string, { roles, schemas }: Declared) {
    this.superuser = roles.some((role) => role.name === name && role.superuser);
    this.held = rolesOf(name, roles, true).add(EVERYONE);
    this.schemas = schemas;
  }

  /** Whether it has the rights of `role`. */
  has(role: string): boolean {
    return this.superuser || this.held.has(role);
  }

  onDatabase(privilege: string): boolean {
    return this.superuser || privilege !== "CREATE";
  }

  onSchema(privilege: string, schema: string): boolean {
    if (this.superuser || schema === "pg_temp") return true;
    if (privilege !== "USAGE") return false;
    if (schema === "public" || isSystemSchema(schema)) return true;
    const { users = [] } = this.schemas.find(({ name }) => name === schema) ?? {};
    return [READ_ALL_DATA, WRITE_ALL_DATA, ...users].some((role) => this.has(role));
  }

  onRelation(
    privilege: string,
    relation: Pick<RelationDescription, "schema" | "name" | "readers" | "grantees">,
  ): boolean {
    const { schema, name, readers = [], grantees } = relation;
    if (this.superuser || schema === "pg_temp") return true;
    if (isSystemSchema(schema)) {
      const hidden = SECRET_CATALOGS.includes(name) || (DATA_CATALOGS.includes(name) && !this.has(READ_ALL_DATA));
      return privilege === "SELECT" && !hidden;
    }
    if (privilege === "SELECT") return [READ_ALL_DATA, ...readers].some((role) => this.has(role));
    const granted = grantees?.[privilege] ?? [];
    return granted.some((role) => this.has(role)) || (WRITING.includes(privilege) && this.has(WRITE_ALL_DATA));
  }
}
