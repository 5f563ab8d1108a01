// Where a chunk's pages are and which rows they hold, for reading part of a row group.
import { type Arena, kernels, withArena } from "../../../wasm/index.ts";
import type { ObjectInfo } from "../../storage/object-store.ts";
import { type ByteRange, type RangeStore, readRange } from "../../storage/ranges.ts";
import { metadataCache } from "../metadata-cache.ts";
import { check, inFile } from "./faults.ts";
import type { Chunk, RowGroup, RowRange } from "./footer.ts";
import { decodeLevels } from "./levels.ts";
import { HEADER_MALFORMED, isData, type PageHeader, PageOpener, readPageHeader } from "./page.ts";
import { asStruct, readStruct } from "./thrift.ts";

/** Both lists have an entry for each data page and one for the end. */
export interface PageMap {
  readonly offsets: readonly number[];
  /** How many rows start before the page. A row of a repeated leaf may go on into later pages. */
  readonly firstRows: readonly number[];
}

/** Whole pages of a chunk, after its dictionary. */
export interface PageRun {
  readonly chunk: Chunk;
  readonly extents: readonly ByteRange[];
  /** Those that start in the pages. */
  readonly rows: RowRange;
}

/** Read at a time in search of page headers. */
const WINDOW_BYTES = 2 ** 20;
/** Bytes of offset indexes that are read in one piece. */
const SHARED_INDEX_BYTES_MAX = 64 * 1024;

function parseOffsetIndex(bytes: Uint8Array, chunk: Chunk, rows: number): PageMap {
  const locations = readStruct(bytes).list(1, asStruct);
  const last = locations.at(-1);
  const offsets = [...locations.map((page) => page.size(1)), last ? last.size(1) + last.size(2) : 0];
  const firstRows = [...locations.map((page) => page.size(3)), rows];
  const ascends = (list: readonly number[]): boolean => list.every((value, at) => at === 0 || list[at - 1] <= value);
  check(
    firstRows[0] === 0 && ascends(firstRows) && ascends([chunk.start, ...offsets, chunk.end]),
    "a page index is malformed",
  );
  return { offsets, firstRows };
}

function countRowStarts(chunk: Chunk, header: PageHeader, stored: Uint8Array, arena: Arena): number {
  const { repetitions } = new PageOpener(chunk, arena).data({ header, address: arena.copyIn(stored) });
  const levels = arena.allocate(header.count);
  decodeLevels(repetitions, chunk.leaf.repetition, header.count, levels);
  return kernels.parquetCountLevel(levels, header.count, 0);
}

/** For a file without a page index: steps from header to header, holding one window of the chunk at a time. */
class PageWalk {
  private readonly store: RangeStore;
  private readonly object: ObjectInfo;
  private readonly chunk: Chunk;
  private window: Uint8Array = new Uint8Array();
  private offset: number;

  constructor(store: RangeStore, object: ObjectInfo, chunk: Chunk) {
    this.store = store;
    this.object = object;
    this.chunk = chunk;
    this.offset = chunk.start;
  }

  async map(rows: number): Promise<PageMap> {
    const offsets: number[] = [];
    const firstRows = [0];
    for (let entries = 0; entries < this.chunk.entries; ) {
      const header = await this.header();
      const pageBytes = header.headerBytes + header.storedBytes;
      if (isData(header)) {
        entries += header.count;
        this.expect(entries <= this.chunk.entries);
        offsets.push(this.offset);
        firstRows.push(firstRows[offsets.length - 1] + (await this.rowStarts(header, pageBytes)));
      }
      this.offset += pageBytes;
      this.window = this.window.subarray(pageBytes);
      this.expect(this.offset <= this.chunk.end);
    }
    this.expect(firstRows.at(-1) === rows);
    return { offsets: [...offsets, this.offset], firstRows };
  }

  private expect(condition: boolean): void {
    inFile(this.object.key, null, () => check(condition, HEADER_MALFORMED));
  }

  private async fill(bytes: number): Promise<void> {
    const end = Math.min(this.offset + Math.max(bytes, WINDOW_BYTES), this.chunk.end);
    this.window = await readRange(this.store, this.object, { start: this.offset, end });
  }

  /** A header's length is known only once it has been parsed. */
  private async header(): Promise<PageHeader> {
    for (;;) {
      const header = inFile(this.object.key, null, () => readPageHeader(this.window));
      if (header !== undefined) return header;
      this.expect(this.offset + this.window.length < this.chunk.end && this.window.length < 16 * WINDOW_BYTES);
      await this.fill(this.window.length * 4);
    }
  }

  private async rowStarts(header: PageHeader, pageBytes: number): Promise<number> {
    if (this.chunk.leaf.repetition === 0 || header.count === 0) return header.count;
    if (this.window.length < pageBytes) await this.fill(pageBytes);
    this.expect(this.window.length >= pageBytes);
    const stored = this.window.subarray(header.headerBytes, pageBytes);
    return inFile(this.object.key, null, () => withArena((arena) => countRowStarts(this.chunk, header, stored, arena)));
  }
}

/** The offset indexes of a row group lie together, and a query that needs one tends to need several. */
async function readOffsetIndex(
  store: RangeStore,
  object: ObjectInfo,
  { chunks }: RowGroup,
  index: ByteRange,
): Promise<Uint8Array> {
  const start = Math.min(chunks[0].offsetIndex?.start ?? index.start, index.start);
  const end = Math.max(chunks.at(-1)?.offsetIndex?.end ?? index.end, index.end);
  if (end - start > SHARED_INDEX_BYTES_MAX) return readRange(store, object, index);
  const load = (): Promise<Uint8Array> => readRange(store, object, { start, end });
  const all = await metadataCache.get(`${object.key}\0bytes ${start} ${end}`, object.version, load, () => end - start);
  return all.subarray(index.start - start, index.end - start);
}

export function pageMapOf(store: RangeStore, object: ObjectInfo, rowGroup: RowGroup, chunk: Chunk): Promise<PageMap> {
  const load = async (): Promise<PageMap> => {
    if (chunk.offsetIndex === undefined) return new PageWalk(store, object, chunk).map(rowGroup.rows);
    const bytes = await readOffsetIndex(store, object, rowGroup, chunk.offsetIndex);
    return inFile(object.key, null, () => parseOffsetIndex(bytes, chunk, rowGroup.rows));
  };
  const key = `${object.key}\0pages ${chunk.leaf.index} ${chunk.start} ${rowGroup.rows}`;
  return metadataCache.get(key, object.version, load, (map) => map.offsets.length * 16);
}

/** The page in which `row` starts. */
export function pageOfRow({ firstRows }: Pick<PageMap, "firstRows">, row: number): number {
  let low = 0;
  let high = firstRows.length - 2;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (firstRows[middle] <= row) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The pages that hold some rows. */
export function pagesFor(chunk: Chunk, map: PageMap, wanted: RowRange): PageRun {
  const { offsets, firstRows } = map;
  const first = pageOfRow(map, wanted.start);
  // The last row of a repeated leaf ends only where the next one starts.
  const end = pageOfRow(map, chunk.leaf.repetition > 0 ? wanted.end : wanted.end - 1) + 1;
  const extents = [
    { start: chunk.start, end: offsets[0] },
    { start: offsets[first], end: offsets[end] },
  ];
  return { chunk, extents, rows: { start: firstRows[first], end: firstRows[end] } };
}
