// Nested values of an older file, under the names that their fields have since been given.
import type { Arena } from "../../wasm/index.ts";
import { readValues, vectorOf } from "../columnar/values.ts";
import type { Vector } from "../columnar/vector.ts";
import { isJsonArray, isJsonObject, objectOf, parseJsonb } from "../types/json/jsonb.ts";
import type { SqlType } from "../types/type.ts";
import type { Jsonb, JsonNode, SqlArray, Value } from "../types/value.ts";

/** A member of the new object: one of the old object's, or a constant as JSON text. */
export type RemappedField = { readonly name: string } & (
  | { readonly from: string; readonly remapping?: Remapping }
  | { readonly json: string }
);

export type Remapping =
  /** The stored bytes are already those of the table's type. */
  | { readonly kind: "relabel" }
  | { readonly kind: "struct"; readonly fields: readonly RemappedField[] }
  /** Of each element of a list, or each value of a map. */
  | { readonly kind: "each"; readonly remapping: Remapping };

function remapNode(node: JsonNode, remapping: Remapping | undefined): JsonNode {
  if (remapping?.kind === "each") {
    if (isJsonArray(node)) return node.map((element) => remapNode(element, remapping.remapping));
    if (!isJsonObject(node)) return node;
    return new Map(Array.from(node, ([key, value]) => [key, remapNode(value, remapping.remapping)]));
  }
  if (remapping?.kind !== "struct" || !isJsonObject(node)) return node;
  const memberOf = (field: RemappedField): JsonNode =>
    "json" in field ? parseJsonb(field.json).root : remapNode(node.get(field.from) ?? null, field.remapping);
  return objectOf(remapping.fields.map((field) => [field.name, memberOf(field)]));
}

function remapValue(value: Value, type: SqlType, remapping: Remapping): Value {
  if (value === null) return null;
  if (type.name !== "array" || remapping.kind !== "each") return { root: remapNode((value as Jsonb).root, remapping) };
  const { dimensions, elements } = value as SqlArray;
  return { dimensions, elements: elements.map((element) => remapValue(element, type.element, remapping.remapping)) };
}

/** But for a relabelling, `type` is jsonb or an array of it. */
export function remapped(vector: Vector, rows: number, type: SqlType, remapping: Remapping, arena: Arena): Vector {
  if (remapping.kind === "relabel") return vector;
  const values = readValues(vector, type, rows).map((value) => remapValue(value, type, remapping));
  return vectorOf(values, type, arena);
}
