import { formatJsonb, isJsonNumber, kindOf, parseJsonb } from "../../types/json/jsonb.ts";
import { typeName } from "../../types/registry.ts";
import type { ScalarTypeName } from "../../types/type.ts";
import type { JsonNode } from "../../types/value.ts";
import { NUMBER_CASTS } from "../number/casts.ts";
import { type Cast, cast, RELABEL } from "../scalar.ts";
import { invalidParameter } from "./faults.ts";

/** JSON's null becomes NULL, and anything else is refused. */
function mismatch(node: JsonNode, name: ScalarTypeName): null {
  if (node === null) return null;
  throw invalidParameter(
    `cannot cast jsonb ${isJsonNumber(node) ? "numeric" : kindOf(node)} to type ${typeName({ name })}`,
  );
}

function numberCast(name: ScalarTypeName): Cast {
  const onward = NUMBER_CASTS.find(({ from, to }) => from === "numeric" && to === name)?.function;
  return cast("jsonb", name, "explicit", ({ root }, context) => {
    if (!isJsonNumber(root)) return mismatch(root, name);
    return onward === undefined ? root : (onward.call(root, context) as number | bigint);
  });
}

export const JSON_CASTS = [
  cast("json", "jsonb", "assignment", parseJsonb),
  cast("jsonb", "json", "assignment", ({ root }) => formatJsonb(root), RELABEL),
  cast("jsonb", "bool", "explicit", ({ root }) => (typeof root === "boolean" ? root : mismatch(root, "bool"))),
  ...(["int2", "int4", "int8", "float4", "float8", "numeric"] as const).map(numberCast),
];
