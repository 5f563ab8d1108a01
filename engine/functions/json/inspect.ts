// Looking into a document: its kind, its size, and its members or elements as rows.

import { SqlError, SqlState } from "../../errors.ts";
import { isJsonArray, kindOf } from "../../types/json/jsonb.ts";
import { type JsonKind, parseJson } from "../../types/json/parser.ts";
import type { Entry } from "../entry.ts";
import { scalar } from "../scalar.ts";
import { setReturning } from "../set.ts";
import { describe, invalidParameter, unlessDataError } from "./faults.ts";
import { type Document, type Flavor, forBothFlavors, textOf, WRITTEN_NODES, type WrittenNode } from "./flavor.ts";

function membersOf<Node>(
  flavor: Flavor<Node>,
  document: Document,
  complaint: (kind: JsonKind) => string,
): (readonly [string, Node])[] {
  const root = flavor.open(document);
  const members = flavor.members(root);
  if (members === undefined) throw invalidParameter(complaint(flavor.kind(root)));
  return [...members];
}

function elementsOf<Node>(flavor: Flavor<Node>, document: Document, caller: string): readonly Node[] {
  const root = flavor.open(document);
  const elements = flavor.elements(root);
  if (elements !== undefined) return elements;
  const kind = flavor.kind(root);
  if (flavor.name === "jsonb") throw invalidParameter(`cannot extract elements from ${describe(kind)}`);
  throw invalidParameter(`cannot call ${caller} on ${kind === "object" ? "a non-array" : "a scalar"}`);
}

function rowFunctions<Node>(flavor: Flavor<Node>, asText: boolean): Entry[] {
  const { name } = flavor;
  const [each, elements] = ["each", "array_elements"].map((stem) => `${name}_${stem}${asText ? "_text" : ""}`);
  const value = { name: "value", type: asText ? "text" : name } as const;
  const output = (node: Node): Document | null => (asText ? textOf(flavor, node) : flavor.close(node));
  const notObject = (kind: JsonKind): string => {
    if (name === "jsonb") return `cannot call ${each} on a non-object`;
    return `cannot deconstruct ${kind === "array" ? "an array as an object" : "a scalar"}`;
  };
  const argumentNames = ["from_json"];
  return [
    setReturning(
      each,
      [name],
      "record",
      (document) => membersOf(flavor, document, notObject).map(([key, node]) => ({ fields: [key, output(node)] })),
      {
        argumentNames,
        outputs: [{ name: "key", type: "text" }, value],
      },
    ),
    setReturning(elements, [name], value.type, (document) => elementsOf(flavor, document, elements).map(output), {
      argumentNames,
      outputs: [value],
    }),
  ];
}

function keysFunction<Node>(flavor: Flavor<Node>): Entry {
  const name = `${flavor.name}_object_keys`;
  const notObject = (kind: JsonKind): string => `cannot call ${name} on ${describe(kind)}`;
  return setReturning(name, [flavor.name], "text", (document) =>
    membersOf(flavor, document, notObject).map(([key]) => key),
  );
}

function noLength(kind: JsonKind): never {
  throw invalidParameter(`cannot get array length of a ${kind === "object" ? "non-array" : "scalar"}`);
}

/** For what does not read the strings, and so takes any escapes in them. */
function outline(text: string): WrittenNode {
  return parseJson(text, WRITTEN_NODES, false);
}

function jsonLength(text: string): number {
  const { kind, elements } = outline(text);
  return elements?.length ?? noLength(kind);
}

function hasUniqueKeys({ elements = [], members = [] }: WrittenNode): boolean {
  return (
    new Map(members).size === members.length &&
    elements.every(hasUniqueKeys) &&
    members.every(([, node]) => hasUniqueKeys(node))
  );
}

function isJson(text: string, wanted: string, uniqueKeys: boolean): boolean {
  const root = unlessDataError(
    () => parseJson(text, WRITTEN_NODES, uniqueKeys),
    () => undefined,
  );
  if (root === undefined || (uniqueKeys && !hasUniqueKeys(root))) return false;
  return wanted === "value" || wanted === (root.kind === "array" || root.kind === "object" ? root.kind : "scalar");
}

function withUniqueKeys(text: string): string {
  if (hasUniqueKeys(parseJson(text, WRITTEN_NODES))) return text;
  throw new SqlError(SqlState.duplicateJsonObjectKeyValue, "duplicate JSON object key value");
}

export const INSPECT_FUNCTIONS = [
  ...forBothFlavors((flavor) => [...rowFunctions(flavor, false), ...rowFunctions(flavor, true), keysFunction(flavor)]),
  scalar("json_typeof", ["json"], "text", (text) => outline(text).kind, { total: true }),
  scalar("jsonb_typeof", ["jsonb"], "text", ({ root }) => kindOf(root), { total: true }),
  scalar("json_array_length", ["json"], "int4", jsonLength),
  scalar("jsonb_array_length", ["jsonb"], "int4", ({ root }) =>
    isJsonArray(root) ? root.length : noLength(kindOf(root)),
  ),
  // `x IS JSON OBJECT WITH UNIQUE KEYS` is is_json(x, 'object', true). The other kinds are value, array and scalar.
  scalar("is_json", ["text", "text", "bool"], "bool", isJson, { internal: true }),
  scalar("json_with_unique_keys", ["text"], "json", withUniqueKeys, { internal: true }),
];
