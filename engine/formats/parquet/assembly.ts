// Describes a nested column to the kernel that assembles it. The words mirror wasm/src/kernels/parquet/assemble.zig.
import { type Arena, isIntegerLane, Lane, type Pointer } from "../../../wasm/index.ts";
import { flattenAs, plain, spellScaled } from "../../columnar/reshape.ts";
import { readValues, vectorOf } from "../../columnar/values.ts";
import type { PlainVector, Vector } from "../../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { notSupported } from "../../errors.ts";
import { scalarText } from "../../functions/json/to-json.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { objectOf, parseJsonb } from "../../types/json/jsonb.ts";
import { definitionOf } from "../../types/registry.ts";
import { JSONB, type SqlType, TEXT } from "../../types/type.ts";
import type { Datum } from "../../types/value.ts";
import type { Column, Leaf, Node } from "./schema.ts";

/** A leaf's levels, a byte each, and the `count` values that are not NULL. */
export interface DecodedLeaf {
  readonly definitions: Pointer;
  readonly repetitions: Pointer;
  readonly entries: number;
  readonly values: Vector;
  readonly count: number;
}

const Kind = { leaf: 0, text: 1, object: 2, list: 3, map: 4, array: 5 } as const;
type Kind = (typeof Kind)[keyof typeof Kind];

const CURSOR_BYTES = 40;

/** Brings a leaf's values into a lane that the kernel takes. */
type Preparation = (values: Vector, count: number, type: SqlType, arena: Arena) => PlainVector;

function isNumber({ name }: SqlType): boolean {
  return name === "int2" || name === "int4" || name === "int8" || name === "numeric";
}

const asText: Preparation = (values, count, type, arena) => {
  if (type.name === "text" || isNumber(type)) return spellScaled(plain(values, count, arena), count, arena);
  const texts = readValues(values, type, count).map((value) => scalarText(value as Datum, type, DEFAULT_ENVIRONMENT));
  return vectorOf(texts, TEXT, arena);
};

const asJsonb: Preparation = (values, count, type, arena) =>
  vectorOf((readValues(values, type, count) as string[]).map(parseJsonb), JSONB, arena);

const asElement: Preparation = (values, count, type, arena) => {
  const { lane } = definitionOf(type);
  if (isIntegerLane(lane)) return flattenAs(values, lane === Lane.i64 ? lane : Lane.i32, count, arena);
  return type.name === "numeric" ? asText(values, count, type, arena) : plain(values, count, arena);
};

/** A primitive inside jsonb is what `to_jsonb` makes of it in UTC. */
function inJson(type: SqlType): [Kind, Preparation] {
  if (type.name === "json") return [Kind.leaf, asJsonb];
  if (type.name === "bool" || type.name === "float4" || type.name === "float8") return [Kind.leaf, asElement];
  return [isNumber(type) ? Kind.leaf : Kind.text, asText];
}

export class Assembly {
  readonly nodes: Pointer;
  readonly cursors: Pointer;
  /** In the order of their cursors. */
  private readonly leaves: Leaf[] = [];
  private readonly nodeWords: number[][] = [];
  private readonly cursorWords: number[] = [];
  private readonly decode: (leaf: Leaf) => DecodedLeaf;
  private readonly arena: Arena;

  constructor({ node, type }: Column, decode: (leaf: Leaf) => DecodedLeaf, arena: Arena) {
    this.decode = decode;
    this.arena = arena;
    if (type.name === "array" && node.kind === "list") this.addArray(node);
    else this.addJson(node);
    this.nodes = this.store(this.nodeWords.flat());
    this.cursors = this.store(this.cursorWords);
  }

  cursorsByLeaf(): [Leaf, Pointer][] {
    return this.leaves.map((leaf, at) => [leaf, this.cursors + at * CURSOR_BYTES]);
  }

  private store(words: readonly number[]): Pointer {
    return this.arena.copyIn(new Uint8Array(Uint32Array.from(words).buffer));
  }

  private add(kind: Kind, node: Node, name: string, addChildren: () => void): void {
    const index = this.nodeWords.push([]) - 1;
    const firstCursor = this.leaves.length;
    addChildren();
    const levels = [node.definition, "repetition" in node ? node.repetition : 0];
    const extent = [firstCursor, this.leaves.length - firstCursor, this.nodeWords.length - index];
    const bytes = encodeUtf8(name);
    this.nodeWords[index] = [kind, ...levels, ...extent, this.arena.copyIn(bytes), bytes.length];
  }

  private addLeaf(node: Node, name: string, kind: Kind, prepare: Preparation): void {
    this.add(kind, node, name, () => {
      const [leaf] = node.leaves;
      const { values, count, definitions, repetitions, entries } = this.decode(leaf);
      const { lane, data } = prepare(values, count, leaf.type, this.arena);
      this.leaves.push(leaf);
      this.cursorWords.push(lane, data, definitions, repetitions, entries, leaf.definition, 0, 0, 0, 0);
    });
  }

  private addArray(node: Extract<Node, { kind: "list" }>): void {
    const { element } = node;
    this.add(Kind.array, node, "", () => {
      if (element.kind === "leaf") this.addLeaf(element, "", Kind.leaf, asElement);
      else this.addJson(element);
    });
  }

  private addJson(node: Node, name = ""): void {
    if (node.kind === "leaf") this.addLeaf(node, name, ...inJson(node.leaves[0].type));
    else if (node.kind === "struct") this.add(Kind.object, node, name, () => this.addFields(node.fields));
    else if (node.kind === "list") this.add(Kind.list, node, name, () => this.addJson(node.element));
    else if (node.kind === "map") this.add(Kind.map, node, name, () => this.addEntry(node.key, node.value));
    else throw notSupported("the VARIANT type");
  }

  /** Each field has leaves of its own, so they can be read in jsonb's order. */
  private addFields(fields: readonly Pick<Column, "name" | "node">[]): void {
    const byName = new Map(fields.map(({ name, node }) => [name, node]));
    for (const name of objectOf(fields.map(({ name }) => [name, null])).keys())
      this.addJson(byName.get(name) as Node, name);
  }

  private addEntry(key: Node, value: Node): void {
    this.addLeaf(key, "", Kind.text, asText);
    this.addJson(value);
  }
}
