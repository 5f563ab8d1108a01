// Values as a client sends and takes them: the text in them is in its encoding, in the binary form too.
import type { Environment } from "../environment.ts";
import { ARRAY_DIMENSIONS_MAX } from "../limits.ts";
import { ByteReader, ByteWriter } from "./byte-stream.ts";
import { decodeUtf8 } from "./bytes.ts";
import { definitionOf } from "./registry.ts";
import { type Encoding, encodeTo, needsConversion, toUtf8 } from "./string/encodings.ts";
import type { SqlType } from "./type.ts";
import type { Datum } from "./value.ts";

type Recode = (bytes: Uint8Array) => Uint8Array;

export function clientEncodingOf({ settings }: Pick<Environment, "settings">): Encoding {
  return settings.client_encoding ?? "UTF8";
}

/** Whether the binary form is text, but for a first byte that is the same in every encoding. */
export function isTextual(type: SqlType): boolean {
  return definitionOf(type).category === "S" || ["enum", "json", "jsonb", "jsonpath", "unknown"].includes(type.name);
}

function holdsText(type: SqlType): boolean {
  if (type.name === "array") return holdsText(type.element);
  return type.name === "record" ? type.fields.some((field) => holdsText(field.type)) : isTextual(type);
}

/** What is malformed in more than its lengths stays so, for the type's `receive` to report. */
function recoded(bytes: Uint8Array, type: SqlType, recode: Recode): Uint8Array {
  if (!holdsText(type)) return bytes;
  if (type.name !== "array" && type.name !== "record") return recode(bytes);
  const [input, out] = [new ByteReader(bytes), new ByteWriter()];
  const copyWords = (count: number): void => {
    for (let left = count; left > 0; left--) out.int32(input.int32());
  };
  const count = input.int32();
  if (type.name === "array" ? count < 0 || count > ARRAY_DIMENSIONS_MAX : count !== type.fields.length) return bytes;
  out.int32(count);
  if (type.name === "array") copyWords(2 + 2 * count);
  for (let index = 0; type.name === "array" ? !input.isAtEnd : index < count; index++) {
    if (type.name === "record") copyWords(1);
    const member = input.counted();
    out.counted(member && recoded(member, type.name === "array" ? type.element : type.fields[index].type, recode));
  }
  input.finish();
  return out.result;
}

export function sendValue(value: Datum, type: SqlType, encoding: Encoding): Uint8Array {
  const bytes = definitionOf(type).send(value, type);
  return needsConversion(encoding) ? recoded(bytes, type, (text) => encodeTo(decodeUtf8(text), encoding)) : bytes;
}

/** The value may keep a view of `bytes`. */
export function receiveValue(bytes: Uint8Array, type: SqlType, encoding: Encoding): Datum {
  const converted = needsConversion(encoding) ? recoded(bytes, type, (text) => toUtf8(text, encoding)) : bytes;
  return definitionOf(type).receive(converted, type);
}
