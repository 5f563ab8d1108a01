import { Lane } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { ByteReader, ByteWriter } from "../byte-stream.ts";
import type { TypeDefinition } from "../definition.ts";
import { isSpace } from "../string/characters.ts";
import type { RecordType, SqlType } from "../type.ts";
import type { SqlRecord, Value } from "../value.ts";
import { type LookUp, Member } from "./member.ts";

const NEEDS_QUOTES = /^$|["\\(), \t-\r]/;

function spellField(text: string): string {
  return NEEDS_QUOTES.test(text) ? `"${text.replace(/["\\]/g, "$&$&")}"` : text;
}

/** The texts of a literal's `count` fields. */
function readFields(text: string, count: number): (string | null)[] {
  function fail(detail: string): never {
    throw new SqlError(SqlState.invalidTextRepresentation, `malformed record literal: "${text}"`, { detail });
  }
  let at = 0;
  const next = (): string => text[at++] ?? fail("Unexpected end of input.");
  const atSeparator = (): boolean => text[at] === "," || text[at] === ")";
  const readField = (): string => {
    let field = "";
    for (let quoted = false; quoted || !atSeparator(); ) {
      const character = next();
      if (character === "\\" || (character === '"' && quoted && text[at] === '"')) field += next();
      else if (character === '"') quoted = !quoted;
      else field += character;
    }
    return field;
  };

  while (isSpace(text[at])) at++;
  if (text[at++] !== "(") fail("Missing left parenthesis.");
  const fields = Array.from({ length: count }, (_, index) => {
    if (index > 0 && next() !== ",") fail("Too few columns.");
    return atSeparator() ? null : readField();
  });
  if (next() !== ")") fail("Too many columns.");
  while (isSpace(text[at])) at++;
  return at === text.length ? fields : fail("Junk after right parenthesis.");
}

function checkKnown(members: readonly Member[]): void {
  if (members.length > 0) return;
  throw new SqlError(SqlState.featureNotSupported, "input of anonymous composite types is not implemented");
}

function receiveRecord(input: ByteReader, members: readonly Member[]): SqlRecord {
  checkKnown(members);
  const mismatch = (message: string): SqlError => new SqlError(SqlState.datatypeMismatch, message);
  const count = input.int32();
  if (count !== members.length) throw mismatch(`wrong number of columns: ${count}, expected ${members.length}`);
  const fields = members.map((member, index) => {
    const oid = input.int32();
    if (oid === member.oid) return member.receive(input);
    throw mismatch(`binary data has type ${oid} instead of expected ${member.oid} in record column ${index + 1}`);
  });
  input.finish();
  return { fields };
}

export function recordType(lookUp: LookUp): TypeDefinition<"record"> {
  const membersOf = (type: SqlType): Member[] =>
    (type as RecordType).fields.map((field) => new Member(field.type, lookUp));
  const written = (method: "store" | "writeKey") => (record: SqlRecord, type: SqlType) => {
    const out = new ByteWriter();
    for (const [index, member] of membersOf(type).entries()) member[method](record.fields[index], out);
    return out.result;
  };
  return {
    name: "record",
    sqlName: "record",
    oid: 2249,
    arrayOid: 2287,
    length: -1,
    category: "P",
    lane: Lane.bytes,
    stored: {
      encode: written("store"),
      decode(bytes, type) {
        const input = new ByteReader(bytes);
        return { fields: membersOf(type).map((member) => member.load(input)) };
      },
    },
    parse(text, type, environment) {
      const members = membersOf(type);
      checkKnown(members);
      const parseField = (field: string | null, index: number): Value =>
        field === null ? null : members[index].definition.parse(field, members[index].type, environment);
      return { fields: readFields(text, members.length).map(parseField) };
    },
    format({ fields }, type, environment) {
      const texts = membersOf(type).map((member, index) => {
        const value = fields[index];
        return value === null ? "" : spellField(member.definition.format(value, member.type, environment));
      });
      return `(${texts.join(",")})`;
    },
    receive: (bytes, type) => receiveRecord(new ByteReader(bytes), membersOf(type)),
    send({ fields }, type) {
      const out = new ByteWriter();
      out.int32(fields.length);
      for (const [index, member] of membersOf(type).entries()) {
        out.int32(member.oid);
        member.send(fields[index], out);
      }
      return out.result;
    },
    compare: (a, b, type) =>
      membersOf(type).reduce((order, member, index) => order || member.compare(a.fields[index], b.fields[index]), 0),
    key: written("writeKey"),
  };
}
