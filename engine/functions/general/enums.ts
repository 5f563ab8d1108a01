import { listOf } from "../../types/structured/shape.ts";
import { enumerationOf } from "../../types/type.ts";
import type { Datum, SqlArray } from "../../types/value.ts";
import { nonStrict, type ScalarFunction } from "../scalar.ts";
import type { CallContext } from "../signature.ts";

function labelsOf({ argumentTypes }: CallContext): string[] {
  return enumerationOf(argumentTypes[0])?.labels.map(({ label }) => label) ?? [];
}

function range(first: Datum | null, last: Datum | null, context: CallContext): SqlArray {
  const labels: Datum[] = labelsOf(context);
  return listOf(
    labels.slice(first === null ? 0 : labels.indexOf(first), last === null ? undefined : labels.indexOf(last) + 1),
  );
}

const STABLE = { volatility: "stable" } as const;

export const ENUM_FUNCTIONS: readonly ScalarFunction[] = [
  nonStrict("enum_first", ["anyenum"], "anyenum", (_, context) => labelsOf(context)[0] ?? null, STABLE),
  nonStrict("enum_last", ["anyenum"], "anyenum", (_, context) => labelsOf(context).at(-1) ?? null, STABLE),
  nonStrict("enum_range", ["anyenum"], "anyarray", (_, context) => range(null, null, context), STABLE),
  nonStrict("enum_range", ["anyenum", "anyenum"], "anyarray", range, STABLE),
];
