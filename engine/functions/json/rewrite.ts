// The same document spelled anew: indented, or without its nulls.
import { formatJsonb, isJsonArray, isJsonObject, quoteJson } from "../../types/json/jsonb.ts";
import type { JsonNode } from "../../types/value.ts";
import { scalar } from "../scalar.ts";
import { joinChecked } from "../string/size.ts";
import { type Flavor, forBothFlavors } from "./flavor.ts";

const INDENT = "    ";

/** `margin` starts a line at the node's own depth. */
function pretty(node: JsonNode, margin: string): string {
  const inner = margin + INDENT;
  if (isJsonArray(node))
    return `[${joinChecked(
      node.map((each) => inner + pretty(each, inner)),
      ",",
    )}${margin}]`;
  if (!isJsonObject(node)) return formatJsonb(node);
  return `{${joinChecked(
    Array.from(node, ([key, each]) => `${inner}${quoteJson(key)}: ${pretty(each, inner)}`),
    ",",
  )}${margin}}`;
}

function withoutNulls<Node>(flavor: Flavor<Node>, node: Node, inArrays: boolean): string {
  const isKept = (child: Node): boolean => flavor.kind(child) !== "null";
  const spell = (child: Node): string => withoutNulls(flavor, child, inArrays);
  const elements = flavor.elements(node);
  if (elements !== undefined) return `[${(inArrays ? elements.filter(isKept) : elements).map(spell).join(",")}]`;
  const members = flavor.members(node);
  if (members !== undefined) {
    return `{${[...members].flatMap(([key, child]) => (isKept(child) ? [`${quoteJson(key)}:${spell(child)}`] : [])).join(",")}}`;
  }
  const string = flavor.string(node);
  return string === undefined ? flavor.spell(node) : quoteJson(string);
}

export const REWRITE_FUNCTIONS = [
  scalar("jsonb_pretty", ["jsonb"], "text", ({ root }) => pretty(root, "\n")),
  ...forBothFlavors((flavor) => [
    scalar(
      `${flavor.name}_strip_nulls`,
      [flavor.name, "bool"],
      flavor.name,
      (document, inArrays) => flavor.fromText(withoutNulls(flavor, flavor.open(document), inArrays)),
      { argumentNames: ["target", "strip_in_arrays"], defaults: ["false"] },
    ),
  ]),
];
