import { Lane } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { DECLARED_CHARACTERS_MAX, NAME_BYTES_MAX } from "../../limits.ts";
import { exactly } from "../binary.ts";
import { decodeUtf8, encodeUtf8 } from "../bytes.ts";
import type { TypeDefinition } from "../definition.ts";
import { MODIFIER_OFFSET } from "../type.ts";
import { octalEscape } from "./bytea.ts";
import { characterCount, compareText, skipCharacters, withoutTrailingSpaces } from "./characters.ts";
import { checkedText } from "./utf8.ts";

/** What the types whose values are their own text form share. */
export const PLAIN_TEXT = {
  length: -1,
  lane: Lane.bytes,
  stored: { encode: encodeUtf8, decode: decodeUtf8 },
  parse: (text: string) => text,
  format: (value: string) => value,
  receive: checkedText,
  send: encodeUtf8,
} as const;

const STRING = { ...PLAIN_TEXT, category: "S", compare: compareText } as const;

function lengthModifier(shortName: string, sqlName: string, padded: boolean): TypeDefinition<"varchar">["modifier"] {
  const invalid = (message: string): SqlError => new SqlError(SqlState.invalidParameterValue, message);
  const spell = (modifier: number): string => `${sqlName}(${modifier - MODIFIER_OFFSET})`;
  return {
    read(parameters) {
      if (parameters.length !== 1) throw invalid("invalid type modifier");
      if (parameters[0] < 1) throw invalid(`length for type ${shortName} must be at least 1`);
      if (parameters[0] > DECLARED_CHARACTERS_MAX) {
        throw invalid(`length for type ${shortName} cannot exceed ${DECLARED_CHARACTERS_MAX}`);
      }
      return parameters[0] + MODIFIER_OFFSET;
    },
    spell,
    apply(value, modifier, explicit) {
      const length = modifier - MODIFIER_OFFSET;
      const end = skipCharacters(value, length);
      if (end === value.length) return padded ? value + " ".repeat(length - characterCount(value)) : value;
      if (explicit || withoutTrailingSpaces(value).length <= end) return value.slice(0, end);
      throw new SqlError(SqlState.stringDataRightTruncation, `value too long for type ${spell(modifier)}`);
    },
  };
}

/** Cuts at the end of the last character that fits. */
export function toName(text: string): string {
  // A UTF-16 unit takes at most three bytes.
  if (text.length * 3 <= NAME_BYTES_MAX) return text;
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(NAME_BYTES_MAX)).read);
}

/** A "char" is one byte. It is held as its text form: empty for zero, and an octal escape beyond ASCII. */
export function charOfByte(byte: number): string {
  if (byte === 0) return "";
  return byte < 0x80 ? String.fromCharCode(byte) : octalEscape(byte);
}

export function byteOfChar(text: string): number {
  if (text.length <= 1 && text < "\x80") return text.charCodeAt(0) || 0;
  if (/^\\[0-7]{3}$/.test(text)) return Number.parseInt(text.slice(1), 8) & 0xff;
  return encodeUtf8(text.slice(0, 2))[0] ?? 0;
}

const TEXT_TYPE: TypeDefinition<"text"> = {
  ...STRING,
  name: "text",
  sqlName: "text",
  oid: 25,
  arrayOid: 1009,
  preferred: true,
};

const VARCHAR_TYPE: TypeDefinition<"varchar"> = {
  ...STRING,
  name: "varchar",
  sqlName: "character varying",
  oid: 1043,
  arrayOid: 1015,
  modifier: lengthModifier("varchar", "character varying", false),
};

const BPCHAR_TYPE: TypeDefinition<"bpchar"> = {
  ...STRING,
  name: "bpchar",
  sqlName: "character",
  oid: 1042,
  arrayOid: 1014,
  compare: (a, b) => compareText(withoutTrailingSpaces(a), withoutTrailingSpaces(b)),
  key: (value) => encodeUtf8(withoutTrailingSpaces(value)),
  modifier: lengthModifier("char", "character", true),
};

const NAME_TYPE: TypeDefinition<"name"> = {
  ...STRING,
  name: "name",
  sqlName: "name",
  oid: 19,
  arrayOid: 1003,
  length: NAME_BYTES_MAX + 1,
  parse: toName,
  receive(bytes) {
    const name = checkedText(bytes);
    if (bytes.length <= NAME_BYTES_MAX) return name;
    const detail = `Identifier must be less than ${NAME_BYTES_MAX + 1} characters.`;
    throw new SqlError(SqlState.nameTooLong, "identifier too long", { detail });
  },
};

const CHAR_TYPE: TypeDefinition<"char"> = {
  ...PLAIN_TEXT,
  name: "char",
  sqlName: '"char"',
  oid: 18,
  arrayOid: 1002,
  length: 1,
  category: "Z",
  stored: { encode: (value) => Uint8Array.of(byteOfChar(value)), decode: ([byte]) => charOfByte(byte) },
  parse: (text) => charOfByte(byteOfChar(text)),
  receive: (bytes) => charOfByte(exactly(1, bytes).getUint8(0)),
  send: (value) => Uint8Array.of(byteOfChar(value)),
  compare: (a, b) => byteOfChar(a) - byteOfChar(b),
};

const UNKNOWN_TYPE: TypeDefinition<"unknown"> = {
  ...STRING,
  name: "unknown",
  sqlName: "unknown",
  oid: 705,
  arrayOid: 0,
  length: -2,
  category: "X",
};

const VOID_TYPE: TypeDefinition<"void"> = {
  ...PLAIN_TEXT,
  name: "void",
  sqlName: "void",
  oid: 2278,
  arrayOid: 0,
  length: 4,
  category: "P",
  parse: () => "",
  receive: () => "",
};

export const TEXT_TYPES = [TEXT_TYPE, VARCHAR_TYPE, BPCHAR_TYPE, NAME_TYPE, CHAR_TYPE, UNKNOWN_TYPE, VOID_TYPE];
