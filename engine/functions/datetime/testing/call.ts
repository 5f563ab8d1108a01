// Calls functions on the text forms of their arguments.
import { withArena } from "../../../../wasm/index.ts";
import { DEFAULT_ENVIRONMENT, type Environment } from "../../../environment.ts";
import { SqlError } from "../../../errors.ts";
import { formatValue, parseValue } from "../../../types/registry.ts";
import type { ScalarType } from "../../../types/type.ts";
import type { Value } from "../../../types/value.ts";
import { functionByKey } from "../../registry.ts";
import type { DeclaredType, FunctionKey } from "../../signature.ts";

/** The transaction starts at 2024-07-01 02:00 UTC, when it is still June in America. */
export function inZone(timeZone: string): Environment {
  return { ...DEFAULT_ENVIRONMENT, timeZone, transactionStart: 773_114_400_000_000n };
}

export function typeOf(name: DeclaredType): ScalarType {
  return { name } as ScalarType;
}

/** The text that `work` gives, or the SQLSTATE of its error. */
export function outcome(work: () => string | null): string | null {
  try {
    return work();
  } catch (error) {
    if (error instanceof SqlError) return `error ${error.code}`;
    throw error;
  }
}

/** The rows of a set are joined by commas. */
export function callOnText(
  key: FunctionKey,
  texts: readonly (string | null)[],
  environment: Environment,
): string | null {
  const called = functionByKey(key, "scalar", "set");
  const argumentTypes = called.args.map(typeOf);
  const resultType = typeOf(called.returns);
  const spell = (value: Value): string | null => (value === null ? null : formatValue(value, resultType, environment));
  return outcome(() =>
    withArena((arena) => {
      const args = texts.map((text, index) =>
        text === null ? null : parseValue(text, argumentTypes[index], environment),
      );
      const context = { argumentTypes, resultType, environment, arena };
      if (called.kind === "scalar") return spell(called.call(...args, context));
      return Array.from(called.call(...args, context), spell).join(", ");
    }),
  );
}
