import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { characterCount } from "../../types/string/characters.ts";
import { decodeFrom, type Encoding, encodeTo, findEncoding, isMissingEncoding } from "../../types/string/encodings.ts";
import { checkedText } from "../../types/string/utf8.ts";
import { scalar } from "../scalar.ts";

function encodingOf(name: string, role: string): Encoding {
  const encoding = findEncoding(name);
  if (encoding !== undefined) return encoding;
  if (isMissingEncoding(name)) throw notSupported(`encoding "${name}"`);
  throw new SqlError(SqlState.invalidParameterValue, `invalid ${role}encoding name "${name}"`);
}

function convert(bytes: Uint8Array, fromName: string, toName: string): Uint8Array {
  const from = encodingOf(fromName, "source ");
  const to = encodingOf(toName, "destination ");
  // SQL_ASCII stands for no conversion, though the bytes must be valid in the other encoding.
  const text = decodeFrom(bytes, from === "SQL_ASCII" ? to : from);
  return from === "SQL_ASCII" || to === "SQL_ASCII" ? bytes : encodeTo(text, to);
}

function lengthIn(bytes: Uint8Array, name: string): number {
  return encodingOf(name, "") === "UTF8" ? characterCount(checkedText(bytes)) : bytes.length;
}

function toAscii(): never {
  throw notSupported("encoding conversion from UTF8 to ASCII");
}

export const CONVERT_FUNCTIONS = [
  // Postgres refuses this too in a UTF-8 database.
  scalar("to_ascii", ["text"], "text", toAscii),
  scalar("convert_from", ["bytea", "name"], "text", (bytes, name) => decodeFrom(bytes, encodingOf(name, "source "))),
  scalar("convert_to", ["text", "name"], "bytea", (text, name) => encodeTo(text, encodingOf(name, "destination "))),
  scalar("convert", ["bytea", "name", "name"], "bytea", convert),
  scalar("length", ["bytea", "name"], "int4", lengthIn),
];
