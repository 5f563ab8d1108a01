import { SqlError, SqlState } from "../../errors.ts";
import { exactly } from "../binary.ts";
import type { TypeDefinition } from "../definition.ts";
import { fromHex, RAW_BYTES, toHex } from "./bytea.ts";

export const UUID_BYTES = 16;

/** A hyphen may follow any group of four digits but the last. */
const DIGITS = /^(?:[0-9a-f]{4}-?){7}[0-9a-f]{4}$/i;

export const UUID_TYPE: TypeDefinition<"uuid"> = {
  ...RAW_BYTES,
  name: "uuid",
  sqlName: "uuid",
  oid: 2950,
  arrayOid: 2951,
  length: UUID_BYTES,
  parse(text) {
    const digits = text.startsWith("{") && text.endsWith("}") ? text.slice(1, -1) : text;
    if (DIGITS.test(digits)) return fromHex(digits.replaceAll("-", ""));
    throw new SqlError(SqlState.invalidTextRepresentation, `invalid input syntax for type uuid: "${text}"`);
  },
  format: (value) => toHex(value).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"),
  receive(bytes) {
    exactly(UUID_BYTES, bytes);
    return RAW_BYTES.receive(bytes);
  },
};
