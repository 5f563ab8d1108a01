// Privileges as access control lists.
import { EVERYONE } from "../../security/privileges.ts";
import { PRIVILEGES, spellAclItem, TABLE_PRIVILEGES } from "../../types/catalog/acl.ts";
import type { Class, Role, Schema } from "./objects.ts";

/** Null while the owner alone has privileges. `granted` has each grantee's letters. */
function acl({ name: grantor }: Role, all: string, granted: ReadonlyMap<string, string>): string[] | null {
  if (granted.size === 0) return null;
  const items = Array.from(granted, ([name, letters]) =>
    spellAclItem({ grantee: name === EVERYONE ? "" : name, letters, grantor }),
  );
  return [spellAclItem({ grantee: grantor, letters: all, grantor }), ...items];
}

/** The letters of each grantee's privileges. */
export function grantsOn({ kind, fact, description: { readers = [], grantees } }: Class): Map<string, string> {
  const granted = new Map<string, string>();
  if (kind === "index") return granted;
  if (fact?.readable) return granted.set(EVERYONE, "r");
  for (const name of readers) granted.set(name, "r");
  for (const [letter, privilege] of grantees ? Object.entries(PRIVILEGES) : []) {
    for (const name of grantees?.[privilege] ?? []) granted.set(name, (granted.get(name) ?? "") + letter);
  }
  return granted;
}

export function relationAcl(relation: Class): string[] | null {
  return acl(relation.owner, relation.kind === "sequence" ? "rwU" : TABLE_PRIVILEGES, grantsOn(relation));
}

export function schemaAcl({ name, owner, users = [] }: Schema): string[] | null {
  const isOpen = ["public", "pg_catalog", "information_schema"].includes(name);
  return acl(owner, "UC", new Map((isOpen ? [EVERYONE, ...users] : users).map((user) => [user, "U"])));
}
