import { Lane } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { compareBytes, decodeUtf8, encodeUtf8 } from "../bytes.ts";
import type { TypeDefinition } from "../definition.ts";
import { PLAIN_TEXT } from "../string/text.ts";
import { checkedText } from "../string/utf8.ts";
import { formatJsonb, jsonbKey, parseJsonb } from "./jsonb.ts";
import { type JsonBuilder, parseJson } from "./parser.ts";

const discard = (): null => null;
const NOTHING: JsonBuilder<null> = { string: discard, literal: discard, array: discard, object: discard };

/** The first byte of jsonb's binary form; the text form follows. */
const JSONB_VERSION = 1;

function checkedJson(text: string): string {
  parseJson(text, NOTHING, false);
  return text;
}

const JSON_TYPE: TypeDefinition<"json"> = {
  ...PLAIN_TEXT,
  name: "json",
  sqlName: "json",
  oid: 114,
  arrayOid: 199,
  category: "U",
  parse: checkedJson,
  receive: (bytes) => checkedJson(checkedText(bytes)),
};

const JSONB_TYPE: TypeDefinition<"jsonb"> = {
  name: "jsonb",
  sqlName: "jsonb",
  oid: 3802,
  arrayOid: 3807,
  length: -1,
  category: "U",
  lane: Lane.bytes,
  // Stored as its text form, so that output is a copy and one kernel extracts from json and jsonb alike.
  stored: {
    encode: ({ root }) => encodeUtf8(formatJsonb(root)),
    decode: (bytes) => parseJsonb(decodeUtf8(bytes)),
  },
  parse: parseJsonb,
  format: ({ root }) => formatJsonb(root),
  receive(bytes) {
    if (bytes[0] === JSONB_VERSION) return parseJsonb(checkedText(bytes.subarray(1)));
    throw new SqlError(SqlState.invalidBinaryRepresentation, `unsupported jsonb version number ${bytes[0] ?? 0}`);
  },
  send: ({ root }) => encodeUtf8(String.fromCharCode(JSONB_VERSION) + formatJsonb(root)),
  compare: (a, b) => compareBytes(jsonbKey(a), jsonbKey(b)),
  key: jsonbKey,
};

export const JSON_TYPES: readonly TypeDefinition[] = [JSON_TYPE, JSONB_TYPE];
