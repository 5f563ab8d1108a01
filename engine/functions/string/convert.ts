// Conversion between UTF-8 and the encodings of one byte a character.
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { characterCount } from "../../types/string/characters.ts";
import { checkedText, invalidByteSequence, spellBytes } from "../../types/string/utf8.ts";
import { scalar } from "../scalar.ts";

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

function encodingOf(name: string, role: string): string {
  const encoding = NAMES.get(simplified(name));
  if (encoding !== undefined) return encoding;
  if (UNSUPPORTED.test(simplified(name))) throw notSupported(`encoding "${name}"`);
  throw new SqlError(SqlState.invalidParameterValue, `invalid ${role}encoding name "${name}"`);
}

const tables = new Map<string, readonly (string | undefined)[]>();

/** The character of each byte. Web decoders fill gaps, with control and private characters, that Postgres leaves. */
function tableOf(label: string): readonly (string | undefined)[] {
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

function decodeFrom(bytes: Uint8Array, encoding: string): string {
  const label = LABELS.get(encoding);
  if (label === undefined) return checkedText(bytes);
  const table = tableOf(label);
  let text = "";
  for (const byte of bytes) {
    if (byte === 0) throw invalidByteSequence(Uint8Array.of(byte), encoding);
    if (table[byte] === undefined) throw untranslatable(Uint8Array.of(byte), encoding, "UTF8");
    text += table[byte];
  }
  return text;
}

function encodeTo(text: string, encoding: string): Uint8Array {
  const label = LABELS.get(encoding);
  if (label === undefined) return encodeUtf8(text);
  const table = tableOf(label);
  return Uint8Array.from(text, (character) => {
    const byte = table.indexOf(character);
    if (byte < 0) throw untranslatable(encodeUtf8(character), "UTF8", encoding);
    return byte;
  });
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
