// From the footer's flattened tree of schema elements to columns.
import { Lane } from "../../../wasm/index.ts";
import { PARQUET_DEPTH_MAX } from "../../limits.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import { arrayOf, type Field, JSONB, type SqlType } from "../../types/type.ts";
import { annotationOf, type Meaning, meaningOf, type PhysicalType } from "./annotation.ts";
import { check } from "./faults.ts";
import { asBytes, asInteger, type Struct } from "./thrift.ts";

/** A node's levels: how many of it and its ancestors are not required, and how many are repeated. */
interface Levels {
  readonly definition: number;
  readonly repetition: number;
}

/** A primitive of the schema, which has one chunk in each row group. */
export interface Leaf extends Meaning, Levels {
  readonly index: number;
  readonly physical: PhysicalType;
  /** The lane of the physical values. */
  readonly lane: Lane;
  /** Bytes in each physical value; 0 for Booleans and where it varies. */
  readonly width: number;
}

/** A value is not NULL where the definition level of its leaves reaches `definition`. */
export type Node = { readonly definition: number; readonly leaves: readonly Leaf[] } & (
  | { readonly kind: "leaf" | "variant" }
  | { readonly kind: "struct"; readonly fields: readonly NamedNode[] }
  | { readonly kind: "list"; readonly repetition: number; readonly element: Node }
  /** The key is a leaf. */
  | { readonly kind: "map"; readonly repetition: number; readonly key: Node; readonly value: Node }
);

export interface NamedNode {
  readonly name: string;
  /** What table formats know the field by, whatever its name. */
  readonly fieldId?: number;
  readonly node: Node;
}

export interface Column extends Field, NamedNode {}

interface Element {
  readonly name: string;
  readonly struct: Struct;
  readonly repeated: boolean;
  readonly levels: Levels;
  readonly children: readonly Element[];
  readonly leaves: readonly Leaf[];
}

const PHYSICAL_TYPES: readonly (readonly [PhysicalType, Lane, width: number])[] = [
  ["BOOLEAN", Lane.bit, 0],
  ["INT32", Lane.i32, 4],
  ["INT64", Lane.i64, 8],
  ["INT96", Lane.bytes, 12],
  ["FLOAT", Lane.f32, 4],
  ["DOUBLE", Lane.f64, 8],
  ["BYTE_ARRAY", Lane.bytes, 0],
  ["FIXED_LEN_BYTE_ARRAY", Lane.bytes, 0],
];

const Repetition = { required: 0, optional: 1, repeated: 2 } as const;

function leafOf(struct: Struct, index: number, levels: Levels): Leaf {
  const known = PHYSICAL_TYPES.at(struct.size(1));
  check(known !== undefined, "a column has an unknown physical type");
  const [physical, lane] = known;
  const fixed = physical === "FIXED_LEN_BYTE_ARRAY";
  const width = fixed ? struct.size(2) : known[2];
  check(!fixed || width > 0, "a fixed-length column has no length");
  return { index, physical, lane, width, ...levels, ...meaningOf(struct, physical, width) };
}

function readTree(structs: readonly Struct[]): Element {
  let next = 0;
  let leafCount = 0;
  const read = (parent: Levels, depth: number): Element => {
    check(next < structs.length, "its schema is incomplete");
    check(depth <= PARQUET_DEPTH_MAX, "its schema is nested too deeply");
    const struct = structs[next++];
    const repetition = depth === 0 ? Repetition.required : struct.size(3);
    check(repetition <= Repetition.repeated, "a column has an unknown repetition");
    const repeated = repetition === Repetition.repeated;
    const levels = {
      definition: parent.definition + Number(repetition !== Repetition.required),
      repetition: parent.repetition + Number(repeated),
    };
    const childCount = struct.optional(5, asInteger) ?? 0;
    const children: Element[] = [];
    while (children.length < childCount) children.push(read(levels, depth + 1));
    const isLeaf = depth > 0 && children.length === 0 && struct.has(1);
    const leaves = isLeaf ? [leafOf(struct, leafCount++, levels)] : children.flatMap((child) => child.leaves);
    const name = decodeUtf8(struct.required(4, asBytes)).replaceAll("\0", "\uFFFD");
    // A group without leaves stores nothing, not even whether it is NULL.
    return { name, struct, repeated, levels, leaves, children: children.filter((child) => child.leaves.length > 0) };
  };
  const root = read({ definition: 0, repetition: 0 }, 0);
  check(next === structs.length, "its schema has elements outside the tree");
  return root;
}

/** Of a list or map with an element for each repeat of `entry`. */
function repeating({ levels, leaves }: Element): Levels & Pick<Node, "leaves"> {
  return { definition: levels.definition - 1, repetition: levels.repetition, leaves };
}

function listOf(entry: Element, element: Node): Node {
  return { kind: "list", ...repeating(entry), element };
}

/** A map without values is a list of its keys, and one whose keys jsonb cannot spell is a list of pairs. */
function mapOf(entry: Element): Node {
  const pair = structOf(entry);
  const [key, value, ...others] = pair.fields.map(({ node }) => node);
  if (value === undefined) return listOf(entry, key);
  return key.kind === "leaf" && others.length === 0
    ? { kind: "map", ...repeating(entry), key, value }
    : listOf(entry, pair);
}

function structOf({ children, levels, leaves }: Element): Extract<Node, { kind: "struct" }> {
  const fields = children.map(namedNode);
  return { kind: "struct", fields, definition: levels.definition, leaves };
}

/** Older writers left out the group between a list and its element. The format's rules tell the two layouts apart. */
function listElementOf(list: Element, entry: Element): Node {
  const isWrapper =
    entry.children.length === 1 &&
    !entry.children[0].repeated &&
    entry.name !== "array" &&
    entry.name !== `${list.name}_tuple`;
  return occurrenceOf(isWrapper ? entry.children[0] : entry);
}

/** One occurrence of the element, even if it is repeated. */
function occurrenceOf(element: Element): Node {
  const { children, levels, leaves } = element;
  if (children.length === 0) return { kind: "leaf", definition: levels.definition, leaves };
  const annotation = annotationOf(element.struct);
  if (annotation === "VARIANT") return { kind: "variant", definition: levels.definition, leaves };
  const [entry] = children;
  if (children.length > 1 || !entry.repeated) return structOf(element);
  if (annotation === "LIST") return listOf(entry, listElementOf(element, entry));
  return annotation.startsWith("MAP") && entry.children.length > 0 ? mapOf(entry) : structOf(element);
}

function fieldOf(element: Element): Node {
  return element.repeated ? listOf(element, occurrenceOf(element)) : occurrenceOf(element);
}

function namedNode(element: Element): NamedNode {
  return { name: element.name, fieldId: element.struct.optional(9, asInteger), node: fieldOf(element) };
}

/** A list of lists may be ragged, which an array cannot be. */
function typeOf(node: Node): SqlType {
  if (node.kind === "leaf") return node.leaves[0].type;
  return node.kind === "list" && node.element.kind !== "list" ? arrayOf(typeOf(node.element)) : JSONB;
}

export function readSchema(elements: readonly Struct[]): { columns: readonly Column[]; leaves: readonly Leaf[] } {
  const { children, leaves } = readTree(elements);
  const columns = children.map((child): Column => {
    const named = namedNode(child);
    return { ...named, type: typeOf(named.node) };
  });
  return { columns, leaves };
}
