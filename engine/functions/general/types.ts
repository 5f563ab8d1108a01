// Functions about types.

import type { Environment } from "../../environment.ts";
import { type ErrorFields, SqlError } from "../../errors.ts";
import { BATCH_ROWS } from "../../limits.ts";
import { memoize } from "../../memoize.ts";
import { readTypeName, requireTypeName, spellTypeOid } from "../../types/catalog/type-names.ts";
import {
  definitionOf,
  findTypeByOid,
  modifierOf,
  oidOf,
  parseValue,
  spellType,
  TYPE_LOOK_UPS,
  typeNameOf,
} from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import type { SqlArray, SqlRecord, Value } from "../../types/value.ts";
import { STABLE } from "../catalog/options.ts";
import type { Entry } from "../entry.ts";
import { nonStrict, scalar } from "../scalar.ts";
import { setReturning } from "../set.ts";
import type { CallContext } from "../signature.ts";

function modified(type: SqlType, modifier: number): SqlType {
  return type.name === "array"
    ? { ...type, element: modified(type.element, modifier) }
    : ({ ...type, modifier } as SqlType);
}

function spellOid(oid: number, modifier: number | null, environment: Environment): string {
  const type = findTypeByOid(oid);
  // Like "character" below, plain "bit" would be read back with a length.
  if (modifier === -1 && typeNameOf(oid).match(/^bit(\[|$)/)) return typeNameOf(oid).replace("bit", '"bit"');
  if (type === undefined) return oid === 0 ? "-" : (spellTypeOid(oid, TYPE_LOOK_UPS, environment) ?? "???");
  const spelled = spellType(modified(type, modifier ?? -1));
  // Plain "character" would be read back as character(1).
  return modifier !== null && modifier < 0 ? spelled.replace(/^character(?=$|\[)/, "bpchar") : spelled;
}

/** By OID and modifier. A catalog has many columns and few types. */
const spellings = memoize((_: CallContext) => new Map<string, string>());

function formatType(oid: number | null, modifier: number | null, context: CallContext): string | null {
  if (oid === null) return null;
  const known = spellings(context);
  const key = `${oid} ${modifier}`;
  if (known.size > BATCH_ROWS) known.clear();
  const spelled = known.get(key) ?? spellOid(oid, modifier, context.environment);
  known.set(key, spelled);
  return spelled;
}

function checkModifier(value: Value, type: SqlType): void {
  if (value === null || type.name === "record") return;
  if (type.name === "array") for (const element of (value as SqlArray).elements) checkModifier(element, type.element);
  else if (type.modifier !== undefined) definitionOf(type).modifier?.apply(value, type.modifier, false);
}

function inputError(text: string, typeText: string, environment: Environment): ErrorFields | undefined {
  const type = requireTypeName(typeText, TYPE_LOOK_UPS);
  try {
    checkModifier(parseValue(text, type, environment), type);
    return undefined;
  } catch (error) {
    if (error instanceof SqlError) return error.fields;
    throw error;
  }
}

function describeError(error: ErrorFields | undefined): SqlRecord {
  return { fields: [error?.message, error?.detail, error?.hint, error?.code].map((field) => field ?? null) };
}

function toModifier(text: string): number | null {
  const type = readTypeName(text, TYPE_LOOK_UPS);
  return type ? modifierOf(type) : null;
}

export const TYPE_FUNCTIONS: readonly Entry[] = [
  nonStrict("pg_typeof", ["any"], "regtype", (_, { argumentTypes }) => oidOf(argumentTypes[0]), { total: true }),
  nonStrict("format_type", ["oid", "int4"], "text", formatType, { ...STABLE, total: true, catalog: "names" }),
  scalar("to_regtypemod", ["text"], "int4", toModifier),
  scalar(
    "pg_input_is_valid",
    ["text", "text"],
    "bool",
    (text, type, { environment }) => inputError(text, type, environment) === undefined,
    STABLE,
  ),
  setReturning(
    "pg_input_error_info",
    ["text", "text"],
    "record",
    (text, type, { environment }) => [describeError(inputError(text, type, environment))],
    { outputs: ["message", "detail", "hint", "sql_error_code"].map((name) => ({ name, type: "text" })) },
  ),
];
