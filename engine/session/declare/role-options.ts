// Reads the options of CREATE ROLE and ALTER ROLE.
import type { Node } from "libpg-query";
import type { Role } from "../../catalog/declarations/declarations.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { makeVerifier, parseVerifier, spellVerifier } from "../../security/verifier.ts";
import { itemsOf, listOf, nodeAs } from "../../sql/ast.ts";
import { errorAt, positioned } from "../../sql/error.ts";
import { formatValue, parseValue } from "../../types/registry.ts";
import { TIMESTAMPTZ } from "../../types/type.ts";
import { notice, type StatementContext } from "../command.ts";
import { rolesNamed } from "./role-names.ts";

interface RoleOptions {
  /** One that is present and undefined is to be cleared. */
  readonly attributes: Partial<Role>;
  /** The roles that it is to join, and those that are to join it. */
  readonly groups: readonly string[];
  readonly members: readonly string[];
}

/** Attributes that a role can only lack, by the parser's names. */
const UNSUPPORTED: Readonly<Record<string, string>> = {
  createrole: "CREATEROLE",
  isreplication: "REPLICATION",
  bypassrls: "BYPASSRLS",
};

async function verifierOf(password: string | undefined, context: StatementContext): Promise<string | undefined> {
  if (password === "") notice("empty string is not a valid password, clearing password", context);
  if (!password) return undefined;
  if (/^md5[0-9a-f]{32}$/.test(password)) throw notSupported("an MD5 password");
  return spellVerifier(parseVerifier(password) ?? (await makeVerifier(password)));
}

function connectionLimitOf(limit: number): number | undefined {
  if (limit < -1) throw new SqlError(SqlState.invalidParameterValue, `invalid connection limit: ${limit}`);
  return limit === -1 ? undefined : limit;
}

async function attributeOf(option: string, value: Node | undefined, context: StatementContext): Promise<Partial<Role>> {
  const isOn = nodeAs(value, "Boolean")?.boolval || undefined;
  const text = nodeAs(value, "String") && (nodeAs(value, "String")?.sval ?? "");
  if (isOn && option in UNSUPPORTED) throw notSupported(`the role attribute ${UNSUPPORTED[option]}`);
  switch (option) {
    case "superuser":
      return { superuser: isOn };
    case "canlogin":
      return { login: isOn };
    case "createdb":
      return { createDatabase: isOn };
    case "inherit":
      return { noInherit: !isOn || undefined };
    case "connectionlimit":
      return { connectionLimit: connectionLimitOf(nodeAs(value, "Integer")?.ival ?? 0) };
    case "password":
      return { verifier: await verifierOf(text, context) };
    case "validUntil": {
      const instant = parseValue(text ?? "", TIMESTAMPTZ, context.environment);
      return { validUntil: formatValue(instant, TIMESTAMPTZ, DEFAULT_ENVIRONMENT) };
    }
    case "adminmembers":
      throw notSupported("ADMIN in CREATE ROLE");
    default:
      return {};
  }
}

export async function roleOptions(nodes: readonly Node[] | undefined, context: StatementContext): Promise<RoleOptions> {
  const given = new Map<string, Node | undefined>();
  for (const { defname = "", arg, location } of listOf(nodes, "DefElem")) {
    if (given.has(defname)) {
      throw positioned(errorAt(location, SqlState.syntaxError, "conflicting or redundant options"), context.text);
    }
    given.set(defname, arg);
  }
  const attributes: Partial<Role> = {};
  for (const [option, value] of given) Object.assign(attributes, await attributeOf(option, value, context));
  const [groups, members] = ["addroleto", "rolemembers"].map((option) =>
    rolesNamed(itemsOf(given.get(option)), context),
  );
  return { attributes, groups, members };
}
