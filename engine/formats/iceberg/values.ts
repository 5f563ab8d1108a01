// Single values, from the three forms that Iceberg's metadata has them in: Avro, bytes and JSON.
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { toJson } from "../../functions/json/to-json.ts";
import { decodeUtf8, viewOf } from "../../types/bytes.ts";
import { UNIX_DAYS_2000 } from "../../types/datetime/calendar.ts";
import { checkedDate, checkedTimestamp, floorTo, timestampOf, UNIX_EPOCH } from "../../types/datetime/timestamp.ts";
import { parseJsonb, quoteJson } from "../../types/json/jsonb.ts";
import { parseValue } from "../../types/registry.ts";
import { toHex } from "../../types/string/bytea.ts";
import { numericShape } from "../../types/type.ts";
import type { Datum, Value } from "../../types/value.ts";
import { asAny, asBinary, asBoolean, asInt, asListOf, asLong, asText, Members, type Plain } from "../members.ts";
import { check } from "../parquet/faults.ts";
import { type IcebergType, sqlTypeOf } from "./schema.ts";

const UUID_BYTES = 16;
const DECIMAL_BYTES_MAX = 17;

export function hasNanoseconds(type: IcebergType): boolean {
  return type.kind === "primitive" && type.name.endsWith("_ns");
}

function datumOf(stored: Plain, type: IcebergType): Datum | undefined {
  const sqlType = sqlTypeOf(type);
  const [long, bytes] = [asLong(stored), asBinary(stored)];
  switch (sqlType.name) {
    case "bool":
      return asBoolean(stored);
    case "int4":
      return asInt(stored);
    case "int8":
    case "time":
      return long;
    case "float4":
    case "float8":
      return typeof stored === "number" ? stored : undefined;
    case "date":
      return long === undefined ? undefined : checkedDate(Number(long) - UNIX_DAYS_2000);
    case "timestamp":
    case "timestamptz":
      if (long === undefined) return undefined;
      return checkedTimestamp((hasNanoseconds(type) ? floorTo(long, 1000n) / 1000n : long) + UNIX_EPOCH);
    case "numeric": {
      if (bytes === undefined || bytes.length > DECIMAL_BYTES_MAX) return undefined;
      const coefficient = BigInt.asIntN(8 * bytes.length, BigInt(`0x0${toHex(bytes)}`));
      return { coefficient, scale: numericShape(sqlType)?.scale ?? 0 };
    }
    case "text":
      return asText(stored);
    case "uuid":
      if (typeof stored === "string") return parseValue(stored, sqlType, DEFAULT_ENVIRONMENT);
      return bytes?.length === UUID_BYTES ? bytes.slice() : undefined;
    default:
      return sqlType.name === "bytea" ? bytes?.slice() : undefined;
  }
}

/** A partition value, as Avro gave it. */
export function storedValue(stored: Plain, type: IcebergType): Value {
  const value = stored === null ? null : datumOf(stored, type);
  check(value !== undefined, "a partition value is not of its column's type");
  return value;
}

/** The number that 4 or 8 bytes hold. Bounds keep their width when their column's type is widened. */
export function integerOf(bytes: Uint8Array): number | bigint | undefined {
  if (bytes.length === 4) return viewOf(bytes).getInt32(0, true);
  return bytes.length === 8 ? viewOf(bytes).getBigInt64(0, true) : undefined;
}

/** A bound's bytes, as Avro would have given the value. Undefined if they are none of the type. */
function unpacked(bytes: Uint8Array, type: IcebergType): Plain | undefined {
  const { name } = sqlTypeOf(type);
  if (name === "bool") return bytes.length === 1 ? bytes[0] !== 0 : undefined;
  if (name === "numeric" || name === "bytea" || name === "uuid") return bytes;
  if (name === "text") {
    const text = decodeUtf8(bytes);
    return text.includes("\uFFFD") ? undefined : text;
  }
  if (name !== "float4" && name !== "float8") return integerOf(bytes);
  if (bytes.length === 4) return viewOf(bytes).getFloat32(0, true);
  return bytes.length === 8 ? viewOf(bytes).getFloat64(0, true) : undefined;
}

/** Undefined for what cannot be trusted as a bound. */
export function boundOf(bytes: Uint8Array | undefined, type: IcebergType): Datum | undefined {
  const stored = bytes && type.kind === "primitive" ? unpacked(bytes, type) : undefined;
  if (stored === undefined || Number.isNaN(stored)) return undefined;
  const wasDate = typeof stored === "number" && sqlTypeOf(type).name.startsWith("timestamp");
  if (wasDate) return timestampOf(stored - UNIX_DAYS_2000);
  try {
    return datumOf(stored, type);
  } catch {
    // Beyond the range of the SQL type.
    return undefined;
  }
}

function listIn(json: Plain): Plain[] {
  const items = asListOf(asAny)(json);
  check(items !== undefined, "a default value is not of its column's type");
  return items;
}

/** A default value, as the text of the jsonb that a file would have given for it. */
export function defaultAsJson(json: Plain | undefined, type: IcebergType): string {
  if (json === undefined || json === null) return "null";
  if (type.kind === "primitive") return toJson(defaultValue(json, type), sqlTypeOf(type), DEFAULT_ENVIRONMENT);
  if (type.kind === "list") return `[${listIn(json).map((item) => defaultAsJson(item, type.element))}]`;
  const members = Members.of(json);
  if (type.kind === "struct") {
    const given = type.fields.map((field) => {
      const value = members.optional(String(field.id), asAny) ?? field.initialDefault;
      return `${quoteJson(field.name)}:${defaultAsJson(value, field.type)}`;
    });
    return `{${given}}`;
  }
  const values = listIn(members.required("values", asAny));
  const pairs = listIn(members.required("keys", asAny)).map((key, at) => {
    const spelled = defaultAsJson(key, type.key);
    return `${spelled.startsWith('"') ? spelled : quoteJson(spelled)}:${defaultAsJson(values[at], type.value)}`;
  });
  return `{${pairs}}`;
}

export function defaultValue(json: Plain | undefined, type: IcebergType): Value {
  if (json === undefined || json === null) return null;
  const sqlType = sqlTypeOf(type);
  if (type.kind === "primitive") {
    return parseValue(`${sqlType.name === "bytea" ? "\\x" : ""}${json}`, sqlType, DEFAULT_ENVIRONMENT);
  }
  if (type.kind !== "list" || sqlType.name !== "array") return parseJsonb(defaultAsJson(json, type));
  const elements = listIn(json).map((item) => defaultValue(item, type.element));
  return { dimensions: elements.length === 0 ? [] : [{ length: elements.length, lowerBound: 1 }], elements };
}
