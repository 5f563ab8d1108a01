// Decodes lists, maps and structs from the levels and values of their leaves.
import { type Arena, kernels, Lane } from "../../../wasm/index.ts";
import { vectorOf } from "../../columnar/values.ts";
import { flatVector, type Vector } from "../../columnar/vector.ts";
import { checkValueSize } from "../../types/string/utf8.ts";
import { Assembly, type DecodedLeaf } from "./assembly.ts";
import { check } from "./faults.ts";
import type { RowRange } from "./footer.ts";
import { LeafDecoder } from "./leaf-decoder.ts";
import { decodeLevels } from "./levels.ts";
import { listPages } from "./page.ts";
import type { PageRun } from "./page-map.ts";
import type { Column, Leaf } from "./schema.ts";

interface LeafPages {
  readonly run: PageRun;
  readonly extents: readonly Uint8Array[];
}

const INCONSISTENT = "its levels do not describe the rows that the footer says";

/** The size of the result is not known ahead, so it is written to buffers that double from the one size to the other. */
const FIRST_HEAP_BYTES = 1024;
const HEAP_BYTES_MAX = 2 ** 20;

function decodeLeaf({ run: { chunk }, extents }: LeafPages, arena: Arena): DecodedLeaf {
  const { definition, repetition, type } = chunk.leaf;
  const { pages, entries } = listPages(extents, chunk);
  const [definitions, repetitions] = [arena.allocate(entries), arena.allocate(entries)];
  const decoder = new LeafDecoder(chunk, entries, arena, arena);
  const values = decoder.decode(pages, (page, first, count) => {
    decodeLevels(page.repetitions, repetition, count, repetitions + first);
    decodeLevels(page.definitions, definition, count, definitions + first);
    return kernels.parquetCountLevel(definitions + first, count, definition);
  });
  return { definitions, repetitions, entries, values: values ?? vectorOf([], type, arena), count: decoder.count };
}

function assemble({ nodes, cursors }: Assembly, rows: number, arena: Arena): Vector {
  const [data, validity] = [arena.lane(Lane.bytes, rows), arena.lane(Lane.bit, rows)];
  for (let row = 0, capacity = FIRST_HEAP_BYTES; row < rows; ) {
    const heap = arena.growable(capacity);
    const next = kernels.parquetAssemble(nodes, cursors, row, rows, heap, capacity, data, validity);
    check(next >= 0, INCONSISTENT);
    if (next === row) arena.free(heap);
    if (next === row || capacity < HEAP_BYTES_MAX) capacity *= 2;
    checkValueSize(capacity);
    row = next;
  }
  return flatVector(Lane.bytes, data, kernels.maskCount(validity, rows) === rows ? 0 : validity);
}

/** `leaves` has the pages of each of the column's leaves, which may hold more than `rows`. */
export function decodeNested(
  column: Column,
  leaves: readonly LeafPages[],
  rows: RowRange,
  arena: Arena,
  scratch: Arena,
): Vector {
  const pagesOf = (leaf: Leaf): LeafPages => leaves[leaf.index - column.node.leaves[0].index];
  const assembly = new Assembly(column, (leaf) => decodeLeaf(pagesOf(leaf), scratch), scratch);
  for (const [leaf, cursor] of assembly.cursorsByLeaf()) {
    check(kernels.parquetSkipRows(cursor, rows.start - pagesOf(leaf).run.rows.start) === 0, INCONSISTENT);
  }
  return assemble(assembly, rows.end - rows.start, arena);
}
