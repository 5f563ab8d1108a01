// Between JavaScript's values and SQL's. Those that come in take the text form, so each type checks its own input.
import type { Batch } from "../../engine/columnar/batch.ts";
import { readValues } from "../../engine/columnar/values.ts";
import type { Environment } from "../../engine/environment.ts";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { UNIX_EPOCH } from "../../engine/types/datetime/timestamp.ts";
import { formatValue, spellType } from "../../engine/types/registry.ts";
import { toHex } from "../../engine/types/string/bytea.ts";
import {
  BOOL,
  BYTEA,
  type Field,
  FLOAT8,
  INT8,
  JSONB,
  NUMERIC,
  type SqlType,
  TEXT,
  TIMESTAMPTZ,
} from "../../engine/types/type.ts";
import type { SqlArray, Value } from "../../engine/types/value.ts";
import type * as Api from "./api.d.ts";

function nested({ dimensions }: SqlArray, elements: unknown[]): unknown[] {
  return dimensions
    .slice(1)
    .reduceRight(
      (flat, { length }) =>
        Array.from({ length: flat.length / length }, (_, at) => flat.slice(at * length, (at + 1) * length)),
      elements,
    );
}

function toJs(value: Value, type: SqlType, environment: Environment): unknown {
  if (value === null) return null;
  if (type.name === "array") {
    const array = value as SqlArray;
    return nested(
      array,
      array.elements.map((element) => toJs(element, type.element, environment)),
    );
  }
  switch (type.name) {
    case "bool":
    case "int2":
    case "int4":
    case "oid":
    case "float4":
    case "float8":
      return value;
    case "int8":
      return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    case "bytea":
      return (value as Uint8Array).slice();
    case "json":
    case "jsonb":
      return JSON.parse(formatValue(value, type, environment));
    case "timestamptz": {
      const date = new Date(Math.floor(Number((value as bigint) - UNIX_EPOCH) / 1000));
      return Number.isNaN(date.getTime()) ? formatValue(value, type, environment) : date;
    }
    default:
      return formatValue(value, type, environment);
  }
}

/** A copy, which outlasts the batch. */
export function batchOf(batch: Batch, fields: readonly Field[], environment: Environment): Api.Batch {
  const length = batch.rows;
  const columns = fields.map(({ name, type }, at) => ({
    name,
    type: spellType(type),
    values: readValues(batch.column(at), type, length).map((value) => toJs(value, type, environment)),
  }));
  const rowAt = (row: number): Api.Row => Object.fromEntries(columns.map(({ name, values }) => [name, values[row]]));
  return { length, columns, rows: <Shape>() => Array.from({ length }, (_, row) => rowAt(row) as Shape) };
}

/** Unlike `JSON.stringify`, it takes a bigint. */
function jsonOf(value: unknown): string {
  if (typeof value === "bigint") return String(value);
  if (Array.isArray(value)) return `[${value.map(jsonOf)}]`;
  if (typeof value !== "object" || value === null || "toJSON" in value) return JSON.stringify(value) ?? "null";
  const entries = Object.entries(value).filter(([, each]) => each !== undefined);
  return `{${entries.map(([key, each]) => `${JSON.stringify(key)}:${jsonOf(each)}`)}}`;
}

function arrayLiteral(items: readonly unknown[], element: SqlType): string {
  const spelled = items.map((item) => {
    if (Array.isArray(item) && !element.name.startsWith("json")) return arrayLiteral(item, element);
    const text = textOf(item, element);
    return text === null ? "NULL" : `"${text.replace(/["\\]/g, "\\$&")}"`;
  });
  return `{${spelled}}`;
}

/** The value as input for `type`. A string is that already, and an object or array is JSON unless the type is an array. */
export function textOf(value: unknown, type: SqlType): string | null {
  if (value === null || value === undefined) return null;
  if (typeof value === "string" && value.includes("\0")) {
    throw new SqlError(SqlState.characterNotInRepertoire, 'invalid byte sequence for encoding "UTF8": 0x00');
  }
  if (typeof value !== "object") return Object.is(value, -0) ? "-0" : String(value);
  if (value instanceof Date) return value.toJSON() ?? String(value);
  if (value instanceof Uint8Array) return `\\x${toHex(value)}`;
  if (ArrayBuffer.isView(value)) return textOf(Array.from(value as Float64Array), type);
  return type.name === "array" && Array.isArray(value) ? arrayLiteral(value, type.element) : jsonOf(value);
}

/** As `textOf`, but that a string in a JSON column is a JSON string. */
export function cellOf(row: object, { name, type }: Field): string | null {
  const value = Object.hasOwn(row, name) ? (row as Api.Row)[name] : null;
  return type.name.startsWith("json") && value !== null && value !== undefined ? jsonOf(value) : textOf(value, type);
}

function typeOfValue(value: unknown): SqlType {
  if (typeof value === "boolean") return BOOL;
  if (typeof value === "number") return Number.isSafeInteger(value) ? INT8 : FLOAT8;
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? INT8 : NUMERIC;
  if (typeof value === "string") return TEXT;
  if (value instanceof Date) return TIMESTAMPTZ;
  return value instanceof Uint8Array ? BYTEA : JSONB;
}

function commonType(values: readonly unknown[]): SqlType {
  const types = new Set(values.map(typeOfValue));
  if (types.size <= 1) return [...types][0] ?? TEXT;
  if (values.every((value) => typeof value === "number")) return FLOAT8;
  return values.every((value) => typeof value === "number" || typeof value === "bigint") ? NUMERIC : JSONB;
}

/** A column for each key of any row, in the order first seen. */
export function columnsOf(rows: readonly object[]): Field[] {
  const columns = new Map<string, unknown[]>();
  for (const row of rows) {
    for (const [name, value] of Object.entries(row)) {
      if (!columns.has(name)) columns.set(name, []);
      if (value !== null && value !== undefined) columns.get(name)?.push(value);
    }
  }
  return Array.from(columns, ([name, values]) => ({ name, type: commonType(values) }));
}
