// Containment and existence in jsonb.
import { isJsonArray, isJsonNumber, isJsonObject } from "../../types/json/jsonb.ts";
import { compareDecimals } from "../../types/number/decimal.ts";
import type { Jsonb, JsonNode, SqlArray } from "../../types/value.ts";
import { scalar } from "../scalar.ts";

function containsNode(whole: JsonNode | undefined, part: JsonNode): boolean {
  if (isJsonObject(part))
    return isJsonObject(whole) && [...part].every(([key, node]) => containsNode(whole.get(key), node));
  if (isJsonArray(part))
    return isJsonArray(whole) && part.every((node) => whole.some((each) => containsNode(each, node)));
  return isJsonNumber(part) && isJsonNumber(whole) ? compareDecimals(part, whole) === 0 : part === whole;
}

/** At the top alone, an array contains a bare scalar. */
function contains({ root: whole }: Jsonb, { root: part }: Jsonb): boolean {
  return containsNode(whole, isJsonArray(whole) && !isJsonArray(part) && !isJsonObject(part) ? [part] : part);
}

function exists({ root }: Jsonb, key: string): boolean {
  if (isJsonObject(root)) return root.has(key);
  return isJsonArray(root) ? root.includes(key) : root === key;
}

function existing(document: Jsonb, { elements }: SqlArray): boolean[] {
  return elements.filter((key) => key !== null).map((key) => exists(document, key as string));
}

const TOTAL = { total: true };

export const CONTAIN_FUNCTIONS = [
  ...["@>", "jsonb_contains"].map((name) => scalar(name, ["jsonb", "jsonb"], "bool", contains, TOTAL)),
  ...["<@", "jsonb_contained"].map((name) =>
    scalar(name, ["jsonb", "jsonb"], "bool", (part, whole) => contains(whole, part), TOTAL),
  ),
  ...["?", "jsonb_exists"].map((name) => scalar(name, ["jsonb", "text"], "bool", exists, TOTAL)),
  ...["?|", "jsonb_exists_any"].map((name) =>
    scalar(name, ["jsonb", "text[]"], "bool", (document, keys) => existing(document, keys).includes(true), TOTAL),
  ),
  ...["?&", "jsonb_exists_all"].map((name) =>
    scalar(name, ["jsonb", "text[]"], "bool", (document, keys) => !existing(document, keys).includes(false), TOTAL),
  ),
];
