// The types that the catalog's columns and functions need.
import { Lane } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { exactly, written } from "../binary.ts";
import { compareBytes } from "../bytes.ts";
import type { TypeDefinition } from "../definition.ts";
import { compareText } from "../string/characters.ts";
import { PLAIN_TEXT } from "../string/text.ts";
import { REFERENCE_TYPE_NAMES, type ReferenceTypeName } from "../type.ts";
import { ACLITEM_TYPE } from "./acl.ts";
import { INET_TYPE } from "./inet.ts";
import { type Naming, referenceType } from "./references.ts";

/** Only the server makes values of these. A pg_node_tree holds SQL text here. */
const INTERNAL_TYPES = [
  ["pg_node_tree", 194],
  ["pg_ndistinct", 3361],
  ["pg_dependencies", 3402],
  ["pg_mcv_list", 5017],
] as const;

function internalType([name, oid]: (typeof INTERNAL_TYPES)[number]): TypeDefinition {
  const refuse = (): never => {
    throw new SqlError(SqlState.featureNotSupported, `cannot accept a value of type ${name}`);
  };
  const own = { name, sqlName: name, oid, arrayOid: 0, category: "Z", parse: refuse, receive: refuse } as const;
  return { ...PLAIN_TEXT, ...own, compare: name === "pg_node_tree" ? compareText : undefined };
}

const LSN_TYPE: TypeDefinition<"pg_lsn"> = {
  name: "pg_lsn",
  sqlName: "pg_lsn",
  oid: 3220,
  arrayOid: 3221,
  length: 8,
  category: "U",
  lane: Lane.bytes,
  stored: { encode: (bytes) => bytes, decode: (bytes) => bytes.slice() },
  parse(text) {
    if (!/^[\da-f]{1,8}\/[\da-f]{1,8}$/i.test(text)) {
      throw new SqlError(SqlState.invalidTextRepresentation, `invalid input syntax for type pg_lsn: "${text}"`);
    }
    const [high, low] = text.split("/").map((half) => BigInt(`0x${half}`));
    return written(8, (view) => view.setBigUint64(0, (high << 32n) | low));
  },
  format: (bytes) => [0, 4].map((at) => exactly(8, bytes).getUint32(at).toString(16).toUpperCase()).join("/"),
  receive: (bytes) => written(8, (view) => view.setBigUint64(0, exactly(8, bytes).getBigUint64(0))),
  send: (bytes) => bytes,
  compare: compareBytes,
};

/** `oid` is the definition of that type. */
export function catalogTypes(oid: TypeDefinition, namings: Record<ReferenceTypeName, Naming>): TypeDefinition[] {
  return [
    ...REFERENCE_TYPE_NAMES.map((name) => referenceType(name, namings[name], oid)),
    { ...oid, name: "xid", sqlName: "xid", oid: 28, arrayOid: 1011, category: "U", preferred: false },
    ...INTERNAL_TYPES.map(internalType),
    ACLITEM_TYPE,
    INET_TYPE,
    LSN_TYPE,
  ];
}
