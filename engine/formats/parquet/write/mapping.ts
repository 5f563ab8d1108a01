// How each SQL type is stored. Field numbers and enumerations are those of parquet.thrift.
import { ConvertedTypes } from "hyparquet/src/constants.js";
import { type Arena, isIntegerLane, kernels, Lane } from "../../../../wasm/index.ts";
import { resize, spellScaled } from "../../../columnar/reshape.ts";
import { readValues, vectorOf } from "../../../columnar/values.ts";
import { flatVector, type PlainVector } from "../../../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT } from "../../../environment.ts";
import { decodeUtf8 } from "../../../types/bytes.ts";
import { definitionOf, formatValue } from "../../../types/registry.ts";
import { BYTEA, INT8, NUMERIC, numericShape, OID_TYPE_NAMES, type SqlType, TEXT } from "../../../types/type.ts";
import type { Datum } from "../../../types/value.ts";
import type { Values } from "../../column-survey.ts";
import type { Reading } from "../../written.ts";
import type { PhysicalType } from "../annotation.ts";
import type { ThriftFields } from "./thrift.ts";

export interface Mapping {
  readonly physical: PhysicalType;
  /** Of a fixed-length byte array. */
  readonly width?: number;
  /** The schema element's converted and logical types. */
  readonly annotation?: ThriftFields;
  /** Whether bounds mean anything to a reader. */
  readonly unordered?: boolean;
  readonly readAs?: Reading;
  /** The physical values, but with a wide decimal as i128. Undefined if one cannot be stored this way. */
  convert(values: Values, arena: Arena): PlainVector | undefined;
}

export function annotated(converted: string | undefined, logical?: ThriftFields): ThriftFields {
  const index = (ConvertedTypes as readonly string[]).indexOf(converted ?? "");
  return { 6: index < 0 ? undefined : index, 10: logical };
}

const unchanged: Mapping["convert"] = ({ vector }) => vector;

function inLane(lane: Lane): (values: Values, arena: Arena) => PlainVector {
  return ({ vector, count }, arena) => resize(vector, lane, count, arena);
}

function fromUnixEpoch(lane: Lane): Mapping["convert"] {
  return (values, arena) => {
    const data = arena.lane(lane, values.count);
    const fits = kernels.pagesFromUnixEpoch(lane, inLane(lane)(values, arena).data, values.count, data);
    return fits ? flatVector(lane, data) : undefined;
  };
}

const intervals: Mapping["convert"] = ({ vector, count }, arena) => {
  const data = arena.lane(Lane.bytes, count);
  const fits = kernels.pagesIntervals(vector.data, count, arena.allocate(12 * count), data);
  return fits ? flatVector(Lane.bytes, data) : undefined;
};

function micros(isAdjustedToUtc: boolean): ThriftFields {
  return { 1: isAdjustedToUtc, 2: { 2: {} } };
}

const STRING: Mapping = { physical: "BYTE_ARRAY", annotation: annotated("UTF8", { 1: {} }), convert: unchanged };
const JSON_TEXT: Mapping = { ...STRING, annotation: annotated("JSON", { 12: {} }), unordered: true };
const INT64: Mapping = { physical: "INT64", convert: inLane(Lane.i64) };
const TIMESTAMP: Mapping = { physical: "INT64", convert: fromUnixEpoch(Lane.i64) };

const BY_TYPE_NAME: Readonly<Record<string, Mapping | undefined>> = {
  bool: { physical: "BOOLEAN", convert: unchanged },
  int2: { physical: "INT32", annotation: annotated("INT_16"), convert: inLane(Lane.i32) },
  int4: { physical: "INT32", convert: inLane(Lane.i32) },
  int8: INT64,
  float4: { physical: "FLOAT", convert: unchanged },
  float8: { physical: "DOUBLE", convert: unchanged },
  text: STRING,
  varchar: STRING,
  name: STRING,
  json: JSON_TEXT,
  jsonb: { ...JSON_TEXT, readAs: { type: { name: "json" }, sameForm: true } },
  bytea: { physical: "BYTE_ARRAY", convert: unchanged },
  vector: { physical: "BYTE_ARRAY", unordered: true, readAs: { type: BYTEA, sameForm: true }, convert: unchanged },
  uuid: {
    physical: "FIXED_LEN_BYTE_ARRAY",
    width: 16,
    annotation: annotated(undefined, { 14: {} }),
    convert: unchanged,
  },
  date: { physical: "INT32", annotation: annotated("DATE", { 6: {} }), convert: fromUnixEpoch(Lane.i32) },
  time: { ...INT64, annotation: annotated(undefined, { 7: micros(false) }) },
  timestamp: { ...TIMESTAMP, annotation: annotated(undefined, { 8: micros(false) }) },
  timestamptz: { ...TIMESTAMP, annotation: annotated("TIMESTAMP_MICROS", { 8: micros(true) }) },
  interval: {
    physical: "FIXED_LEN_BYTE_ARRAY",
    width: 12,
    annotation: annotated("INTERVAL"),
    unordered: true,
    convert: intervals,
  },
};

/** By the most digits that each holds. */
const DECIMAL_STORAGE: readonly (Pick<Mapping, "physical" | "width"> & { digits: number; lane: Lane })[] = [
  { digits: 9, physical: "INT32", lane: Lane.i32 },
  { digits: 18, physical: "INT64", lane: Lane.i64 },
  { digits: 38, physical: "FIXED_LEN_BYTE_ARRAY", width: 16, lane: Lane.i128 },
];

/** Postgres allows a scale that is negative, or above the precision. Parquet does not. */
function decimal(declared: { precision: number; scale: number }): Mapping | undefined {
  const scale = Math.max(declared.scale, 0);
  const precision = Math.max(declared.precision + scale - declared.scale, scale);
  const storage = DECIMAL_STORAGE.find(({ digits }) => precision <= digits);
  if (storage === undefined) return undefined;
  return {
    physical: storage.physical,
    width: storage.width,
    annotation: { ...annotated("DECIMAL", { 5: { 1: scale, 2: precision } }), 7: scale, 8: precision },
    convert({ vector, count }, arena) {
      const scaled = vector.lane === Lane.bytes ? vectorOf(readValues(vector, NUMERIC, count), NUMERIC, arena) : vector;
      const fits = isIntegerLane(scaled.lane) && scaled.scale === scale;
      return fits ? resize(scaled, storage.lane, count, arena) : undefined;
    },
  };
}

/** Postgres's text form, which holds any value. */
export function textMapping(type: SqlType): Mapping {
  const isStoredAsText = type.name === "numeric" || definitionOf(type).stored?.decode === decodeUtf8;
  const spell = (value: Datum): string => formatValue(value, type, DEFAULT_ENVIRONMENT);
  return {
    ...STRING,
    readAs: { type: TEXT, sameForm: isStoredAsText },
    convert({ vector, count }, arena) {
      if (isStoredAsText) return spellScaled(vector, count, arena);
      return vectorOf((readValues(vector, type, count) as Datum[]).map(spell), TEXT, arena);
    },
  };
}

/** The nearest Parquet type, which may not hold every value. */
export function mappingOf(type: SqlType): Mapping {
  if (OID_TYPE_NAMES.includes(type.name)) return { ...INT64, readAs: { type: INT8, sameForm: true } };
  const shape = numericShape(type);
  return (shape ? decimal(shape) : BY_TYPE_NAME[type.name]) ?? textMapping(type);
}
