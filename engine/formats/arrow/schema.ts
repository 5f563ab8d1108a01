// Arrow's types, and the SQL types that they are read as.
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { ARROW_FIELDS_MAX, SCHEMA_DEPTH_MAX, VECTOR_DIMENSIONS_MAX } from "../../limits.ts";
import * as Sql from "../../types/type.ts";
import { check } from "../faults.ts";
import type { FlatTable } from "./flatbuffer.ts";

/** In the order of the format's union of types. */
export const KINDS = [
  ...(["none", "null", "int", "float", "binary", "utf8", "bool", "decimal", "date", "time", "timestamp"] as const),
  ...(["interval", "list", "struct", "union", "fixedBinary", "fixedList", "map", "duration", "largeBinary"] as const),
  ...(["largeUtf8", "largeList", "runs", "binaryView", "utf8View", "listView", "largeListView"] as const),
] as const;

export type Kind = (typeof KINDS)[number];

export interface ArrowField {
  readonly name: string;
  readonly kind: Kind;
  readonly type: Sql.SqlType;
  /** Bytes in a value of fixed size, or values in a list of fixed size. */
  readonly width: number;
  /** The scale of a decimal; the format's number for a unit of time; or for an integer, 1 if it is signed. */
  readonly unit: number;
  readonly children: readonly ArrowField[];
  readonly dictionary?: { readonly id: number; readonly codes: ArrowField };
}

type Meaning = readonly [type: Sql.SqlType, width?: number, unit?: number];

const PRECISION_MAX = 76;

function oneOf(value: number, allowed: readonly number[]): number {
  check(allowed.includes(value), "a type in its schema is not valid");
  return value;
}

function integerMeaning(details: FlatTable | undefined): Meaning {
  const [width, signed] = [oneOf((details?.integer(0, 4) ?? 32) / 8, [1, 2, 4, 8]), details?.integer(1, 1) ?? 1];
  const needed = signed ? width : width * 2;
  return [
    needed <= 2 ? Sql.INT2 : needed === 4 ? Sql.INT4 : needed === 8 ? Sql.INT8 : Sql.numericType(20, 0),
    width,
    signed,
  ];
}

export function listType({ type }: ArrowField): Sql.SqlType {
  return type.name === "array" || type.name === "vector" ? Sql.JSONB : Sql.arrayOf(type);
}

function isEmbedding({ kind, width, dictionary }: ArrowField, size: number): boolean {
  return kind === "float" && width === 4 && dictionary === undefined && size > 0 && size <= VECTOR_DIMENSIONS_MAX;
}

export function fixedListType(item: ArrowField, size: number): Sql.SqlType {
  return isEmbedding(item, size) ? Sql.vectorType(size) : listType(item);
}

function meaningOf(kind: Kind, details: FlatTable, children: readonly ArrowField[], extension?: string): Meaning {
  const unit = (absent: number, count: number): number =>
    oneOf(details.integer(0, 2, absent), [0, 1, 2, 3].slice(0, count));
  const size = (): number => {
    check(details.integer(0, 4) >= 0, "a type in its schema has a negative size");
    return details.integer(0, 4);
  };
  const hasChildren = (count: number): void => void oneOf(children.length, [count]);
  switch (kind) {
    case "int":
      return integerMeaning(details);
    case "float":
      return [unit(0, 3) === 2 ? Sql.FLOAT8 : Sql.FLOAT4, 2 << unit(0, 3)];
    case "bool":
      return [Sql.BOOL];
    case "null":
    case "utf8":
    case "largeUtf8":
    case "utf8View":
      return [extension === "arrow.json" ? { name: "json" } : Sql.TEXT];
    case "binary":
    case "largeBinary":
    case "binaryView":
      return [Sql.BYTEA];
    case "fixedBinary":
      return [extension === "arrow.uuid" && size() === 16 ? Sql.UUID : Sql.BYTEA, size()];
    case "decimal": {
      const [precision, scale] = [details.integer(0, 4), details.integer(1, 4)];
      check(precision > 0 && Math.max(precision, Math.abs(scale)) <= PRECISION_MAX, "a decimal type is out of range");
      return [Sql.numericType(precision, scale), oneOf(details.integer(2, 4, 128) / 8, [4, 8, 16, 32]), scale];
    }
    case "date":
      return [Sql.DATE, 4 << unit(1, 2), unit(1, 2)];
    case "time":
      return [Sql.TIME, unit(1, 4) < 2 ? 4 : 8, unit(1, 4)];
    case "timestamp":
      return [details.string(1) === "" ? Sql.TIMESTAMP : Sql.TIMESTAMPTZ, 8, unit(0, 4)];
    case "duration":
      return [Sql.INTERVAL, 8, unit(1, 4)];
    case "interval":
      return [Sql.INTERVAL, 4 << unit(0, 3), unit(0, 3)];
    case "struct":
      return [Sql.JSONB];
    case "map":
      oneOf(children[0]?.kind === "struct" ? children[0].children.length : 0, [2]);
      return [Sql.JSONB];
    case "runs":
      hasChildren(2);
      check(children[0].kind === "int", "the ends of runs are not integers");
      return [children[1].type];
    case "none":
    case "union":
      throw notSupported(kind === "union" ? "Arrow's union type" : "an unknown Arrow type");
    default:
      hasChildren(1);
      if (kind !== "fixedList") return [listType(children[0])];
      return [fixedListType(children[0], size()), size()];
  }
}

export function readSchema(schema: FlatTable): ArrowField[] {
  if (schema.integer(0, 2) !== 0) throw notSupported("big-endian Arrow data");
  let count = 0;
  const readField = (field: FlatTable, depth: number): ArrowField => {
    if (depth > SCHEMA_DEPTH_MAX || ++count > ARROW_FIELDS_MAX) {
      throw new SqlError(SqlState.programLimitExceeded, "its schema is nested too deeply or has too many fields");
    }
    const [kind, details, encoding] = [KINDS[field.integer(2, 1)] ?? "none", field.table(3), field.table(4)];
    check(details !== undefined, "a field has no type");
    const children = field.tables(5).map((child) => readField(child, depth + 1));
    const extension = field.tables(6).find((pair) => pair.string(0) === "ARROW:extension:name");
    const described = (
      name: string,
      of: Kind,
      [type, width = 0, unit = 0]: Meaning,
      inner: ArrowField[],
    ): ArrowField => ({
      name,
      kind: of,
      type,
      width,
      unit,
      children: inner,
    });
    const plain = described(field.string(0), kind, meaningOf(kind, details, children, extension?.string(1)), children);
    if (encoding === undefined) return plain;
    const codes = described("", "int", integerMeaning(encoding.table(1)), []);
    return { ...plain, dictionary: { id: encoding.integer(0, 8), codes } };
  };
  return schema.tables(1).map((field) => readField(field, 1));
}
