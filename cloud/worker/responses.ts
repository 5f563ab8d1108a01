import { SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import type { Refusal } from "../protocol.ts";

/** By SQLSTATE, or by its class. Whatever is not here is a fault in the request. */
const STATUSES: Readonly<Record<string, number>> = {
  "28": 401,
  "40": 409,
  "53": 507,
  "58": 502,
  XX: 500,
  [SqlState.undefinedTable]: 404,
  [SqlState.duplicateTable]: 409,
};

export function refuse(thrown: unknown, status?: number): Response {
  const error = toSqlError(thrown);
  if (error.code === SqlState.internalError) console.error(error.cause ?? error);
  const refusal: Refusal = { error: error.fields };
  return Response.json(refusal, { status: status ?? STATUSES[error.code] ?? STATUSES[error.code.slice(0, 2)] ?? 400 });
}

export function badRequest(message: string, hint?: string): SqlError {
  return new SqlError(SqlState.protocolViolation, message, { hint });
}
