import { Lane } from "../../../wasm/index.ts";
import { exactly, written } from "../binary.ts";
import { encodeUtf8 } from "../bytes.ts";
import type { TypeDefinition } from "../definition.ts";
import { compareIntegers } from "./decimal.ts";
import { compareFloats, DOUBLE, formatFloat, parseFloatAs, REAL } from "./float.ts";
import { parseBool, parseInteger, parseNumeric, parseOid } from "./input.ts";
import { compareNumerics } from "./numeric.ts";
import { decodeNumeric, formatNumeric, numericKey, receiveNumeric, sendNumeric } from "./numeric-forms.ts";
import { NUMERIC_MODIFIER } from "./numeric-modifier.ts";

const bool: TypeDefinition<"bool"> = {
  name: "bool",
  sqlName: "boolean",
  oid: 16,
  arrayOid: 1000,
  length: 1,
  category: "B",
  preferred: true,
  lane: Lane.bit,
  parse: parseBool,
  format: (value) => (value ? "t" : "f"),
  receive: (bytes) => exactly(1, bytes).getUint8(0) !== 0,
  send: (value) => Uint8Array.of(Number(value)),
  compare: (a, b) => Number(a) - Number(b),
};

const int2: TypeDefinition<"int2"> = {
  name: "int2",
  sqlName: "smallint",
  oid: 21,
  arrayOid: 1005,
  length: 2,
  category: "N",
  lane: Lane.i16,
  parse: (text) => Number(parseInteger(text, 16, "smallint")),
  format: String,
  receive: (bytes) => exactly(2, bytes).getInt16(0),
  send: (value) => written(2, (view) => view.setInt16(0, value)),
  compare: compareIntegers,
};

const int4: TypeDefinition<"int4"> = {
  name: "int4",
  sqlName: "integer",
  oid: 23,
  arrayOid: 1007,
  length: 4,
  category: "N",
  lane: Lane.i32,
  parse: (text) => Number(parseInteger(text, 32, "integer")),
  format: String,
  receive: (bytes) => exactly(4, bytes).getInt32(0),
  send: (value) => written(4, (view) => view.setInt32(0, value)),
  compare: compareIntegers,
};

const int8: TypeDefinition<"int8"> = {
  name: "int8",
  sqlName: "bigint",
  oid: 20,
  arrayOid: 1016,
  length: 8,
  category: "N",
  lane: Lane.i64,
  parse: (text) => parseInteger(text, 64, "bigint"),
  format: String,
  receive: (bytes) => exactly(8, bytes).getBigInt64(0),
  send: (value) => written(8, (view) => view.setBigInt64(0, value)),
  compare: compareIntegers,
};

const oid: TypeDefinition<"oid"> = {
  name: "oid",
  sqlName: "oid",
  oid: 26,
  arrayOid: 1028,
  length: 4,
  category: "N",
  preferred: true,
  lane: Lane.i64,
  parse: parseOid,
  format: String,
  receive: (bytes) => exactly(4, bytes).getUint32(0),
  send: (value) => written(4, (view) => view.setUint32(0, value)),
  compare: compareIntegers,
};

const float4: TypeDefinition<"float4"> = {
  name: "float4",
  sqlName: REAL.sqlName,
  oid: 700,
  arrayOid: 1021,
  length: 4,
  category: "N",
  lane: Lane.f32,
  parse: (text) => parseFloatAs(text, REAL),
  format: (value, _, environment) => formatFloat(value, REAL, environment.extraFloatDigits),
  receive: (bytes) => exactly(4, bytes).getFloat32(0),
  send: (value) => written(4, (view) => view.setFloat32(0, value)),
  compare: compareFloats,
};

const float8: TypeDefinition<"float8"> = {
  name: "float8",
  sqlName: DOUBLE.sqlName,
  oid: 701,
  arrayOid: 1022,
  length: 8,
  category: "N",
  preferred: true,
  lane: Lane.f64,
  parse: (text) => parseFloatAs(text, DOUBLE),
  format: (value, _, environment) => formatFloat(value, DOUBLE, environment.extraFloatDigits),
  receive: (bytes) => exactly(8, bytes).getFloat64(0),
  send: (value) => written(8, (view) => view.setFloat64(0, value)),
  compare: compareFloats,
};

const numeric: TypeDefinition<"numeric"> = {
  name: "numeric",
  sqlName: "numeric",
  oid: 1700,
  arrayOid: 1231,
  length: -1,
  category: "N",
  lane: Lane.bytes,
  stored: { encode: (value) => encodeUtf8(formatNumeric(value)), decode: decodeNumeric },
  parse: parseNumeric,
  format: formatNumeric,
  receive: receiveNumeric,
  send: sendNumeric,
  compare: compareNumerics,
  key: numericKey,
  modifier: NUMERIC_MODIFIER,
};

export const NUMBER_TYPES: readonly TypeDefinition[] = [bool, int2, int4, int8, oid, float4, float8, numeric];
