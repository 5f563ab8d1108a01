// Privileges as access control lists.
import { EVERYONE } from "../../security/privileges.ts";
import { spellAclItem, TABLE_PRIVILEGES } from "../../types/catalog/acl.ts";
import type { Class, Role, Schema } from "./objects.ts";

/** Null while the owner alone has privileges. */
function acl({ name: grantor }: Role, all: string, grantees: readonly string[], letters: string): string[] | null {
  if (grantees.length === 0) return null;
  const granted = grantees.map((name) => spellAclItem({ grantee: name === EVERYONE ? "" : name, letters, grantor }));
  return [spellAclItem({ grantee: grantor, letters: all, grantor }), ...granted];
}

export function readersOf({ kind, fact, description: { readers = [] } }: Class): readonly string[] {
  if (kind === "index") return [];
  return fact?.readable ? [EVERYONE] : readers;
}

export function relationAcl(relation: Class): string[] | null {
  return acl(relation.owner, TABLE_PRIVILEGES, readersOf(relation), "r");
}

export function schemaAcl({ name, owner, users = [] }: Schema): string[] | null {
  const isOpen = ["public", "pg_catalog", "information_schema"].includes(name);
  return acl(owner, "UC", isOpen ? [...new Set([EVERYONE, ...users])] : users, "U");
}
