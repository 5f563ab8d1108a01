// SQL values as JSON text.

import type { Environment } from "../../environment.ts";
import { formatDate, formatTimestamp } from "../../types/datetime/output.ts";
import { sessionZone } from "../../types/datetime/zone.ts";
import { quoteJson } from "../../types/json/jsonb.ts";
import { formatValue } from "../../types/registry.ts";
import { nest } from "../../types/structured/shape.ts";
import type { SqlType } from "../../types/type.ts";
import type { Datum, SqlArray, SqlRecord, Value } from "../../types/value.ts";
import { joinChecked } from "../string/size.ts";
import { invalidParameter } from "./faults.ts";

/** A timestamp's text form in ISO 8601: with a T, and with minutes in its offset. */
function isoTimestamp(text: string): string {
  return text.replace(" ", "T").replace(/(T[\d:.]+[+-]\d\d)(?!:)/, "$1:00");
}

/** A scalar's text, as it stands in a JSON string, whatever the DateStyle. */
export function scalarText(value: Datum, type: SqlType, environment: Environment): string {
  if (type.name === "bool") return String(value);
  if (type.name === "date") return formatDate(value as number);
  if (type.name !== "timestamp" && type.name !== "timestamptz") return formatValue(value, type, environment);
  const zone = type.name === "timestamptz" ? sessionZone(environment) : undefined;
  return isoTimestamp(formatTimestamp(value as bigint, zone));
}

/** `pretty` puts each of the outermost elements or fields on a line. */
export function toJson(value: Value, type: SqlType, environment: Environment, pretty = false): string {
  if (value === null) return "null";
  const separator = pretty ? ",\n " : ",";
  switch (type.name) {
    case "array": {
      const { dimensions, elements } = value as SqlArray;
      const items = elements.map((element) => toJson(element, type.element, environment));
      return nest(dimensions, items, (parts, depth) => `[${joinChecked(parts, depth === 0 ? separator : ",")}]`);
    }
    case "record": {
      const { fields } = value as SqlRecord;
      const members = type.fields.map(
        (field, i) => `${quoteJson(field.name)}:${toJson(fields[i], field.type, environment)}`,
      );
      return `{${joinChecked(members, separator)}}`;
    }
    case "bool":
    case "json":
    case "jsonb":
    case "int2":
    case "int4":
    case "int8":
      return scalarText(value, type, environment);
    case "float4":
    case "float8":
    case "numeric": {
      const text = formatValue(value, type, environment);
      return /\d$/.test(text) ? text : quoteJson(text);
    }
    default:
      return quoteJson(scalarText(value, type, environment));
  }
}

export function toJsonKey(value: Datum, type: SqlType, environment: Environment): string {
  if (!["array", "record", "json", "jsonb"].includes(type.name)) return quoteJson(scalarText(value, type, environment));
  throw invalidParameter("key value must be scalar, not array, composite, or json");
}
