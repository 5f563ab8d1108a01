import { requireRole } from "../../catalog/system/search.ts";
import { snapshotOf } from "../../catalog/system/shipment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { PRIVILEGES, readAclItem, spellAclItem, TABLE_PRIVILEGES } from "../../types/catalog/acl.ts";
import { listOf } from "../../types/structured/shape.ts";
import type { SqlArray, SqlRecord } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { scalar } from "../scalar.ts";
import { setReturning } from "../set.ts";
import type { CallContext } from "../signature.ts";
import { NAMES } from "./options.ts";

/** By the letter for a kind of object, what its owner may do, and what everybody may. */
const DEFAULTS: Readonly<Record<string, readonly [owner: string, everybody?: string]>> = {
  c: [""],
  r: [TABLE_PRIVILEGES],
  s: ["rwU"],
  d: ["CTc", "Tc"],
  f: ["X", "X"],
  l: ["U", "U"],
  L: ["rw"],
  n: ["UC"],
  p: ["sA"],
  t: ["C"],
  F: ["U"],
  S: ["U"],
  T: ["U", "U"],
};

function nameOf(role: number, { environment }: CallContext): string {
  return role === 0 ? "" : (snapshotOf(environment).rolesByOid.get(role)?.name ?? String(role));
}

function defaultAcl(kind: string, owner: number, context: CallContext): SqlArray {
  if (!Object.hasOwn(DEFAULTS, kind)) {
    throw new SqlError(SqlState.internalError, `unrecognized object type abbreviation: ${kind}`);
  }
  const grantor = nameOf(owner, context);
  const [own, common = ""] = DEFAULTS[kind];
  const items = [
    { grantee: "", letters: common, grantor },
    { grantee: grantor, letters: own, grantor },
  ];
  return listOf(items.filter(({ letters }) => letters !== "").map(spellAclItem));
}

function* explode({ elements }: SqlArray, { environment }: CallContext): Generator<SqlRecord> {
  const oidOf = (name: string): number => (/^\d*$/.test(name) ? Number(name) : requireRole(name, environment).oid);
  for (const element of elements) {
    if (element === null) throw new SqlError(SqlState.nullValueNotAllowed, "ACL arrays must not contain null values");
    const { grantee, letters, grantor } = readAclItem(element as string);
    for (const [, letter, star] of letters.matchAll(/(\w)(\*?)/g)) {
      yield { fields: [oidOf(grantor), oidOf(grantee), PRIVILEGES[letter], star !== ""] };
    }
  }
}

function makeItem(grantee: number, grantor: number, list: string, grantable: boolean, context: CallContext): string {
  const letters = list.split(",").map((text) => {
    const letter = Object.keys(PRIVILEGES).find((each) => PRIVILEGES[each] === text.trim().toUpperCase());
    if (letter !== undefined) return grantable ? `${letter}*` : letter;
    throw new SqlError(SqlState.invalidParameterValue, `unrecognized privilege type: "${text.trim()}"`);
  });
  return spellAclItem({
    grantee: nameOf(grantee, context),
    letters: letters.join(""),
    grantor: nameOf(grantor, context),
  });
}

export const ACL_FUNCTIONS: readonly Entry[] = [
  scalar("acldefault", ["char", "oid"], "aclitem[]", defaultAcl, NAMES),
  scalar("makeaclitem", ["oid", "oid", "text", "bool"], "aclitem", makeItem, NAMES),
  setReturning("aclexplode", ["aclitem[]"], "record", explode, {
    catalog: "names",
    argumentNames: ["acl"],
    outputs: [
      { name: "grantor", type: "oid" },
      { name: "grantee", type: "oid" },
      { name: "privilege_type", type: "text" },
      { name: "is_grantable", type: "bool" },
    ],
  }),
];
