// A type's traits as information_schema gives them. Null where the type has no such trait.
import { spellType, typeName } from "../../types/registry.ts";
import { MODIFIER_OFFSET, numericShape, type SqlType } from "../../types/type.ts";

const UTF8_BYTES_MAX = 4;
const VARIABLE_BYTES_MAX = 2 ** 30;
const MICROSECOND_DIGITS = 6;
/** The low half of an interval's modifier, when it states no precision. */
const ANY_PRECISION = 0xffff;

const BINARY_DIGITS: Partial<Record<SqlType["name"], number>> = {
  int2: 16,
  int4: 32,
  int8: 64,
  float4: 24,
  float8: 53,
};

export function dataType(type: SqlType): string {
  return type.name === "array" && type.alias !== "anyarray" ? "ARRAY" : typeName(type);
}

function charMaxLength(type: SqlType): number | null {
  const isCounted = type.name === "varchar" || type.name === "bpchar";
  return isCounted && type.modifier !== undefined ? type.modifier - MODIFIER_OFFSET : null;
}

function charOctetLength(type: SqlType): number | null {
  if (!["text", "varchar", "bpchar"].includes(type.name)) return null;
  const length = charMaxLength(type);
  return length === null ? VARIABLE_BYTES_MAX : length * UTF8_BYTES_MAX;
}

function datetimePrecision(type: SqlType): number | null {
  if (type.name === "date") return 0;
  if (type.name === "array" || type.name === "record" || !/^(time|interval)/.test(type.name)) return null;
  const precision = (type.modifier ?? ANY_PRECISION) & ANY_PRECISION;
  return precision === ANY_PRECISION ? MICROSECOND_DIGITS : precision;
}

function intervalType(type: SqlType): string | null {
  const fields = type.name === "interval" ? /^interval[()\d]* (.*)/.exec(spellType(type))?.[1] : undefined;
  return fields?.toUpperCase() ?? null;
}

/** By the names of Postgres's functions for them, without `_pg_`. */
export const TYPE_TRAITS = {
  char_max_length: charMaxLength,
  char_octet_length: charOctetLength,
  numeric_precision: (type) => BINARY_DIGITS[type.name] ?? numericShape(type)?.precision ?? null,
  numeric_precision_radix: (type) => (type.name === "numeric" ? 10 : type.name in BINARY_DIGITS ? 2 : null),
  numeric_scale: (type) => (/^int\d/.test(type.name) ? 0 : (numericShape(type)?.scale ?? null)),
  datetime_precision: datetimePrecision,
  interval_type: intervalType,
} satisfies Record<string, (type: SqlType) => number | string | null>;
