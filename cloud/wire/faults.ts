import { SqlError, SqlState } from "../../engine/errors.ts";

export function malformed(problem: string): SqlError {
  return new SqlError(SqlState.protocolViolation, `malformed query request: ${problem}`);
}

export function demand(condition: boolean, problem: string): asserts condition {
  if (!condition) throw malformed(problem);
}
