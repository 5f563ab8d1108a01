// Most functions come as a json_ and a jsonb_ twin. They are written once, over what a flavor offers.
import { formatJsonb, isJsonArray, isJsonObject, kindOf, parseJsonb } from "../../types/json/jsonb.ts";
import { type JsonBuilder, type JsonKind, parseJson } from "../../types/json/parser.ts";
import type { Jsonb, JsonNode } from "../../types/value.ts";
import type { Entry } from "../entry.ts";

export type Document = string | Jsonb;

export interface Flavor<Node> {
  readonly name: "json" | "jsonb";
  open(document: Document): Node;
  close(node: Node): Document;
  /** From valid JSON. */
  fromText(text: string): Document;
  kind(node: Node): JsonKind;
  /** The node's JSON. */
  spell(node: Node): string;
  /** Each of these is undefined for a node of another kind. */
  string(node: Node): string | undefined;
  elements(node: Node): readonly Node[] | undefined;
  members(node: Node): Iterable<readonly [string, Node]> | undefined;
  member(node: Node, key: string): Node | undefined;
}

/** A node of type json, which keeps its spacing, its order and its repeated keys. */
export interface WrittenNode {
  readonly kind: JsonKind;
  readonly text: string;
  readonly string?: string;
  readonly elements?: readonly WrittenNode[];
  readonly members?: readonly (readonly [string, WrittenNode])[];
}

export const WRITTEN_NODES: JsonBuilder<WrittenNode> = {
  string: (string, text) => ({ kind: "string", text, string }),
  literal: (kind, text) => ({ kind, text }),
  array: (elements, text) => ({ kind: "array", text, elements }),
  object: (members, text) => ({ kind: "object", text, members }),
};

const JSON_FLAVOR: Flavor<WrittenNode> = {
  name: "json",
  open: (document) => parseJson(document as string, WRITTEN_NODES),
  close: (node) => node.text,
  fromText: (text) => text,
  kind: (node) => node.kind,
  spell: (node) => node.text,
  string: (node) => node.string,
  elements: (node) => node.elements,
  members: (node) => node.members,
  member: (node, key) => node.members?.findLast(([name]) => name === key)?.[1],
};

export const JSONB_FLAVOR: Flavor<JsonNode> = {
  name: "jsonb",
  open: (document) => (document as Jsonb).root,
  close: (root) => ({ root }),
  fromText: parseJsonb,
  kind: kindOf,
  spell: (node) => formatJsonb(node),
  string: (node) => (typeof node === "string" ? node : undefined),
  elements: (node) => (isJsonArray(node) ? node : undefined),
  members: (node) => (isJsonObject(node) ? node : undefined),
  member: (node, key) => (isJsonObject(node) ? node.get(key) : undefined),
};

export function forBothFlavors(entries: <Node>(flavor: Flavor<Node>) => Entry[]): Entry[] {
  return [...entries(JSON_FLAVOR), ...entries(JSONB_FLAVOR)];
}

/** What `->>` gives: a string without its quotes, and NULL for null. */
export function textOf<Node>(flavor: Flavor<Node>, node: Node): string | null {
  return flavor.kind(node) === "null" ? null : (flavor.string(node) ?? flavor.spell(node));
}
