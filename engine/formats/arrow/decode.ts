// Any array as a vector. Those that hold other values go through values, as arrays or jsonb.

import { type Arena, kernels, Lane, laneWidth } from "../../../wasm/index.ts";
import { ColumnBuilder } from "../../columnar/builder.ts";
import { intersectMasks } from "../../columnar/mask.ts";
import { flatten, flattenAs, lookUp } from "../../columnar/reshape.ts";
import { readValues, vectorOf } from "../../columnar/values.ts";
import {
  bitAt,
  type Dictionary,
  isAllNull,
  nullVector,
  type PlainVector,
  type Vector,
  withValidity,
} from "../../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { toJson } from "../../functions/json/to-json.ts";
import { ARROW_NESTED_VALUES_MAX } from "../../limits.ts";
import type { ByteRange } from "../../storage/ranges.ts";
import { formatJsonb, type JsonObject, objectOf, parseJsonb } from "../../types/json/jsonb.ts";
import { definitionOf } from "../../types/registry.ts";
import { listOf } from "../../types/structured/shape.ts";
import { arrayOf, FLOAT4 } from "../../types/type.ts";
import type { Jsonb, JsonNode, Value } from "../../types/value.ts";
import { floatsOf } from "../../types/vector.ts";
import { check } from "../faults.ts";
import { vectorsOfFloats } from "../float-lists.ts";
import { loadOffsets, loadValidity, type Stored } from "./buffers.ts";
import { decodeFlat } from "./flat.ts";
import type { ArrayNode } from "./layout.ts";
import type { ArrowField } from "./schema.ts";

type Entries = NonNullable<ArrayNode["dictionary"]>;

export function extentsOf({ buffers, children, dictionary }: ArrayNode): ByteRange[] {
  return [...buffers, ...[...children, ...(dictionary?.pieces ?? [])].flatMap(extentsOf)];
}

export function sizeOf({ pieces }: Entries): number {
  return pieces.reduce((sum, { rows }) => sum + rows, 0);
}

export function decodeEntries({ field, pieces }: Entries, stored: Stored, arena: Arena): PlainVector {
  const [builder, scratch] = [new ColumnBuilder(definitionOf(field.type).lane, arena), arena.child()];
  for (const piece of pieces) builder.append(decodeArray(piece, stored, scratch), piece.rows, scratch);
  scratch.release();
  return builder.vector;
}

/** Codes that are sure to be below `size`, in NULL rows too. */
export function decodeCodes(node: ArrayNode, size: number, stored: Stored, arena: Arena): PlainVector {
  const codes = decodeFlat(node, stored, arena);
  if (isAllNull(codes, node.rows)) return nullVector(Lane.i32, arena);
  check(codes.min >= 0 && codes.max < size, "a code is outside its dictionary");
  const narrowed = codes.lane > Lane.i32 ? flattenAs(codes, Lane.i32, node.rows, arena) : codes;
  if (codes.validity !== 0) kernels.frameClearNulls(laneWidth(narrowed.lane), narrowed.data, codes.validity, node.rows);
  return narrowed;
}

/** Strings stay coded. */
export function withDictionary(codes: PlainVector, dictionary: Dictionary, rows: number, arena: Arena): Vector {
  const { values } = dictionary;
  if (codes.form === "constant") return nullVector(values.lane, arena);
  if (values.lane === Lane.bytes && values.validity === 0) return { form: "dictionary", codes, dictionary };
  const found = lookUp(values, codes, rows, arena);
  return withValidity(found, intersectMasks(found.validity, codes.validity, rows, arena));
}

function fieldOf({ field, dictionary }: ArrayNode): ArrowField {
  return dictionary?.field ?? field;
}

function holdsVectors({ field }: ArrayNode): boolean {
  return field.kind === "fixedList" && field.type.name === "vector";
}

function decodeVectors(node: ArrayNode, stored: Stored, arena: Arena): Vector {
  const { rows, field, children } = node;
  check(children[0].rows >= rows * field.width, "a list lies outside its values");
  const floats = flatten(decodeFlat(children[0], stored, arena), children[0].rows, arena);
  return vectorsOfFloats(floats, field.width, loadValidity(node, stored, arena), rows, arena);
}

function valuesOf(node: ArrayNode, stored: Stored, arena: Arena): Value[] {
  check(node.rows <= ARROW_NESTED_VALUES_MAX, `a nested array claims to have ${node.rows} values`);
  if ((node.children.length > 0 && !holdsVectors(node)) || node.field.kind === "struct")
    return nestedValues(node, stored, arena);
  return readValues(decodeArray(node, stored, arena), fieldOf(node).type, node.rows);
}

function jsonOf(node: ArrayNode, stored: Stored, arena: Arena): JsonNode[] {
  const isVector = fieldOf(node).type.name === "vector";
  const type = isVector ? arrayOf(FLOAT4) : fieldOf(node).type;
  return valuesOf(node, stored, arena).map((given) => {
    if (given === null) return null;
    const value = isVector ? listOf([...floatsOf(given as Uint8Array)]) : given;
    return (type.name === "jsonb" ? (value as Jsonb) : parseJsonb(toJson(value, type, DEFAULT_ENVIRONMENT))).root;
  });
}

/** Gives the part of `items` that a row of a list holds. */
function slicer<Item>(node: ArrayNode, items: readonly Item[], stored: Stored, arena: Arena): (row: number) => Item[] {
  const { rows, field } = node;
  const isView = field.kind.endsWith("View");
  const starts = field.kind === "fixedList" ? undefined : loadOffsets(node, 1, isView ? rows : rows + 1, stored, arena);
  const lengths = isView ? loadOffsets(node, 2, rows, stored, arena) : undefined;
  let left = ARROW_NESTED_VALUES_MAX;
  return (row) => {
    const start = starts?.[row] ?? row * field.width;
    const end = lengths ? start + lengths[row] : (starts?.[row + 1] ?? start + field.width);
    left -= end - start;
    check(start >= 0 && start <= end && end <= items.length && left >= 0, "a list lies outside its values");
    return items.slice(start, end);
  };
}

function mapOf(pairs: readonly (readonly [JsonNode, JsonNode])[]): JsonObject {
  return objectOf(pairs.map(([key, value]) => [typeof key === "string" ? key : formatJsonb(key), value]));
}

function rowReader(node: ArrayNode, stored: Stored, arena: Arena): (row: number) => Value {
  const { field, children, rows } = node;
  if (field.kind === "struct") {
    check(
      children.every((child) => child.rows >= rows),
      "a field is shorter than its struct",
    );
    const members = children.map((child) => [fieldOf(child).name, jsonOf(child, stored, arena)] as const);
    return (row) => ({ root: objectOf(members.map(([name, values]) => [name, values[row]])) });
  }
  if (field.kind === "map") {
    const [keys, values] = children[0].children.map((child) => jsonOf(child, stored, arena));
    check(values?.length === keys?.length && keys !== undefined, "a map's keys do not match its values");
    const pairsAt = slicer(
      node,
      keys.map((key, at) => [key, values[at]] as const),
      stored,
      arena,
    );
    return (row) => ({ root: mapOf(pairsAt(row)) });
  }
  if (field.type.name === "jsonb") {
    const itemsAt = slicer(node, jsonOf(children[0], stored, arena), stored, arena);
    return (row) => ({ root: itemsAt(row) });
  }
  const elementsAt = slicer(node, valuesOf(children[0], stored, arena), stored, arena);
  return (row) => listOf(elementsAt(row));
}

function runValues({ rows, children }: ArrayNode, stored: Stored, arena: Arena): Value[] {
  const [ends, values] = children.map((child) => valuesOf(child, stored, arena));
  let run = 0;
  return Array.from({ length: rows }, (_, row) => {
    while (run < ends.length && Number(ends[run]) <= row) run++;
    check(run < Math.min(ends.length, values.length), "its runs end early");
    return values[run];
  });
}

function nestedValues(node: ArrayNode, stored: Stored, arena: Arena): Value[] {
  if (node.field.kind === "runs") return runValues(node, stored, arena);
  const [validity, read] = [loadValidity(node, stored, arena), rowReader(node, stored, arena)];
  return Array.from({ length: node.rows }, (_, row) => (validity === 0 || bitAt(validity, row) ? read(row) : null));
}

/** All that the result points to is in `arena`. */
export function decodeArray(node: ArrayNode, stored: Stored, arena: Arena): Vector {
  const { field, dictionary, rows } = node;
  if (dictionary !== undefined) {
    const size = sizeOf(dictionary);
    const values = flatten(decodeEntries(dictionary, stored, arena), size, arena);
    return withDictionary(decodeCodes(node, size, stored, arena), { values, size }, rows, arena);
  }
  if (field.children.length === 0 && field.kind !== "struct") return decodeFlat(node, stored, arena);
  if (holdsVectors(node)) return decodeVectors(node, stored, arena);
  const scratch = arena.child();
  const vector = vectorOf(valuesOf(node, stored, scratch), field.type, arena);
  scratch.release();
  return vector;
}
