// Bytes and integers spelled as text.
import { SqlError, SqlState } from "../../errors.ts";
import { fromEscaped, fromHex, toEscaped, toHex } from "../../types/string/bytea.ts";
import { checkValueSize } from "../../types/string/utf8.ts";
import { scalar } from "../scalar.ts";
import { toLatin1 } from "./latin1.ts";

interface Codec {
  /** The least that the text grows by. */
  readonly expansion: number;
  encode(bytes: Uint8Array): string;
  decode(text: string): Uint8Array;
}

const BASE64_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

function invalid(message: string, hint?: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message, { hint });
}

/** Lines have 76 characters. */
function toBase64(bytes: Uint8Array): string {
  return btoa(toLatin1(bytes)).replace(/.{75}[^=]/g, "$&\n");
}

/** Like Postgres, goes on after padding, and then reads every later group as equally short. */
function fromBase64(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  let length = 0;
  let group = 0;
  let digits = 0;
  let bytesPerGroup = 3;
  for (const symbol of text.replace(/[ \t\n\r]/g, "")) {
    if (symbol === "=" && bytesPerGroup === 3) {
      if (digits < 2) throw invalid('unexpected "=" while decoding base64 sequence');
      bytesPerGroup = digits - 1;
    }
    const digit = symbol === "=" ? 0 : BASE64_DIGITS.indexOf(symbol);
    if (digit < 0) throw invalid(`invalid symbol "${symbol}" found while decoding base64 sequence`);
    group = (group << 6) | digit;
    digits = (digits + 1) % 4;
    if (digits === 0) for (let i = 0; i < bytesPerGroup; i++) bytes[length++] = group >> (16 - 8 * i);
  }
  if (digits === 0) return bytes.subarray(0, length);
  throw invalid(
    "invalid base64 end sequence",
    "Input data is missing padding, is truncated, or is otherwise corrupted.",
  );
}

const CODECS = new Map<string, Codec>([
  ["base64", { expansion: 4 / 3, encode: toBase64, decode: fromBase64 }],
  ["hex", { expansion: 2, encode: toHex, decode: fromHex }],
  [
    "escape",
    { expansion: 1, encode: (bytes) => toEscaped(bytes, (byte) => byte > 0 && byte < 0x80), decode: fromEscaped },
  ],
]);

function codecOf(name: string): Codec {
  const codec = CODECS.get(name.toLowerCase());
  if (codec === undefined) throw invalid(`unrecognized encoding: "${name}"`);
  return codec;
}

function encode(bytes: Uint8Array, name: string): string {
  const codec = codecOf(name);
  checkValueSize(bytes.length * codec.expansion);
  return codec.encode(bytes);
}

export const ENCODE_FUNCTIONS = [
  scalar("encode", ["bytea", "text"], "text", encode),
  scalar("decode", ["text", "text"], "bytea", (text, name) => codecOf(name).decode(text)),
  ...Object.entries({ to_bin: 2, to_oct: 8, to_hex: 16 }).flatMap(([name, radix]) => [
    scalar(name, ["int4"], "text", (value) => (value >>> 0).toString(radix), { total: true }),
    scalar(name, ["int8"], "text", (value) => BigInt.asUintN(64, value).toString(radix), { total: true }),
  ]),
];
