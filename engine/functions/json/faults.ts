import { SqlError, SqlState } from "../../errors.ts";
import type { JsonKind } from "../../types/json/parser.ts";

export function invalidParameter(message: string, more: { detail?: string; hint?: string } = {}): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message, more);
}

/** How errors name a node of the wrong kind. */
export function describe(kind: JsonKind): string {
  return kind === "array" || kind === "object" ? `an ${kind}` : "a scalar";
}

/** Runs `work`, but gives `otherwise` if it finds fault with the data. A bad pattern is a fault of the query. */
export function unlessDataError<T>(work: () => T, otherwise: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof SqlError && error.code.startsWith("22") && error.code !== SqlState.invalidRegularExpression)
      return otherwise();
    throw error;
  }
}
