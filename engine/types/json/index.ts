import { Lane } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { JSON_DEPTH_MAX } from "../../limits.ts";
import { compareBytes, decodeUtf8, encodeUtf8 } from "../bytes.ts";
import type { TypeDefinition } from "../definition.ts";
import { PLAIN_TEXT } from "../string/text.ts";
import { checkedText, checkValueSize } from "../string/utf8.ts";
import { formatJsonb, jsonbKey, parseJsonb } from "./jsonb.ts";
import { type JsonBuilder, parseJson } from "./parser.ts";
import { parsePath } from "./path/parser.ts";
import { printPath } from "./path/print.ts";

const discard = (): null => null;
const NOTHING: JsonBuilder<null> = { string: discard, literal: discard, array: discard, object: discard };

/** The first byte of the binary forms of jsonb and jsonpath; the text form follows. */
const VERSION = 1;

function sendVersioned(text: string): Uint8Array {
  return encodeUtf8(String.fromCharCode(VERSION) + text);
}

function receiveVersioned(bytes: Uint8Array, typeName: string): string {
  if (bytes[0] === VERSION) return checkedText(bytes.subarray(1));
  throw new SqlError(SqlState.invalidBinaryRepresentation, `unsupported ${typeName} version number ${bytes[0] ?? 0}`);
}

function encodeChecked(text: string): Uint8Array {
  checkValueSize(text.length);
  return encodeUtf8(text);
}

function canonicalPath(text: string): string {
  return printPath(parsePath(text));
}

/** The native parser is quicker, but knows no depth limit and words its errors differently. */
function isShallowJson(text: string): boolean {
  try {
    return text.length <= 2 * JSON_DEPTH_MAX && JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

function checkedJson(text: string): string {
  if (!isShallowJson(text)) parseJson(text, NOTHING, false);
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
    encode: ({ root }) => encodeChecked(formatJsonb(root)),
    decode: (bytes) => parseJsonb(decodeUtf8(bytes)),
  },
  parse: parseJsonb,
  format: ({ root }) => formatJsonb(root),
  receive: (bytes) => parseJsonb(receiveVersioned(bytes, "jsonb")),
  send: ({ root }) => sendVersioned(formatJsonb(root)),
  compare: (a, b) => compareBytes(jsonbKey(a), jsonbKey(b)),
  key: jsonbKey,
};

const JSONPATH_TYPE: TypeDefinition<"jsonpath"> = {
  ...PLAIN_TEXT,
  name: "jsonpath",
  sqlName: "jsonpath",
  oid: 4072,
  arrayOid: 4073,
  category: "U",
  parse: canonicalPath,
  receive: (bytes) => canonicalPath(receiveVersioned(bytes, "jsonpath")),
  send: sendVersioned,
};

export const JSON_TYPES: readonly TypeDefinition[] = [JSON_TYPE, JSONB_TYPE, JSONPATH_TYPE];
