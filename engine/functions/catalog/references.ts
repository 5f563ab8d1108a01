// Between names, OIDs and the types that show an OID as a name; and the casts of the catalog's other types.

import { requireClass } from "../../catalog/system/search.ts";
import { needOfType } from "../../catalog/system/shipment.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { readAddress, spellHost } from "../../types/catalog/inet.ts";
import { NAMINGS } from "../../types/registry.ts";
import { REFERENCE_TYPE_NAMES, type ReferenceTypeName } from "../../types/type.ts";
import type { Entry } from "../entry.ts";
import { bigintToOid } from "../number/casts.ts";
import { cast, RELABEL, scalar } from "../scalar.ts";
import { NAMES, STABLE } from "./options.ts";

const TWINS = [
  ["regproc", "regprocedure"],
  ["regoper", "regoperator"],
] as const;

const MALFORMED: readonly SqlState[] = [SqlState.invalidName, SqlState.invalidTextRepresentation];

function same<T>(value: T): T {
  return value;
}

/** A name that is not even well formed is one more that does not exist. Faults in the grammar of a type stay errors. */
function findOrNull(name: ReferenceTypeName, text: string, environment: Environment): number | null {
  if (/^\d+$/.test(text)) return Number(text);
  if (text.trim() === "") return null;
  try {
    return NAMINGS[name].find(text, environment) ?? null;
  } catch (error) {
    if (error instanceof SqlError && MALFORMED.includes(error.code)) return null;
    throw error;
  }
}

function entriesFor(name: ReferenceTypeName): Entry[] {
  return [
    cast("oid", name, "implicit", same, RELABEL),
    cast(name, "oid", "implicit", same, RELABEL),
    ...(["int2", "int4"] as const).map((from) => cast(from, name, "implicit", (oid) => oid >>> 0, { total: true })),
    cast("int8", name, "implicit", bigintToOid),
    cast(name, "int4", "assignment", (oid) => oid | 0, { total: true }),
    cast(name, "int8", "assignment", (oid) => BigInt(oid), RELABEL),
    scalar(`to_${name}`, ["text"], name, (text, { environment }) => findOrNull(name, text, environment), {
      ...STABLE,
      catalog: needOfType(name),
    }),
  ];
}

function withMask(text: string): string {
  const { bytes, bits } = readAddress(text);
  return `${spellHost(bytes)}/${bits}`;
}

export const REFERENCE_FUNCTIONS: readonly Entry[] = [
  ...REFERENCE_TYPE_NAMES.flatMap(entriesFor),
  ...TWINS.flatMap(([a, b]) => [cast(a, b, "implicit", same, RELABEL), cast(b, a, "implicit", same, RELABEL)]),
  ...(["text", "varchar"] as const).map((from) =>
    cast(from, "regclass", "implicit", (text, { environment }) => requireClass(text, environment).oid, NAMES),
  ),
  cast("pg_node_tree", "text", "implicit", same, RELABEL),
  cast("inet", "text", "assignment", withMask),
  cast("inet", "varchar", "assignment", withMask),
  scalar("host", ["inet"], "text", (text) => spellHost(readAddress(text).bytes)),
];
