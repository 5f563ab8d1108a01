import type { ArrayType, RecordType } from "../types/type.ts";
import type { SqlArray, Value } from "../types/value.ts";
import type { Entry } from "./entry.ts";
import type { ScalarFunction } from "./scalar.ts";
import type { CallContext } from "./signature.ts";

export function spreadName(name: string): string {
  return `${name} variadic`;
}

/** For a function whose last parameter is VARIADIC "any", the twin that a call with `VARIADIC array` goes to. */
export function spreadTwins(entry: Entry): ScalarFunction[] {
  if (entry.kind !== "scalar" || !entry.variadic || entry.args.at(-1) !== "any") return [];
  const call: ScalarFunction["call"] = (...given) => {
    const [array, context] = given.slice(-2) as [SqlArray | null, CallContext];
    const { element } = context.argumentTypes.at(-1) as ArrayType;
    const fields = (array?.elements ?? []).map((_, i) => ({ name: `f${i + 1}`, type: element }));
    const record: RecordType = { name: "record", fields };
    const rest: Value = array && { fields: array.elements };
    return entry.call(...given.slice(0, -2), rest, {
      ...context,
      argumentTypes: context.argumentTypes.with(-1, record),
    });
  };
  const args = entry.args.with(-1, "anyarray");
  return [{ ...entry, name: spreadName(entry.name), args, variadic: false, internal: true, kernel: undefined, call }];
}
