// Roles. No relation shows a password's verifier.
import { DEFAULT_ENVIRONMENT } from "../../../environment.ts";
import { parseValue } from "../../../types/registry.ts";
import { TIMESTAMPTZ } from "../../../types/type.ts";
import type { Value } from "../../../types/value.ts";
import type { Role } from "../objects.ts";
import { Oid, OidAllocator } from "../oids.ts";
import { listed, type Provider, type Providers, type Row } from "../provider.ts";
import type { Snapshot } from "../snapshot.ts";

const MASKED = "********";

function expiry({ validUntil }: Role): Value {
  return validUntil === undefined ? null : parseValue(validUntil, TIMESTAMPTZ, DEFAULT_ENVIRONMENT);
}

function configuration({ settings = {} }: Role): string[] | null {
  const lines = Object.entries(settings).map(([name, text]) => `${name}=${text}`);
  return lines.length > 0 ? lines : null;
}

function roleRows(more: (role: Role) => Row): Provider {
  const roleRow = (role: Role): Row => ({
    oid: role.oid,
    rolname: role.name,
    rolsuper: role.superuser ?? false,
    rolinherit: !role.noInherit,
    rolcreaterole: role.createRole ?? false,
    rolcreatedb: role.createDatabase ?? false,
    rolcanlogin: role.login ?? false,
    rolreplication: role.oid === Oid.administrator,
    rolbypassrls: role.oid === Oid.administrator,
    rolconnlimit: role.connectionLimit ?? -1,
    rolvaliduntil: expiry(role),
    ...more(role),
  });
  return listed(({ roles }) => Array.from(roles.values(), roleRow));
}

function userRows(passwd: string | null): Provider {
  const userRow = (role: Role): Row => ({
    usename: role.name,
    usesysid: role.oid,
    usecreatedb: role.createDatabase ?? false,
    usesuper: role.superuser ?? false,
    userepl: role.oid === Oid.administrator,
    usebypassrls: role.oid === Oid.administrator,
    passwd,
    valuntil: expiry(role),
    useconfig: configuration(role),
  });
  return listed(({ roles }) => [...roles.values()].filter(({ login }) => login).map(userRow));
}

export function memberships({ roles }: Snapshot): { readonly group: Role; readonly member: Role }[] {
  return [...roles.values()].flatMap((member) =>
    (member.memberOf ?? []).flatMap((name) => roles.get(name) ?? []).map((group) => ({ group, member })),
  );
}

export const ROLES: Providers = {
  pg_authid: roleRows(() => ({ rolpassword: null })),
  pg_roles: roleRows((role) => ({ rolpassword: MASKED, rolconfig: configuration(role) })),
  pg_shadow: userRows(null),
  pg_user: userRows(MASKED),
  pg_db_role_setting: listed(({ roles }) =>
    Array.from(roles.values(), (role) => ({
      setdatabase: 0,
      setrole: role.oid,
      setconfig: configuration(role),
    })).filter(({ setconfig }) => setconfig !== null),
  ),
  pg_group: listed((snapshot) =>
    [...snapshot.roles.values()]
      .filter(({ login }) => !login)
      .map((role) => ({
        groname: role.name,
        grosysid: role.oid,
        grolist: memberships(snapshot).flatMap(({ group, member }) => (group === role ? [member.oid] : [])),
      })),
  ),
  pg_auth_members: listed((snapshot) => {
    const oids = new OidAllocator();
    return memberships(snapshot).map(({ group, member }) => ({
      oid: oids.take("membership", group.name, member.name),
      roleid: group.oid,
      member: member.oid,
      grantor: Oid.administrator,
      inherit_option: !member.noInherit,
      set_option: true,
    }));
  }),
};
