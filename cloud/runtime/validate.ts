import * as v from "valibot";
import { SqlError, SqlState } from "../../engine/errors.ts";

/** An issue's message quotes the value, which may be huge. */
const MESSAGE_LENGTH_MAX = 200;

export function invalid(what: string, problem: string): SqlError {
  return new SqlError(SqlState.protocolViolation, `invalid ${what}: ${problem}`);
}

export function validate<T>(what: string, schema: v.GenericSchema<unknown, T>, input: unknown): T {
  const result = v.safeParse(schema, input, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const path = v.getDotPath(issue);
  throw invalid(what, `${path === null ? "" : `at ${path}: `}${issue.message.slice(0, MESSAGE_LENGTH_MAX)}`);
}

export function parseJson(what: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw invalid(what, "it is not JSON");
  }
}
