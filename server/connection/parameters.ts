// The types, formats and values that Parse and Bind carry.

import { FIRST_OID } from "../../engine/catalog/system/oids.ts";
import type { Environment } from "../../engine/environment.ts";
import { notSupported, SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import type { Portal } from "../../engine/session/portal.ts";
import type { PreparedStatement } from "../../engine/session/prepared.ts";
import { findTypeByOid, parseValue } from "../../engine/types/registry.ts";
import { decodeFrom } from "../../engine/types/string/encodings.ts";
import { checkValueSize } from "../../engine/types/string/utf8.ts";
import type { SqlType } from "../../engine/types/type.ts";
import type { Datum, Value } from "../../engine/types/value.ts";
import { clientEncodingOf, receiveValue } from "../../engine/types/wire-value.ts";
import { Format } from "../protocol/backend.ts";
import type { BindMessage } from "../protocol/frontend.ts";

/** Undefined for OID 0, which asks for the type to be inferred, and for a created type, which is inferred too. */
export function declaredType(oid: number): SqlType | undefined {
  const type = findTypeByOid(oid);
  if (type === undefined && oid !== 0 && oid < FIRST_OID) throw notSupported(`the parameter type with OID ${oid}`);
  return type;
}

/** No code means text for all, and one code stands for all. Undefined if there are several, but not `count`. */
function expandFormats(codes: readonly number[], count: number): Format[] | undefined {
  if (codes.length > 1 && codes.length !== count) return undefined;
  return Array.from({ length: count }, (_, index) => {
    const code = codes[index] ?? codes[0] ?? Format.text;
    if (code === Format.text || code === Format.binary) return code;
    throw new SqlError(SqlState.invalidParameterValue, `unsupported format code: ${code}`);
  });
}

function mismatch(what: string): SqlError {
  return new SqlError(SqlState.protocolViolation, `bind message ${what}`);
}

export function resultFormats({ resultFormats: codes }: BindMessage, { fields }: Portal): Format[] {
  const formats = fields === undefined ? [] : expandFormats(codes, fields.length);
  if (formats !== undefined) return formats;
  throw mismatch(`has ${codes.length} result formats but query has ${fields?.length} columns`);
}

function readDatum(bytes: Uint8Array, format: Format, type: SqlType, environment: Environment): Datum {
  const encoding = clientEncodingOf(environment);
  checkValueSize(format === Format.text && type.name === "bytea" ? (bytes.length - 2) / 2 : bytes.length);
  if (format === Format.text) return parseValue(decodeFrom(bytes, encoding), type, environment);
  // A copy, since a view would keep the whole message alive, and take it along to each thread.
  return receiveValue(new Uint8Array(bytes), type, encoding);
}

function inParameter({ fields }: SqlError, number: number, portal: string): SqlError {
  const context = `${portal === "" ? "unnamed portal" : `portal "${portal}"`} parameter $${number}`;
  const leftOver = fields.message === "incorrect binary data format";
  const message = leftOver ? `${fields.message} in bind parameter ${number}` : fields.message;
  return SqlError.from({ ...fields, message, context });
}

export function readParameters(message: BindMessage, prepared: PreparedStatement, environment: Environment): Value[] {
  const { parameters, parameterFormats, portal } = message;
  const { name, parameterTypes } = prepared;
  const formats = expandFormats(parameterFormats, parameters.length);
  if (formats === undefined) {
    throw mismatch(`has ${parameterFormats.length} parameter formats but ${parameters.length} parameters`);
  }
  if (parameters.length !== parameterTypes.length) {
    const required = `prepared statement "${name}" requires ${parameterTypes.length}`;
    throw mismatch(`supplies ${parameters.length} parameters, but ${required}`);
  }
  return parameters.map((bytes, index) => {
    try {
      return bytes && readDatum(bytes, formats[index], parameterTypes[index], environment);
    } catch (error) {
      throw inParameter(toSqlError(error), index + 1, portal);
    }
  });
}
