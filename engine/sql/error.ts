// Inside the binder an error's position counts bytes, as the parser's locations do.
import { type ErrorFields, SqlError, SqlState, toSqlError } from "../errors.ts";
import { decodeUtf8, encodeUtf8 } from "../types/bytes.ts";
import type { Location } from "./ast.ts";

export type Advice = Pick<ErrorFields, "detail" | "hint">;

export function errorAt(location: Location, code: SqlState, message: string, advice: Advice = {}): SqlError {
  const position = location === undefined || location < 0 ? undefined : location + 1;
  return new SqlError(code, message, { ...advice, position });
}

export function notSupportedAt(location: Location, feature: string): SqlError {
  return errorAt(location, SqlState.featureNotSupported, `${feature} is not supported`);
}

/** The same error somewhere else, or nowhere. */
export function relocated(error: unknown, location: Location): unknown {
  return error instanceof SqlError ? errorAt(location, error.code, error.message, error.fields) : error;
}

const converted = new WeakSet<SqlError>();

/** The error as a client sees it, with its position in characters of `text`. */
export function positioned(thrown: unknown, text: string): SqlError {
  const error = toSqlError(thrown);
  const { position } = error.fields;
  if (position === undefined || converted.has(error)) return error;
  const before = decodeUtf8(encodeUtf8(text).subarray(0, position - 1));
  const result = SqlError.from({ ...error.fields, position: [...before].length + 1 });
  converted.add(result);
  return result;
}
