import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { parseJsonb } from "../../types/json/jsonb.ts";
import { formatValue } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import type { Datum, JsonNode } from "../../types/value.ts";

/** How a primitive inside a struct, map or nested list appears in jsonb: as `to_jsonb` gives it in UTC. */
export function jsonOf(type: SqlType): (value: Datum) => JsonNode {
  const text = (value: Datum): string => formatValue(value, type, DEFAULT_ENVIRONMENT);
  switch (type.name) {
    case "bool":
    case "text":
    case "numeric":
      return (value) => value as JsonNode;
    case "int2":
    case "int4":
    case "int8":
      return (value) => ({ coefficient: BigInt(value as number), scale: 0 });
    case "float4":
    case "float8":
      return (value) => (Number.isFinite(value) ? parseJsonb(text(value)).root : text(value));
    case "json":
      return (value) => parseJsonb(value as string).root;
    case "timestamp":
    case "timestamptz":
      return (value) => text(value).replace(" ", "T").replace("+00", "+00:00");
    default:
      return text;
  }
}
