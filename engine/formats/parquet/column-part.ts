import { type Arena, withArena } from "../../../wasm/index.ts";
import type { Vector } from "../../columnar/vector.ts";
import { checksumOf } from "../checksum.ts";
import type { StoredPart } from "../column-source.ts";
import { check, inFile } from "./faults.ts";
import { decodeFlat } from "./flat.ts";
import type { Chunk, Footer, RowGroup, RowRange } from "./footer.ts";
import { decodeNested } from "./nested.ts";
import { type PageMap, type PageRun, pagesFor } from "./page-map.ts";

/** Some rows of one column. Its extents are those of the pages that hold them. */
export interface ColumnPart extends StoredPart {
  readonly rows: RowRange;
}

/** By position. Building and hashing their keys anew would be most of what a warm scan costs. */
const wholeParts = new WeakMap<RowGroup, (ColumnPart | undefined)[]>();

/** A chunk that has a checksum has one data page, so any of its rows take all its bytes. */
function verify({ checksum }: Chunk, extents: readonly Uint8Array[]): void {
  check(checksum === undefined || checksum === checksumOf(extents), "a column chunk fails its checksum");
}

function describe(
  footer: Footer,
  rowGroup: number,
  position: number,
  rows: RowRange,
  runs: readonly PageRun[],
): ColumnPart {
  const { object } = footer;
  const key = `${object.key}\0${object.version}\0${rowGroup} ${position} ${rows.start} ${rows.end}`;
  const column = footer.columns[position];
  const decode = ([...bytes]: readonly Uint8Array[], arena: Arena): Vector => {
    const leaves = runs.map((run) => ({ run, extents: bytes.splice(0, run.extents.length) }));
    const decodeIn = (scratch: Arena): Vector =>
      column.node.kind === "leaf"
        ? decodeFlat(runs[0].chunk, leaves[0].extents, rows.end - rows.start, arena, scratch)
        : decodeNested(column, leaves, rows, arena, scratch);
    return inFile(object.key, column.name, () => {
      for (const { run, extents } of leaves) verify(run.chunk, extents);
      return withArena(decodeIn);
    });
  };
  return { key, rows, extents: runs.flatMap((run) => run.extents), decode };
}

function wholePart(footer: Footer, index: number, position: number): ColumnPart {
  const rowGroup = footer.rowGroups[index];
  const known = wholeParts.get(rowGroup) ?? [];
  if (known[position] !== undefined) return known[position];
  const rows = { start: 0, end: rowGroup.rows };
  const runs = chunksOf(footer, rowGroup, position).map((chunk) => ({ chunk, extents: [chunk], rows }));
  known[position] = describe(footer, index, position, rows, runs);
  wholeParts.set(rowGroup, known);
  return known[position];
}

export function chunksOf(footer: Footer, rowGroup: RowGroup, position: number): Chunk[] {
  return footer.columns[position].node.leaves.map((leaf) => rowGroup.chunks[leaf.index]);
}

/**
 * `maps` has a page map for each of the column's leaves, and may be left out if all of the row group is wanted.
 * A flat column is decoded in whole pages, so that a page much larger than a fragment serves all its fragments.
 */
export function partOf(
  footer: Footer,
  rowGroup: number,
  position: number,
  wanted: RowRange,
  maps: readonly PageMap[] | undefined,
): ColumnPart {
  if (maps === undefined) return wholePart(footer, rowGroup, position);
  const runs = chunksOf(footer, footer.rowGroups[rowGroup], position).map((chunk, at) =>
    pagesFor(chunk, maps[at], wanted),
  );
  return describe(
    footer,
    rowGroup,
    position,
    footer.columns[position].node.kind === "leaf" ? runs[0].rows : wanted,
    runs,
  );
}
