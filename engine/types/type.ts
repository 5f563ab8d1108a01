import type { ValueByType } from "./value.ts";

export type TypeName = keyof ValueByType;
export type ScalarTypeName = Exclude<TypeName, "array" | "record">;

export interface Enumeration {
  readonly schema: string;
  readonly name: string;
  readonly oid: number;
  readonly arrayOid: number;
  /** In their order. */
  readonly labels: readonly { readonly label: string; readonly order: number }[];
  readonly comment?: string;
}

export interface ScalarType {
  readonly name: ScalarTypeName;
  /** Postgres's type modifier, as in pg_attribute.atttypmod. Absent where that is -1. */
  readonly modifier?: number;
  /** Of an enum. */
  readonly enumeration?: Enumeration;
}

export interface ArrayType {
  readonly name: "array";
  /** Never an array: the number of dimensions belongs to the value. */
  readonly element: SqlType;
  /** Makes it one of the catalog's types that work as arrays, but have an OID of their own. */
  readonly alias?: keyof typeof ARRAY_ALIASES;
}

export const ARRAY_ALIASES = {
  int2vector: { oid: 22, element: "int2" },
  oidvector: { oid: 30, element: "oid" },
  anyarray: { oid: 2277, element: "text" },
} as const;

/** The types whose values are OIDs, but are read and shown as names. */
export const REFERENCE_TYPE_NAMES = [
  "regclass",
  "regcollation",
  "regnamespace",
  "regoper",
  "regoperator",
  "regproc",
  "regprocedure",
  "regrole",
  "regtype",
] as const;

export type ReferenceTypeName = (typeof REFERENCE_TYPE_NAMES)[number];

export const OID_TYPE_NAMES: readonly string[] = ["oid", ...REFERENCE_TYPE_NAMES];

export interface RecordType {
  readonly name: "record";
  readonly fields: readonly Field[];
}

export interface Field {
  readonly name: string;
  readonly type: SqlType;
}

export type SqlType = ScalarType | ArrayType | RecordType;

export const BOOL: ScalarType = { name: "bool" };
export const INT2: ScalarType = { name: "int2" };
export const INT4: ScalarType = { name: "int4" };
export const INT8: ScalarType = { name: "int8" };
export const FLOAT4: ScalarType = { name: "float4" };
export const FLOAT8: ScalarType = { name: "float8" };
export const NUMERIC: ScalarType = { name: "numeric" };
export const TEXT: ScalarType = { name: "text" };
export const UNKNOWN: ScalarType = { name: "unknown" };
export const BYTEA: ScalarType = { name: "bytea" };
export const UUID: ScalarType = { name: "uuid" };
export const DATE: ScalarType = { name: "date" };
export const TIME: ScalarType = { name: "time" };
export const TIMESTAMP: ScalarType = { name: "timestamp" };
export const TIMESTAMPTZ: ScalarType = { name: "timestamptz" };
export const INTERVAL: ScalarType = { name: "interval" };
export const JSONB: ScalarType = { name: "jsonb" };

export function vectorType(dimension: number): ScalarType {
  return { name: "vector", modifier: dimension };
}

export function arrayOf(element: SqlType): ArrayType {
  return { name: "array", element: element.name === "array" ? element.element : element };
}

export function aliasedArray(alias: keyof typeof ARRAY_ALIASES): ArrayType {
  return { name: "array", element: { name: ARRAY_ALIASES[alias].element }, alias };
}

/** Of an enum, or of an array of one. */
export function enumerationOf(type: SqlType): Enumeration | undefined {
  if (type.name === "array") return enumerationOf(type.element);
  return type.name === "enum" ? type.enumeration : undefined;
}

export function aliasOf(type: SqlType): ArrayType["alias"] {
  return type.name === "array" ? type.alias : undefined;
}

/** int2vector and oidvector count from zero, and are written as numbers with spaces between. */
export function isVector(type: SqlType): boolean {
  return aliasOf(type)?.endsWith("vector") ?? false;
}

/** Type modifiers count the four bytes of Postgres's length word. */
export const MODIFIER_OFFSET = 4;

export function numericType(precision: number, scale: number): ScalarType {
  return { name: "numeric", modifier: ((precision << 16) | (scale & 0x7ff)) + MODIFIER_OFFSET };
}

/** The declared precision and scale of `numeric(p,s)`; undefined for any other type. */
export function numericShape(type: SqlType): { precision: number; scale: number } | undefined {
  if (type.name !== "numeric" || type.modifier === undefined) return undefined;
  const packed = type.modifier - MODIFIER_OFFSET;
  return { precision: packed >> 16, scale: ((packed & 0x7ff) ^ 1024) - 1024 };
}

/** Whether the two are one type, whatever their modifiers and field names. */
export function sameType(a: SqlType, b: SqlType): boolean {
  if (a.name === "array" && b.name === "array") return sameType(a.element, b.element);
  if (a.name === "record" && b.name === "record") {
    return a.fields.length === b.fields.length && a.fields.every((field, i) => sameType(field.type, b.fields[i].type));
  }
  return a.name === b.name && (a.name !== "enum" || enumerationOf(a)?.oid === enumerationOf(b)?.oid);
}

/** Whether the two are alike in every way: modifiers and field names too. */
export function identicalType(a: SqlType, b: SqlType): boolean {
  if (a.name === "array") return b.name === "array" && identicalType(a.element, b.element);
  if (a.name !== "record") return b.name === a.name && a.modifier === b.modifier && sameType(a, b);
  if (b.name !== "record" || a.fields.length !== b.fields.length) return false;
  return a.fields.every(({ name, type }, i) => name === b.fields[i].name && identicalType(type, b.fields[i].type));
}
