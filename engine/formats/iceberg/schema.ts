// Iceberg's types, and the SQL types that they are shown as: the same as those of the Parquet files that hold them.
import { notSupported } from "../../errors.ts";
import { SCHEMA_DEPTH_MAX } from "../../limits.ts";
import {
  arrayOf,
  BOOL,
  BYTEA,
  DATE,
  type Field,
  FLOAT4,
  FLOAT8,
  INT4,
  INT8,
  JSONB,
  numericType,
  type SqlType,
  TEXT,
  TIME,
  TIMESTAMP,
  TIMESTAMPTZ,
  UUID,
} from "../../types/type.ts";
import { asAny, asInt, asText, Members, type Plain } from "../members.ts";
import { check } from "../parquet/faults.ts";

export type IcebergType =
  | { readonly kind: "primitive"; readonly name: string }
  | { readonly kind: "struct"; readonly fields: readonly IcebergField[] }
  | { readonly kind: "list"; readonly element: IcebergType }
  /** One whose keys are not primitive is a list of pairs instead. */
  | { readonly kind: "map"; readonly key: IcebergType; readonly value: IcebergType };

export interface IcebergField {
  readonly id: number;
  readonly name: string;
  readonly type: IcebergType;
  /** For the rows that were written before the field existed, in Iceberg's JSON form. */
  readonly initialDefault?: Plain;
}

const DECIMAL = /^decimal\(\s*(\d+)\s*,\s*(\d+)\s*\)$/;
const DECIMAL_DIGITS_MAX = 38;

const PRIMITIVES = new Map<string, SqlType>([
  ["boolean", BOOL],
  ["int", INT4],
  ["long", INT8],
  ["float", FLOAT4],
  ["double", FLOAT8],
  ["date", DATE],
  ["time", TIME],
  ["timestamp", TIMESTAMP],
  ["timestamp_ns", TIMESTAMP],
  ["timestamptz", TIMESTAMPTZ],
  ["timestamptz_ns", TIMESTAMPTZ],
  ["string", TEXT],
  ["uuid", UUID],
  ["binary", BYTEA],
  ["unknown", TEXT],
]);

function parseType(json: Plain, depth: number): IcebergType {
  check(depth <= SCHEMA_DEPTH_MAX, "its schema is nested too deeply");
  if (typeof json === "string") return { kind: "primitive", name: json };
  const members = Members.of(json);
  const part = (name: string): IcebergType => parseType(members.required(name, asAny), depth + 1);
  const kind = members.required("type", asText);
  if (kind === "struct") return { kind, fields: parseFields(members, depth + 1) };
  if (kind === "list") return { kind, element: part("element") };
  check(kind === "map", `its schema has the unknown type "${kind}"`);
  const [key, value] = [part("key"), part("value")];
  if (key.kind === "primitive") return { kind, key, value };
  const fields = Object.entries({ key, value }).map(([name, type]) => ({
    id: members.required(`${name}-id`, asInt),
    name,
    type,
  }));
  return { kind: "list", element: { kind: "struct", fields } };
}

export function parseFields(struct: Members, depth = 0): IcebergField[] {
  check(struct.all.has("fields"), "its schema has no fields");
  return struct.objects("fields").map((field) => ({
    id: field.required("id", asInt),
    name: field.required("name", asText),
    type: parseType(field.required("type", asAny), depth),
    initialDefault: field.optional("initial-default", asAny),
  }));
}

function primitiveType(name: string): SqlType {
  const [, precision, scale] = DECIMAL.exec(name)?.map(Number) ?? [];
  if (precision > 0 && precision <= DECIMAL_DIGITS_MAX && scale <= precision) return numericType(precision, scale);
  const known = /^fixed\[\s*\d+\s*\]$/.test(name) ? BYTEA : PRIMITIVES.get(name);
  if (known === undefined) throw notSupported(`the Iceberg type "${name}"`);
  return known;
}

export function sqlTypeOf(type: IcebergType): SqlType {
  if (type.kind === "primitive") return primitiveType(type.name);
  return type.kind === "list" && type.element.kind !== "list" ? arrayOf(sqlTypeOf(type.element)) : JSONB;
}

export function columnsOf(fields: readonly IcebergField[]): Field[] {
  return fields.map(({ name, type }) => ({ name, type: sqlTypeOf(type) }));
}
