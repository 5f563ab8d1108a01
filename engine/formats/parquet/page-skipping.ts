// Which rows of a fragment the page index leaves in question.
import type { ColumnStatistics, FilterGroups } from "../../plan/filter-groups.ts";
import { verdict } from "../../plan/verdict.ts";
import { type RangeStore, readRange } from "../../storage/ranges.ts";
import type { ScanCounters } from "../format.ts";
import { metadataCache } from "../metadata-cache.ts";
import { check, inFile } from "./faults.ts";
import type { Chunk, Footer, RowGroup, RowRange } from "./footer.ts";
import { pageMapOf, pageOfRow } from "./page-map.ts";
import { decodeStatistics, flatChunk, rowGroupStatistics } from "./statistics.ts";
import { asBytes, asInteger, readStruct } from "./thrift.ts";

/** Rows that may match. */
export interface Stretch extends RowRange {
  readonly allMatch: boolean;
}

/** A column's pages, each with statistics as of one row that stands for any in the page. */
interface IndexedPages {
  /** Ends with the row group's end. */
  readonly firstRows: readonly number[];
  readonly statistics: readonly ColumnStatistics[];
  readonly retainedBytes: number;
}

/** The objects that describe a page. */
const PAGE_OBJECT_BYTES = 150;

/** Statistics of `rows` rows, as they hold for any one of them. */
function ofAnyRow(statistics: ColumnStatistics, rows: number): ColumnStatistics {
  const { nullCount } = statistics;
  return nullCount === 0 ? statistics : { ...statistics, nullCount: nullCount === rows ? 1 : undefined };
}

function parseColumnIndex(bytes: Uint8Array, { leaf }: Chunk, firstRows: readonly number[]): IndexedPages {
  const index = readStruct(bytes);
  const [mins, maxes] = [index.list(2, asBytes), index.list(3, asBytes)];
  const [nullCounts, nanCounts] = [index.list(5, asInteger), index.list(8, asInteger)];
  const nullPages = index.list(1, Boolean);
  check(
    [nullPages, mins, maxes].every(({ length }) => length === firstRows.length - 1),
    "a page index is malformed",
  );
  const statistics = nullPages.map((isNull, page) => {
    const rows = firstRows[page + 1] - firstRows[page];
    // Writers also mark a page as all NULL when they kept no statistics for it, so only the count is believed.
    const bounds = isNull ? {} : { min: mins[page], max: maxes[page] };
    const stored = { ...bounds, nullCount: nullCounts[page], nanCount: nanCounts[page] };
    return ofAnyRow(decodeStatistics(stored, leaf, rows), rows);
  });
  return { firstRows, statistics, retainedBytes: bytes.length + statistics.length * PAGE_OBJECT_BYTES };
}

function indexedPages(
  store: RangeStore,
  footer: Footer,
  rowGroup: RowGroup,
  column: number,
): Promise<IndexedPages> | undefined {
  const { object } = footer;
  const chunk = flatChunk(footer, rowGroup, column);
  if (chunk?.columnIndex === undefined || chunk.offsetIndex === undefined) return undefined;
  if (!footer.ordered[chunk.leaf.index]) return undefined;
  const { columnIndex } = chunk;
  const load = async (): Promise<IndexedPages> => {
    const [map, bytes] = await Promise.all([
      pageMapOf(store, object, rowGroup, chunk),
      readRange(store, object, columnIndex),
    ]);
    return inFile(object.key, footer.columns[column].name, () => parseColumnIndex(bytes, chunk, map.firstRows));
  };
  return metadataCache.get(
    `${object.key}\0bounds ${column} ${chunk.start} ${rowGroup.rows}`,
    object.version,
    load,
    (pages) => pages.retainedBytes,
  );
}

function append(stretches: Stretch[], next: Stretch): void {
  const last = stretches.at(-1);
  if (last?.end === next.start && last.allMatch === next.allMatch)
    stretches[stretches.length - 1] = { ...last, end: next.end };
  else stretches.push(next);
}

/** Of the pages that start in `rows`, those that no stretch touches. */
function countSkipped(pages: IndexedPages, rows: RowRange, stretches: readonly Stretch[]): number {
  const { firstRows } = pages;
  let skipped = 0;
  let next = 0;
  for (let page = pageOfRow(pages, rows.start); firstRows[page] < rows.end; page++) {
    while (next < stretches.length && stretches[next].end <= firstRows[page]) next++;
    const touched = next < stretches.length && stretches[next].start < firstRows[page + 1];
    if (!touched && firstRows[page] >= rows.start) skipped++;
  }
  return skipped;
}

/** Columns break their pages at different rows, so the filter is judged between each break and the next. */
export async function matchingStretches(
  store: RangeStore,
  footer: Footer,
  rowGroup: RowGroup,
  rows: RowRange,
  filter: FilterGroups,
  counters: ScanCounters,
): Promise<Stretch[]> {
  const columns = [...new Set(filter.flat().map(({ column }) => column))];
  const indexes = await Promise.all(columns.map((column) => indexedPages(store, footer, rowGroup, column)));
  const current: ColumnStatistics[] = [];
  for (const column of columns) current[column] = ofAnyRow(rowGroupStatistics(footer, rowGroup, column), rowGroup.rows);

  const stretches: Stretch[] = [];
  for (let start = rows.start; start < rows.end; ) {
    let { end } = rows;
    for (const [at, pages] of indexes.entries()) {
      if (pages === undefined) continue;
      const page = pageOfRow(pages, start);
      current[columns[at]] = pages.statistics[page];
      end = Math.min(end, pages.firstRows[page + 1]);
    }
    const result = verdict(filter, footer.columns, (column) => current[column], 1);
    if (result !== "none") append(stretches, { start, end, allMatch: result === "all" });
    start = end;
  }
  for (const pages of indexes) if (pages !== undefined) counters.pagesSkipped += countSkipped(pages, rows, stretches);
  return stretches;
}
