// The tree of a jsonb value, its text form and its order.
import { ByteWriter } from "../byte-stream.ts";
import { encodeUtf8 } from "../bytes.ts";
import { decimalOf, formatDecimal } from "../number/decimal.ts";
import { parseNumeric } from "../number/input.ts";
import { numericKey } from "../number/numeric-forms.ts";
import { compareText, utf8Length } from "../string/characters.ts";
import type { Decimal, Jsonb, JsonNode } from "../value.ts";
import { checkJsonDepth, type JsonBuilder, type JsonKind, parseJson } from "./parser.ts";

export type JsonObject = ReadonlyMap<string, JsonNode>;

export function isJsonArray(node: JsonNode | undefined): node is readonly JsonNode[] {
  return Array.isArray(node);
}

export function isJsonObject(node: JsonNode | undefined): node is JsonObject {
  return node instanceof Map;
}

export function isJsonNumber(node: JsonNode | undefined): node is Decimal {
  return typeof node === "object" && node !== null && "coefficient" in node;
}

export function kindOf(node: JsonNode): JsonKind {
  if (node === null) return "null";
  if (typeof node !== "object") return typeof node as "string" | "boolean";
  if (isJsonArray(node)) return "array";
  return isJsonObject(node) ? "object" : "number";
}

type Member = readonly [string, JsonNode];

function compareKeys(a: Member, b: Member): number {
  return utf8Length(a[0]) - utf8Length(b[0]) || compareText(a[0], b[0]);
}

/** Puts keys in jsonb's order, shortest first. Of equal keys, the last wins. */
export function objectOf(members: readonly Member[]): JsonObject {
  const isSorted = members.every((member, index) => index === 0 || compareKeys(members[index - 1], member) < 0);
  const object = new Map<string, JsonNode>();
  for (const member of isSorted ? members : members.toSorted(compareKeys)) object.set(member[0], member[1]);
  return object;
}

const NODES: JsonBuilder<JsonNode> = {
  string: (value) => value,
  literal(kind, text) {
    if (kind === "number") return /^-?\d{1,15}$/.test(text) ? decimalOf(Number(text)) : (parseNumeric(text) as Decimal);
    return kind === "null" ? null : text === "true";
  },
  array: (elements) => elements,
  object: objectOf,
};

export function parseJsonb(text: string): Jsonb {
  return { root: parseJson(text, NODES) };
}

/** JavaScript escapes just what Postgres does, in the same way. */
export function quoteJson(text: string): string {
  return /["\\\p{Cc}]/u.test(text) ? JSON.stringify(text) : `"${text}"`;
}

export function formatJsonb(node: JsonNode, depth = 1): string {
  if (typeof node === "string") return quoteJson(node);
  if (node === null || typeof node === "boolean") return String(node);
  if (isJsonNumber(node)) return formatDecimal(node);
  checkJsonDepth(depth);
  let inside = "";
  if (isJsonArray(node)) {
    for (const element of node) inside += (inside && ", ") + formatJsonb(element, depth + 1);
    return `[${inside}]`;
  }
  for (const [key, value] of node) inside += `${inside && ", "}${quoteJson(key)}: ${formatJsonb(value, depth + 1)}`;
  return `{${inside}}`;
}

const KIND_ORDER: readonly JsonKind[] = ["null", "string", "number", "boolean", "array", "object"];

function writeKey(node: JsonNode, out: ByteWriter): void {
  out.byte(KIND_ORDER.indexOf(kindOf(node)));
  if (typeof node === "string") {
    out.terminated(encodeUtf8(node));
  } else if (typeof node === "boolean") {
    out.byte(Number(node));
  } else if (isJsonNumber(node)) {
    out.terminated(numericKey(node));
  } else if (isJsonArray(node)) {
    out.int32(node.length);
    for (const element of node) writeKey(element, out);
  } else if (node !== null) {
    out.int32(node.size);
    for (const [key, value] of node) {
      out.terminated(encodeUtf8(key));
      writeKey(value, out);
    }
  }
}

/** An empty array at the top sorts before every scalar: an accident that Postgres keeps for its indexes' sake. */
export function jsonbKey({ root }: Jsonb): Uint8Array {
  const out = new ByteWriter();
  if (!isJsonArray(root) || root.length > 0) writeKey(root, out);
  return out.result;
}
