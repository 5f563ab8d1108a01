// Conversion between UTF-8 and the encodings of one byte a character.
import { SqlError, SqlState } from "../../errors.ts";
import { decodeUtf8, encodeUtf8 } from "../bytes.ts";
import { checkedText, invalidByteSequence, spellBytes } from "./utf8.ts";

/** Postgres's name for one, as `findEncoding` gives it. */
export type Encoding = string;

/** The part of ISO 8859 that LATIN1, LATIN2… each are. */
const LATIN_PARTS = [1, 2, 3, 4, 9, 10, 13, 14, 15];

/** Postgres's names, with the labels that TextDecoder knows them by. */
const LABELS = new Map<string, string>([
  ...LATIN_PARTS.map((part, index) => [`LATIN${index + 1}`, `iso-8859-${part}`] as const),
  ...[5, 6, 7, 8].map((part) => [`ISO_8859_${part}`, `iso-8859-${part}`] as const),
  ...[874, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258].map(
    (page) => [`WIN${page}`, `windows-${page}`] as const,
  ),
  ["WIN866", "ibm866"],
  ["KOI8R", "koi8-r"],
  ["KOI8U", "koi8-u"],
]);

const UNSUPPORTED =
  /^(euc(jp|cn|kr|tw|jis2004)|muleinternal|latin10|iso885916|sjis|shiftjis(2004)?|big5|gbk|uhc|gb18030|johab)$/;

/** Names are compared by their letters and digits alone. */
function simplified(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, "");
}

const NAMES = new Map<string, string>([
  ["utf8", "UTF8"],
  ["unicode", "UTF8"],
  ["sqlascii", "SQL_ASCII"],
  ...[...LABELS].flatMap(([name, label]) => [[simplified(name), name] as const, [simplified(label), name] as const]),
]);

/** Undefined for an unknown name, and for one that `isMissingEncoding`. */
export function findEncoding(name: string): Encoding | undefined {
  return NAMES.get(simplified(name));
}

/** Whether Postgres has it, and Colonnade does not. */
export function isMissingEncoding(name: string): boolean {
  return UNSUPPORTED.test(simplified(name));
}

/** False for UTF8, and for SQL_ASCII, which asks for the server's bytes as they are. */
export function needsConversion(encoding: Encoding): boolean {
  return LABELS.has(encoding);
}

const tables = new Map<string, readonly (string | undefined)[]>();

/** The character of each byte. Web decoders fill gaps, with control and private characters, that Postgres leaves. */
function tableOf(encoding: Encoding): readonly (string | undefined)[] {
  const label = LABELS.get(encoding) ?? "";
  let table = tables.get(label);
  if (table === undefined) {
    const decoder = new TextDecoder(label);
    table = Array.from({ length: 256 }, (_, byte) => {
      if (byte < (label.startsWith("iso") ? 0xa0 : 0x80)) return String.fromCharCode(byte);
      // Streaming keeps some releases of Node from reading windows-1252 as Latin-1.
      const character = decoder.decode(Uint8Array.of(byte), { stream: true });
      return /[\x80-\x9f\ufffd\p{Co}]/u.test(character) ? undefined : character;
    });
    tables.set(label, table);
  }
  return table;
}

function untranslatable(bytes: Uint8Array, from: string, to: string): SqlError {
  const message = `character with byte sequence ${spellBytes(bytes)} in encoding "${from}" has no equivalent in encoding "${to}"`;
  return new SqlError(SqlState.untranslatableCharacter, message);
}

/** The code point of each byte from 128 up, or 0 where there is none. */
export function upperHalfOf(encoding: Encoding): number[] {
  return tableOf(encoding)
    .slice(128)
    .map((character) => character?.charCodeAt(0) ?? 0);
}

/** Checks only that each byte has an equivalent. */
export function toUtf8(bytes: Uint8Array, encoding: Encoding): Uint8Array {
  if (!needsConversion(encoding)) return bytes;
  const table = tableOf(encoding);
  const converted = new Uint8Array(bytes.length * 3);
  let length = 0;
  for (const byte of bytes) {
    const code = byte < 0x80 ? byte : table[byte]?.charCodeAt(0);
    if (code === undefined) throw untranslatable(Uint8Array.of(byte), encoding, "UTF8");
    if (code >= 0x800) converted[length++] = 0xe0 | (code >> 12);
    if (code >= 0x80) converted[length++] = code < 0x800 ? 0xc0 | (code >> 6) : 0x80 | ((code >> 6) & 0x3f);
    converted[length++] = code < 0x80 ? code : 0x80 | (code & 0x3f);
  }
  return converted.subarray(0, length);
}

export function decodeFrom(bytes: Uint8Array, encoding: Encoding): string {
  if (!needsConversion(encoding)) return checkedText(bytes);
  if (bytes.includes(0)) throw invalidByteSequence(Uint8Array.of(0), encoding);
  return decodeUtf8(toUtf8(bytes, encoding));
}

/** With `substitute`, a character that the encoding lacks becomes that byte rather than an error. */
export function encodeTo(text: string, encoding: Encoding, substitute?: number): Uint8Array {
  if (!needsConversion(encoding)) return encodeUtf8(text);
  const table = tableOf(encoding);
  return Uint8Array.from(text, (character) => {
    const byte = character < "\x80" ? character.charCodeAt(0) : table.indexOf(character, 128);
    if (byte >= 0) return byte;
    if (substitute === undefined) throw untranslatable(encodeUtf8(character), "UTF8", encoding);
    return substitute;
  });
}
