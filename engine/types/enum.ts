// The types of CREATE TYPE … AS ENUM. A value is its label, so adding a label changes no stored row.
import { SqlError, SqlState } from "../errors.ts";
import { memoize } from "../memoize.ts";
import type { TypeDefinition } from "./definition.ts";
import { quoteIdentifier } from "./string/identifier.ts";
import { PLAIN_TEXT } from "./string/text.ts";
import { type Enumeration, enumerationOf, type SqlType } from "./type.ts";

export function enumName({ schema, name }: Enumeration, qualified = schema !== "public"): string {
  return (qualified ? [schema, name] : [name]).map(quoteIdentifier).join(".");
}

const ordersOf = memoize(({ labels }: Enumeration) => new Map(labels.map(({ label, order }) => [label, order])));

function orderOf(label: string, type: SqlType): number {
  const enumeration = enumerationOf(type) as Enumeration;
  const order = ordersOf(enumeration).get(label);
  if (order !== undefined) return order;
  const message = `invalid input value for enum ${enumName(enumeration)}: "${label}"`;
  throw new SqlError(SqlState.invalidTextRepresentation, message);
}

function checked(label: string, type: SqlType): string {
  orderOf(label, type);
  return label;
}

/** Far above the number of labels that could be put before the first, so that every sum is positive. */
const ORDER_BIAS = 2 ** 20;

/** Each type has OIDs and a name of its own, which the registry takes from its `enumeration`. */
export const ENUM_TYPE: TypeDefinition<"enum"> = {
  ...PLAIN_TEXT,
  name: "enum",
  sqlName: "anyenum",
  oid: 0,
  arrayOid: 0,
  length: 4,
  category: "E",
  parse: checked,
  receive: (bytes, type) => checked(PLAIN_TEXT.receive(bytes), type),
  compare: (a, b, type) => Math.sign(orderOf(a, type) - orderOf(b, type)),
  key(label, type) {
    const view = new DataView(new ArrayBuffer(8));
    view.setFloat64(0, orderOf(label, type) + ORDER_BIAS);
    return new Uint8Array(view.buffer);
  },
};
