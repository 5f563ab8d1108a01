// aclitem, held as its text form: `grantee=privileges/grantor`.
import { SqlError, SqlState } from "../../errors.ts";
import type { TypeDefinition } from "../definition.ts";
import { compareText } from "../string/characters.ts";
import { PLAIN_TEXT } from "../string/text.ts";

/** Each privilege by its letter, in the order that they are written. */
export const PRIVILEGES: Readonly<Record<string, string>> = {
  a: "INSERT",
  r: "SELECT",
  w: "UPDATE",
  d: "DELETE",
  D: "TRUNCATE",
  x: "REFERENCES",
  t: "TRIGGER",
  X: "EXECUTE",
  U: "USAGE",
  C: "CREATE",
  T: "TEMPORARY",
  c: "CONNECT",
  s: "SET",
  A: "ALTER SYSTEM",
  m: "MAINTAIN",
};

export const TABLE_PRIVILEGES = "arwdDxtm";

export interface AclItem {
  /** Empty for everybody. */
  readonly grantee: string;
  /** A star after a letter allows granting that privilege. */
  readonly letters: string;
  readonly grantor: string;
}

const NAME = String.raw`"(?:[^"]|"")*"|[^\s"=/]*`;
const ITEM = new RegExp(String.raw`^\s*(${NAME})=((?:[${Object.keys(PRIVILEGES).join("")}]\*?)*)/(${NAME})\s*$`);

export function readAclItem(text: string): AclItem {
  const [, grantee, letters, grantor] = ITEM.exec(text) ?? [];
  if (!grantor)
    throw new SqlError(SqlState.invalidTextRepresentation, `invalid input syntax for type aclitem: "${text}"`);
  const unquote = (name: string): string => (name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name);
  return { grantee: unquote(grantee), letters, grantor: unquote(grantor) };
}

export function spellAclItem({ grantee, letters, grantor }: AclItem): string {
  const quote = (name: string): string => (/^\w*$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`);
  const ordered = Object.keys(PRIVILEGES).map((letter) =>
    [`${letter}*`, letter].find((each) => letters.includes(each)),
  );
  return `${quote(grantee)}=${ordered.join("")}/${quote(grantor)}`;
}

function noBinaryForm(direction: string): never {
  throw new SqlError(SqlState.undefinedFunction, `no binary ${direction} function available for type aclitem`);
}

export const ACLITEM_TYPE: TypeDefinition<"aclitem"> = {
  ...PLAIN_TEXT,
  name: "aclitem",
  sqlName: "aclitem",
  oid: 1033,
  arrayOid: 1034,
  length: 16,
  category: "U",
  parse: (text) => spellAclItem(readAclItem(text)),
  receive: () => noBinaryForm("input"),
  send: () => noBinaryForm("output"),
  compare: compareText,
};
