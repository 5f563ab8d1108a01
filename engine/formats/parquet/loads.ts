// Turns fragments into loads: the stretches of rows to scan, with their columns found in the cache or being read.
import { countingReads, type Pending, type RangeStore } from "../../storage/ranges.ts";
import { ColumnSource, startRead } from "../column-source.ts";
import type { ScanContext, ScanRequest } from "../format.ts";
import { type ColumnPart, chunksOf, partOf } from "./column-part.ts";
import { type Footer, footerOf, type RowRange } from "./footer.ts";
import { type ParquetFragment, rowGroupVerdict } from "./fragments.ts";
import { type PageMap, pageMapOf } from "./page-map.ts";
import { matchingStretches, type Stretch } from "./page-skipping.ts";

export interface Load extends Pending {
  readonly fragment: ParquetFragment;
  readonly stretches: readonly Stretch[];
  /** By position in the table. */
  readonly sources: ReadonlyMap<number, ColumnSource<ColumnPart>>;
}

/** Each load decodes its dictionaries anew, so stretches share one unless this share of the fragment lies between. */
const GAP_SHARE_MIN = 1 / 16;

/** Making a page map can take a file handle and a megabyte, and a table can have thousands of leaves. */
const MAPS_AT_ONCE = 16;

function groupNearby(stretches: readonly Stretch[], fragmentRows: number): Stretch[][] {
  const groups: Stretch[][] = [];
  for (const [at, stretch] of stretches.entries()) {
    if (at === 0 || stretch.start - stretches[at - 1].end >= fragmentRows * GAP_SHARE_MIN) groups.push([]);
    groups[groups.length - 1].push(stretch);
  }
  return groups;
}

function rowsOf({ firstRow, rows }: ParquetFragment): RowRange {
  return { start: firstRow, end: firstRow + rows };
}

function releaseAll(sources: ReadonlyMap<number, ColumnSource<ColumnPart>>): void {
  for (const source of sources.values()) source.release();
}

export class LoadPlanner {
  private readonly request: ScanRequest;
  private readonly context: ScanContext;
  private readonly store: RangeStore;
  /** The last load's, held so that the next can share a column whose pages cover both. */
  private previous: ReadonlyMap<number, ColumnSource<ColumnPart>> = new Map();
  /** Rows that the limit still wants, as far as statistics can tell. */
  private rowsWanted: number;

  constructor(request: ScanRequest, context: ScanContext) {
    this.request = request;
    this.context = context;
    this.store = countingReads(context.store, context.counters);
    this.rowsWanted = request.limit ?? Number.POSITIVE_INFINITY;
  }

  /** The caller releases each load. */
  async *plan(fragments: readonly ParquetFragment[]): AsyncGenerator<Load> {
    try {
      for (const fragment of fragments) {
        const footer = await footerOf(this.store, fragment.object, fragment.footerChecksum);
        for (const stretches of await this.stretchesToLoad(footer, fragment)) {
          const rows = { start: stretches[0].start, end: stretches[stretches.length - 1].end };
          const sources = this.findSources(footer, fragment, rows, await this.pageMaps(footer, fragment, rows));
          const ready = startRead(this.store, fragment.object, sources.values());
          yield { fragment, stretches, sources, ready, release: this.lend(sources) };
        }
      }
    } finally {
      releaseAll(this.previous);
    }
  }

  private async stretchesToLoad(footer: Footer, fragment: ParquetFragment): Promise<Stretch[][]> {
    const { filter } = this.request;
    const rowGroup = footer.rowGroups[fragment.rowGroup];
    const rows = rowsOf(fragment);
    const result = rowGroupVerdict(footer, rowGroup, filter);
    if (result === "none") {
      // A join has added to the filter since the fragments were listed.
      if (rows.start === 0) this.context.counters.rowGroupsSkipped++;
      return [];
    }
    if (filter !== null && result === "some") {
      const stretches = await matchingStretches(this.store, footer, rowGroup, rows, filter, this.context.counters);
      return groupNearby(stretches, fragment.rows);
    }
    // The rows past a limit get a load of their own, which is never started if the scan stops there.
    const cut = rows.start + this.rowsWanted;
    this.rowsWanted -= fragment.rows;
    const ranges =
      cut > rows.start && cut < rows.end
        ? [
            { ...rows, end: cut },
            { ...rows, start: cut },
          ]
        : [rows];
    return ranges.map((range) => [{ ...range, allMatch: true }]);
  }

  /** For each position of the request, a map for each leaf. None is needed for a whole row group. */
  private async pageMaps(footer: Footer, fragment: ParquetFragment, rows: RowRange): Promise<PageMap[][]> {
    const rowGroup = footer.rowGroups[fragment.rowGroup];
    if (rows.end - rows.start === rowGroup.rows) return [];
    const columns = this.request.positions.map((position) => chunksOf(footer, rowGroup, position));
    const maps: PageMap[] = [];
    for (const chunks = columns.flat(); chunks.length > 0; ) {
      const loading = chunks
        .splice(0, MAPS_AT_ONCE)
        .map((chunk) => pageMapOf(this.store, footer.object, rowGroup, chunk));
      maps.push(...(await Promise.all(loading)));
    }
    return columns.map((chunks) => maps.splice(0, chunks.length));
  }

  /** The sources become `previous`, which holds them. */
  private findSources(
    footer: Footer,
    fragment: ParquetFragment,
    rows: RowRange,
    maps: readonly PageMap[][],
  ): Map<number, ColumnSource<ColumnPart>> {
    const sources = new Map<number, ColumnSource<ColumnPart>>();
    for (const [at, position] of this.request.positions.entries()) {
      if (sources.has(position)) continue;
      // An earlier query may have decoded all of the fragment.
      let source = this.sourceOf(position, partOf(footer, fragment.rowGroup, position, rowsOf(fragment), maps.at(at)));
      if (!source.isDecoded && rows.end - rows.start < fragment.rows) {
        source.release();
        source = this.sourceOf(position, partOf(footer, fragment.rowGroup, position, rows, maps.at(at)));
      }
      if (source.isDecoded) this.context.counters.cacheHits++;
      sources.set(position, source);
    }
    releaseAll(this.previous);
    this.previous = sources;
    return sources;
  }

  private sourceOf(position: number, part: ColumnPart): ColumnSource<ColumnPart> {
    const previous = this.previous.get(position);
    return previous?.part.key === part.key
      ? previous.hold()
      : new ColumnSource(part, this.context.cache, this.request.retain);
  }

  /** Holds the sources for a load, and returns what releases them. */
  private lend(sources: ReadonlyMap<number, ColumnSource<ColumnPart>>): () => void {
    for (const source of sources.values()) source.hold();
    return () => releaseAll(sources);
  }
}
