// The first argument of `extract`, `date_part` and `date_trunc`.
import { SqlError, SqlState } from "../../errors.ts";
import { KEYWORDS } from "../../types/datetime/input/keywords.ts";
import { findUnit, type Unit } from "../../types/datetime/units.ts";
import { typeName } from "../../types/registry.ts";
import type { ScalarTypeName } from "../../types/type.ts";

export type Field = Unit | "dow" | "doy" | "isodow" | "isoyear" | "julian" | "epoch";

const OTHER_FIELDS = new Map<string, Field>([
  ...(["dow", "doy", "isodow", "isoyear", "julian", "epoch"] as const).map((field) => [field, field] as const),
  ["j", "julian"],
  ["jd", "julian"],
  ["mm", "minute"],
]);

export function findField(text: string): Field | undefined {
  const word = text.toLowerCase();
  return findUnit(word) ?? OTHER_FIELDS.get(word);
}

export function unsupportedField(text: string, name: ScalarTypeName, detail?: string): SqlError {
  const message = `unit "${text.toLowerCase()}" not supported for type ${typeName({ name })}`;
  return new SqlError(SqlState.featureNotSupported, message, { detail });
}

export function unrecognizedField(text: string, name: ScalarTypeName): SqlError {
  const message = `unit "${text.toLowerCase()}" not recognized for type ${typeName({ name })}`;
  return new SqlError(SqlState.invalidParameterValue, message);
}

/** The error for a field that `extract` cannot take from a type. */
export function badField(text: string, name: ScalarTypeName): SqlError {
  // Where there is a date, Postgres also recognises the words that stand for values, such as "today".
  const kind = name === "date" || name.startsWith("timestamp") ? KEYWORDS.get(text.toLowerCase())?.kind : undefined;
  const isValueWord = kind === "special" || kind === "relativeDay" || kind === "now" || kind === "midnight";
  return isValueWord || findField(text) ? unsupportedField(text, name) : unrecognizedField(text, name);
}
