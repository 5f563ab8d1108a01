// Assembles lists, maps and structs from the levels and values of their leaves.
import { type Arena, memory, type Pointer } from "../../../wasm/index.ts";
import { bytesVector, type Reader, valueReader } from "../../columnar/values.ts";
import type { Vector } from "../../columnar/vector.ts";
import { notSupported } from "../../errors.ts";
import { formatJsonb, objectOf } from "../../types/json/jsonb.ts";
import { definitionOf } from "../../types/registry.ts";
import { listOf } from "../../types/structured/shape.ts";
import type { Datum, JsonNode, Value } from "../../types/value.ts";
import { check } from "./faults.ts";
import type { RowRange } from "./footer.ts";
import { jsonOf } from "./json.ts";
import { LeafDecoder } from "./leaf-decoder.ts";
import { decodeLevels } from "./levels.ts";
import { listPages } from "./page.ts";
import type { PageRun } from "./page-map.ts";
import type { Column, Node } from "./schema.ts";

interface LeafPages {
  readonly run: PageRun;
  readonly extents: readonly Uint8Array[];
}

const INCONSISTENT = "its levels do not describe the rows that the footer says";

/** Steps through the level entries of one leaf. */
class Cursor {
  private readonly definitionMax: number;
  private readonly definitions: Pointer;
  private readonly repetitions: Pointer;
  private readonly entries: number;
  private readonly readValue: Reader<Value>;
  private entry = 0;
  private value = 0;

  constructor({ run: { chunk }, extents }: LeafPages, arena: Arena) {
    const { definition, repetition, type } = chunk.leaf;
    const { pages, entries } = listPages(extents, chunk);
    this.definitionMax = definition;
    this.entries = entries;
    this.definitions = arena.allocate(entries);
    this.repetitions = arena.allocate(entries);
    const values = new LeafDecoder(chunk, entries, arena, arena).decode(pages, (page, first, count) => {
      decodeLevels(page.repetitions, repetition, count, this.repetitions + first);
      decodeLevels(page.definitions, definition, count, this.definitions + first);
      let present = 0;
      for (let at = first; at < first + count; at++) if (memory.u8[this.definitions + at] === definition) present++;
      return present;
    });
    this.readValue = values === undefined ? () => null : valueReader(values, type);
  }

  get definition(): number {
    check(this.entry < this.entries, INCONSISTENT);
    return memory.u8[this.definitions + this.entry];
  }

  /** 0, as for a new row, after the last entry. */
  get repetition(): number {
    return this.entry < this.entries ? memory.u8[this.repetitions + this.entry] : 0;
  }

  skip(): void {
    if (this.definition === this.definitionMax) this.value++;
    this.entry++;
  }

  /** Steps over the end of a row that began in an earlier page, and then over whole rows. */
  skipRows(rows: number): void {
    for (let skipped = 0; this.repetition > 0 || skipped++ < rows; ) this.skip();
  }

  take(): Value {
    const value = this.definition === this.definitionMax ? this.readValue(this.value++) : null;
    this.entry++;
    return value;
  }
}

/** Reads the next value of a node. */
type Assembler<T> = () => T | null;

type Collection = Extract<Node, { kind: "list" | "map" }>;

class Assembly {
  private readonly cursors: ReadonlyMap<number, Cursor>;

  /** By leaf. */
  constructor(cursors: ReadonlyMap<number, Cursor>) {
    this.cursors = cursors;
  }

  column({ node, type }: Column): Assembler<Datum> {
    if (type.name !== "array" || node.kind !== "list") return this.jsonb(node);
    const { element } = node;
    const read = element.kind === "leaf" ? this.scalar(element) : this.jsonb(element);
    return this.nullable(
      node,
      this.repeated(node, read, (elements) => listOf(elements)),
    );
  }

  private cursorsOf({ leaves }: Node): Cursor[] {
    return leaves.map(({ index }) => this.cursors.get(index) as Cursor);
  }

  private scalar(node: Node): Assembler<Datum> {
    const [cursor] = this.cursorsOf(node);
    return () => cursor.take();
  }

  /** A group that is NULL, like a list that is empty, has one entry in each of its leaves. */
  private unless<T>(node: Node, definition: number, absent: T, read: () => T): () => T {
    const cursors = this.cursorsOf(node);
    return () => {
      if (cursors[0].definition >= definition) return read();
      for (const cursor of cursors) cursor.skip();
      return absent;
    };
  }

  private nullable<T>(node: Node, read: () => T): Assembler<T> {
    return this.unless<T | null>(node, node.definition, null, read);
  }

  private repeated<E, T>(node: Collection, readElement: () => E, collect: (elements: E[]) => T): () => T {
    const [cursor] = this.cursorsOf(node);
    return this.unless(node, node.definition + 1, collect([]), () => {
      const elements: E[] = [];
      do elements.push(readElement());
      while (cursor.repetition === node.repetition);
      return collect(elements);
    });
  }

  private jsonb(node: Node): Assembler<Datum> {
    const read = this.json(node);
    return () => {
      const root = read();
      return root === null ? null : { root };
    };
  }

  private json(node: Node): Assembler<JsonNode> {
    switch (node.kind) {
      case "leaf": {
        const read = this.scalar(node);
        const convert = jsonOf(node.leaves[0].type);
        return () => {
          const value = read();
          return value === null ? null : convert(value);
        };
      }
      case "struct":
        return this.nullable(node, this.struct(node));
      case "list":
        return this.nullable(
          node,
          this.repeated(node, this.json(node.element), (elements) => elements),
        );
      case "map":
        return this.nullable(node, this.repeated(node, this.mapEntry(node.element), objectOf));
      case "variant":
        throw notSupported("the VARIANT type");
    }
  }

  private struct({ fields }: Extract<Node, { kind: "struct" }>): () => JsonNode {
    const readers = fields.map(({ node }) => this.json(node));
    const positions = new Map(fields.map(({ name }, position) => [name, position]));
    const keys = [...objectOf(fields.map(({ name }) => [name, null])).keys()];
    const members = keys.map((key) => ({ key, position: positions.get(key) as number }));
    return () => {
      const values = readers.map((read) => read());
      const object = new Map<string, JsonNode>();
      for (const { key, position } of members) object.set(key, values[position]);
      return object;
    };
  }

  private mapEntry(entry: Node): () => readonly [string, JsonNode] {
    const [readKey, readValue] = entry.kind === "struct" ? entry.fields.map(({ node }) => this.json(node)) : [];
    return () => {
      const key = readKey();
      return [typeof key === "string" ? key : formatJsonb(key), readValue()];
    };
  }
}

/** `leaves` has the pages of each of the column's leaves, which may hold more than `rows`. */
export function decodeNested(
  column: Column,
  leaves: readonly LeafPages[],
  rows: RowRange,
  arena: Arena,
  scratch: Arena,
): Vector {
  const cursors = new Map<number, Cursor>();
  for (const leaf of leaves) {
    const cursor = new Cursor(leaf, scratch);
    cursor.skipRows(rows.start - leaf.run.rows.start);
    cursors.set(leaf.run.chunk.leaf.index, cursor);
  }
  const read = new Assembly(cursors).column(column);
  const { stored } = definitionOf(column.type);
  const all = [...cursors.values()];
  const encoded = Array.from({ length: rows.end - rows.start }, () => {
    const value = read();
    check(
      all.every((cursor) => cursor.repetition === 0),
      INCONSISTENT,
    );
    return value === null ? null : (stored?.encode(value, column.type) ?? null);
  });
  return bytesVector(encoded, arena);
}
