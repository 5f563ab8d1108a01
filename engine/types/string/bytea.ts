import { Lane } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { compareBytes, decodeUtf8, encodeUtf8 } from "../bytes.ts";
import type { TypeDefinition } from "../definition.ts";
import { characterAt } from "./characters.ts";

const HEX_DIGITS = encodeUtf8("0123456789abcdef");
const BACKSLASH = 0x5c;

export function toHex(bytes: Uint8Array): string {
  const digits = new Uint8Array(bytes.length * 2);
  for (let i = 0; i < bytes.length; i++) {
    digits[i * 2] = HEX_DIGITS[bytes[i] >> 4];
    digits[i * 2 + 1] = HEX_DIGITS[bytes[i] & 15];
  }
  return decodeUtf8(digits);
}

function hexDigitAt(text: string, at: number): number {
  const digit = Number.parseInt(text[at], 16);
  if (!Number.isNaN(digit)) return digit;
  throw new SqlError(SqlState.invalidParameterValue, `invalid hexadecimal digit: "${characterAt(text, at)}"`);
}

/** White space may stand between pairs of digits. */
export function fromHex(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length >> 1);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    if (" \n\t\r".includes(text[at])) continue;
    const high = hexDigitAt(text, at++);
    if (at === text.length) {
      throw new SqlError(SqlState.invalidParameterValue, "invalid hexadecimal data: odd number of digits");
    }
    bytes[length++] = high * 16 + hexDigitAt(text, at);
  }
  return bytes.subarray(0, length);
}

export function octalEscape(byte: number): string {
  return `\\${byte.toString(8).padStart(3, "0")}`;
}

/** Doubles backslashes, and spells in octal every byte that is not `plain`. */
export function toEscaped(bytes: Uint8Array, plain: (byte: number) => boolean): string {
  let text = "";
  for (const byte of bytes) {
    if (byte === BACKSLASH) text += "\\\\";
    else text += plain(byte) ? String.fromCharCode(byte) : octalEscape(byte);
  }
  return text;
}

export function fromEscaped(text: string): Uint8Array {
  const bytes = encodeUtf8(text);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] !== BACKSLASH || bytes[++at] === BACKSLASH) {
      bytes[length++] = bytes[at];
      continue;
    }
    const digits = String.fromCharCode(...bytes.subarray(at, at + 3));
    if (!/^[0-3][0-7]{2}$/.test(digits)) {
      throw new SqlError(SqlState.invalidTextRepresentation, "invalid input syntax for type bytea");
    }
    bytes[length++] = Number.parseInt(digits, 8);
    at += 2;
  }
  return bytes.subarray(0, length);
}

/** Not `slice`, which on a Node buffer makes a view. */
function copyOf(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes);
}

/** What the types whose values are plain bytes share. */
export const RAW_BYTES = {
  category: "U",
  lane: Lane.bytes,
  stored: { encode: (value: Uint8Array) => value, decode: copyOf },
  receive: copyOf,
  send: (value: Uint8Array) => value,
  compare: compareBytes,
} as const;

export const BYTEA_TYPE: TypeDefinition<"bytea"> = {
  ...RAW_BYTES,
  name: "bytea",
  sqlName: "bytea",
  oid: 17,
  arrayOid: 1001,
  length: -1,
  parse: (text) => (text.startsWith("\\x") ? fromHex(text.slice(2)) : fromEscaped(text)),
  format: (value, _type, { settings }) =>
    settings.bytea_output === "escape" ? toEscaped(value, (byte) => byte >= 0x20 && byte < 0x7f) : `\\x${toHex(value)}`,
};
