// What a schema element's logical or converted type says, and the SQL type that follows from it.
import { ConvertedTypes } from "hyparquet/src/constants.js";
import { Conversion } from "../../../wasm/kernels/parquet.ts";
import { NUMERIC_PRECISION_MAX } from "../../limits.ts";
import {
  BOOL,
  BYTEA,
  DATE,
  FLOAT4,
  FLOAT8,
  INT2,
  INT4,
  INT8,
  INTERVAL,
  NUMERIC,
  numericType,
  type ScalarType,
  TEXT,
  TIME,
  TIMESTAMP,
  TIMESTAMPTZ,
  UUID,
} from "../../types/type.ts";
import { check } from "./faults.ts";
import { asInteger, asStruct, type Struct } from "./thrift.ts";

export type PhysicalType =
  "BOOLEAN" | "INT32" | "INT64" | "INT96" | "FLOAT" | "DOUBLE" | "BYTE_ARRAY" | "FIXED_LEN_BYTE_ARRAY";

/** How a leaf's physical values are to be understood. */
export interface Meaning {
  readonly type: ScalarType;
  readonly conversion?: Conversion;
  /** Of a decimal. */
  readonly scale?: number;
  /**
   * Which bounds are in the type's order. The deprecated `min` and `max` compare physical values as signed,
   * so they are only for some types.
   */
  readonly bounds: "any" | "current" | "none";
}

/** By their field in the LogicalType union, under the name of the converted type where there is one. */
const LOGICAL_TYPES: Readonly<Record<number, string>> = {
  1: "UTF8",
  2: "MAP",
  3: "LIST",
  4: "ENUM",
  5: "DECIMAL",
  6: "DATE",
  7: "TIME",
  8: "TIMESTAMP",
  10: "INTEGER",
  11: "NULL",
  12: "JSON",
  13: "BSON",
  14: "UUID",
  15: "FLOAT16",
  16: "VARIANT",
};

const TIME_UNITS = ["", "MILLIS", "MICROS", "NANOS"];

function logicalAnnotation(logical: Struct): string | undefined {
  const name: string | undefined = LOGICAL_TYPES[logical.choice];
  if (name !== "INTEGER" && name !== "TIME" && name !== "TIMESTAMP") return name;
  const details = logical.required(logical.choice, asStruct);
  if (name === "INTEGER") return `${details.flag(2, true) ? "INT" : "UINT"}_${details.size(1)}`;
  const zone = name === "TIMESTAMP" && details.flag(1, false) ? "TZ" : "";
  return `${name}${zone}_${TIME_UNITS[details.required(2, asStruct).choice]}`;
}

/** Such as "UTF8" or "TIMESTAMPTZ_NANOS"; empty if the element has none. */
export function annotationOf(element: Struct): string {
  const logical = element.optional(10, asStruct);
  const converted = element.optional(6, asInteger);
  if (logical === undefined && converted === undefined) return "";
  // Converted timestamps are instants, by definition.
  const legacy = ConvertedTypes[converted ?? -1]?.replace("TIMESTAMP", "TIMESTAMPTZ");
  return (logical && logicalAnnotation(logical)) ?? legacy ?? "UNKNOWN";
}

function signed(type: ScalarType, conversion?: Conversion): Meaning {
  return { type, conversion, bounds: "any" };
}

function unsigned(type: ScalarType, conversion?: Conversion): Meaning {
  return { type, conversion, bounds: "current" };
}

const UNANNOTATED: Readonly<Record<PhysicalType, Meaning>> = {
  BOOLEAN: signed(BOOL),
  INT32: signed(INT4),
  INT64: signed(INT8),
  INT96: { type: TIMESTAMP, conversion: Conversion.int96, bounds: "none" },
  FLOAT: signed(FLOAT4),
  DOUBLE: signed(FLOAT8),
  BYTE_ARRAY: unsigned(BYTEA),
  FIXED_LEN_BYTE_ARRAY: unsigned(BYTEA),
};

const ANNOTATED: Readonly<Record<string, Meaning | undefined>> = {
  "INT32 INT_8": signed(INT2),
  "INT32 INT_16": signed(INT2),
  "INT32 INT_32": signed(INT4),
  "INT64 INT_64": signed(INT8),
  "INT32 UINT_8": unsigned(INT2),
  "INT32 UINT_16": unsigned(INT4),
  "INT32 UINT_32": unsigned(INT8, Conversion.unsigned32),
  "INT64 UINT_64": unsigned(numericType(20, 0), Conversion.unsigned64),
  "INT32 DATE": signed(DATE, Conversion.date),
  "INT32 TIME_MILLIS": signed(TIME, Conversion.timeMillis),
  "INT64 TIME_MICROS": signed(TIME, Conversion.timeMicros),
  "INT64 TIME_NANOS": signed(TIME, Conversion.timeNanos),
  "INT64 TIMESTAMP_MILLIS": signed(TIMESTAMP, Conversion.timestampMillis),
  "INT64 TIMESTAMP_MICROS": signed(TIMESTAMP, Conversion.timestampMicros),
  "INT64 TIMESTAMP_NANOS": signed(TIMESTAMP, Conversion.timestampNanos),
  "INT64 TIMESTAMPTZ_MILLIS": signed(TIMESTAMPTZ, Conversion.timestampMillis),
  "INT64 TIMESTAMPTZ_MICROS": signed(TIMESTAMPTZ, Conversion.timestampMicros),
  "INT64 TIMESTAMPTZ_NANOS": signed(TIMESTAMPTZ, Conversion.timestampNanos),
  "BYTE_ARRAY UTF8": unsigned(TEXT),
  "BYTE_ARRAY ENUM": unsigned(TEXT),
  "BYTE_ARRAY JSON": { type: { name: "json" }, bounds: "none" },
  "FIXED_LEN_BYTE_ARRAY(2) FLOAT16": unsigned(FLOAT4, Conversion.half),
  "FIXED_LEN_BYTE_ARRAY(12) INTERVAL": { type: INTERVAL, bounds: "none" },
  "FIXED_LEN_BYTE_ARRAY(16) UUID": unsigned(UUID),
};

const INT64_DIGITS = 18;
const INT128_DIGITS = 38;

function decimalMeaning(element: Struct, physical: PhysicalType): Meaning {
  const details = element.optional(10, asStruct)?.optional(5, asStruct);
  const precision = details ? details.size(2) : element.size(8);
  const scale = details ? details.size(1) : (element.optional(7, asInteger) ?? 0);
  const binary = physical.endsWith("BYTE_ARRAY");
  const fits = binary || ((physical === "INT32" || physical === "INT64") && precision <= INT128_DIGITS);
  check(
    fits && precision > 0 && scale >= 0 && scale <= Math.min(precision, NUMERIC_PRECISION_MAX),
    "a decimal type is invalid",
  );
  const type = precision > NUMERIC_PRECISION_MAX ? NUMERIC : numericType(precision, scale);
  if (!binary) return { ...signed(type), scale };
  if (precision > INT128_DIGITS) return { ...unsigned(type), scale };
  return { ...unsigned(type, precision > INT64_DIGITS ? Conversion.decimal128 : Conversion.decimal64), scale };
}

/** An annotation that is unknown, or not meant for the physical type, leaves the values as they are stored. */
export function meaningOf(element: Struct, physical: PhysicalType, width: number): Meaning {
  const annotation = annotationOf(element);
  if (annotation === "") return UNANNOTATED[physical];
  if (annotation === "DECIMAL") return decimalMeaning(element, physical);
  const stored = physical === "FIXED_LEN_BYTE_ARRAY" ? `${physical}(${width})` : physical;
  return ANNOTATED[`${stored} ${annotation}`] ?? { ...UNANNOTATED[physical], bounds: "none" };
}
