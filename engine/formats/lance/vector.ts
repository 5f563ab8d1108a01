// Gives decoded values their SQL type, by describing them as Arrow arrays in memory.
import { type Arena, kernels, memory, type Pointer } from "../../../wasm/index.ts";
import type { Vector } from "../../columnar/vector.ts";
import { notSupported } from "../../errors.ts";
import type { ByteRange } from "../../storage/ranges.ts";
import { INT4 } from "../../types/type.ts";
import { decodeArray } from "../arrow/decode.ts";
import type { ArrayNode } from "../arrow/layout.ts";
import type { ArrowField } from "../arrow/schema.ts";
import { check } from "../faults.ts";
import { isLeaf, type LanceField } from "./schema.ts";
import { bitsOf, contentsOf, expanded, nulls, room, VARIABLE, type Values, widthOf } from "./values.ts";

/** A child that no file has is NULL throughout. */
export interface Tree {
  readonly values: Values;
  readonly children: readonly (Tree | undefined)[];
}

const MISMATCH = "its values do not have the size of their type";

function rangeAt(start: Pointer, length: number): ByteRange {
  return { start, end: start + Math.ceil(length) };
}

function nodeOf(
  field: ArrowField,
  { count, validity }: Values,
  buffers: ByteRange[],
  children: ArrayNode[] = [],
): ArrayNode {
  const missing = validity === 0 ? 0 : count - kernels.maskCount(validity, count);
  return {
    field,
    rows: count,
    nulls: missing,
    codec: undefined,
    buffers: [rangeAt(validity, count / 8), ...buffers],
    children,
  };
}

function offsetsOf(lengths: Pointer, count: number, arena: Arena): ByteRange {
  const offsets = room((count + 1) * 4, arena);
  kernels.lanceOffsets(lengths, count, offsets);
  return rangeAt(offsets, (count + 1) * 4);
}

function leafNode(field: LanceField, stored: Values, arena: Arena): ArrayNode {
  if (field.kind === "none") throw notSupported(`the Lance type "${field.logicalType}"`);
  if (field.kind === "null") return nodeOf(field, stored, []);
  const values = expanded(stored, arena);
  const { bits, count, data, items } = values;
  check(bits === bitsOf(field) && (field.kind !== "fixedList" || items?.size === field.width), MISMATCH);
  if (items) return nodeOf(field, values, [], [leafNode(field.children[0], items.values, arena)]);
  if (bits !== VARIABLE) return nodeOf(field, values, [rangeAt(data, count * widthOf(values))]);
  const { contents, lengths } = contentsOf(values, arena);
  return nodeOf(field, values, [offsetsOf(lengths, count, arena), rangeAt(contents.byteOffset, contents.length)]);
}

function treeNode(field: LanceField, { values, children }: Tree, arena: Arena): ArrayNode {
  if (isLeaf(field)) return leafNode(field, values, arena);
  check(values.bits === bitsOf(field), MISMATCH);
  const offsets = field.kind === "struct" ? [] : [offsetsOf(values.data, values.count, arena)];
  const items = offsets.length === 0 ? values.count : memory.i32[offsets[0].end / 4 - 1];
  const nodes = field.children.map((child, at) =>
    treeNode(child, children[at] ?? { values: nulls(child, items, arena), children: [] }, arena),
  );
  return nodeOf(field, values, offsets, nodes);
}

/** Strings of one dictionary stay coded. */
function codedNode(field: LanceField, codes: Values, entries: Values, arena: Arena): ArrayNode {
  const width = widthOf(codes);
  const codeField: ArrowField = { name: "", kind: "int", type: INT4, width, unit: Number(width === 4), children: [] };
  const node = nodeOf(codeField, codes, [rangeAt(codes.data, codes.count * width)]);
  return { ...node, dictionary: { field, pieces: [leafNode(field, entries, arena)] } };
}

/** The result points only into `arena`. */
export function vectorFrom(field: LanceField, tree: Tree, arena: Arena, scratch: Arena): Vector {
  const { values } = tree;
  const { entries, bits, count } = values;
  const isCoded =
    entries?.bits === VARIABLE && entries.count > 0 && entries.count <= count && [8, 16, 32].includes(bits);
  const node = isCoded ? codedNode(field, values, entries, scratch) : treeNode(field, tree, scratch);
  return decodeArray(node, ({ start, end }) => memory.u8.subarray(start, end), arena);
}
