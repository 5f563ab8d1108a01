// What a QueryDO keeps of each segment in its own storage, so that pruning reads nothing from R2.
import type { VersionCache } from "../../engine/catalog/version-cache.ts";
import type { Fragment, ScanCounters } from "../../engine/formats/format.ts";
import type { ColumnStatistics, FilterGroups } from "../../engine/plan/filter-groups.ts";
import { verdict } from "../../engine/plan/verdict.ts";
import type { Field } from "../../engine/types/type.ts";
import { PartitionSurvey, type Selection, selects, selectZones } from "./partition-catalog.ts";
import { bytesOfData } from "./plain-data.ts";
import type { IndexedZone, SegmentContents } from "./zones.ts";

/** Zones are stored in pages. A zone's address is its page's number times this, plus its place in the page. */
const PAGE_ZONES = 32;
/** A page ends sooner with the zone that brings it to this size, far below the 2 MB of a stored value. */
const PAGE_BYTES = 128 * 1024;
/** The addresses in one stored value of the partition catalog. */
const POSTING_ADDRESSES = 100_000;

/** A Durable Object's synchronous storage. */
export interface KeyValues {
  get<T>(key: string): T | undefined;
  put(key: string, value: unknown): void;
}

export interface IndexHeader {
  readonly columns: readonly Field[];
  /** For estimates only. */
  readonly statistics: readonly ColumnStatistics[];
  readonly partitionColumns: readonly number[];
  readonly pages: number;
  readonly files: number;
  readonly rowGroups: number;
  readonly fragments: number;
  readonly rows: number;
}

/** The numbers of the pages that have a selected zone, in order. */
function pagesOf({ isExcept, addresses }: Selection, pageCount: number): number[] {
  if (isExcept) return Array.from({ length: pageCount }, (_, page) => page);
  return [...new Set(Array.from(addresses, (address) => Math.floor(address / PAGE_ZONES)))].sort((a, b) => a - b);
}

async function* paginate(zones: SegmentContents["zones"]): AsyncGenerator<IndexedZone[]> {
  let page = { zones: [] as IndexedZone[], bytes: 0, seen: new Set<object>() };
  for await (const zone of zones) {
    page.zones.push(zone);
    page.bytes += bytesOfData(zone, page.seen);
    if (page.zones.length < PAGE_ZONES && page.bytes < PAGE_BYTES) continue;
    yield page.zones;
    page = { zones: [], bytes: 0, seen: new Set() };
  }
  if (page.zones.length > 0) yield page.zones;
}

export class SegmentIndex {
  private readonly storage: KeyValues;
  private readonly cache: VersionCache;
  private readonly prefix: string;

  /** All its keys, in storage and in the cache, start with `prefix`, which must stand for one segment for good. */
  constructor(storage: KeyValues, cache: VersionCache, prefix: string) {
    this.storage = storage;
    this.cache = cache;
    this.prefix = prefix;
  }

  /** Holds one page of zones at a time. The index is whole only once this has returned. */
  async write(contents: SegmentContents): Promise<IndexHeader> {
    const { columns } = contents;
    const survey = new PartitionSurvey(columns, contents.partitionBy);
    const totals = { pages: 0, files: 0, rowGroups: 0, fragments: 0, rows: 0 };
    for await (const page of paginate(contents.zones)) {
      for (const [place, { file, rowGroups, fragments, rows, statistics }] of page.entries()) {
        survey.add(totals.pages * PAGE_ZONES + place, rows, statistics);
        totals.files = file + 1;
        totals.rowGroups += rowGroups;
        totals.fragments += fragments.length;
        totals.rows += rows;
      }
      this.storage.put(`${this.prefix}page/${totals.pages++}`, page);
    }
    const catalog = survey.finish();
    for (const [column, postings] of catalog) {
      for (const [key, addresses] of postings) this.writePosting(column, key, addresses);
    }
    const statistics = columns.map((_, column) => contents.statistics(column));
    return { columns, statistics, partitionColumns: [...catalog.keys()], ...totals };
  }

  /** Prunes by the partition catalog, and then by the minimum and maximum of each zone that is left. */
  async fragments(header: IndexHeader, filter: FilterGroups | null, counters: ScanCounters): Promise<Fragment[]> {
    const selection = selectZones(filter, header.partitionColumns, (column, key) => this.readPosting(column, key));
    const fragments: Fragment[] = [];
    const kept = { files: 0, rowGroups: 0, lastFile: -1 };
    for (const page of pagesOf(selection, header.pages)) {
      for (const [place, zone] of (await this.readPage(page)).entries()) {
        if (!selects(selection, page * PAGE_ZONES + place)) continue;
        if (verdict(filter, header.columns, (column) => zone.statistics[column], zone.rows) === "none") continue;
        for (const fragment of zone.fragments) fragments.push(fragment);
        kept.rowGroups += zone.rowGroups;
        kept.files += Number(zone.file !== kept.lastFile);
        kept.lastFile = zone.file;
      }
    }
    counters.files += header.files;
    counters.filesSkipped += header.files - kept.files;
    counters.rowGroups += header.rowGroups;
    counters.rowGroupsSkipped += header.rowGroups - kept.rowGroups;
    return fragments;
  }

  private readPage(page: number): Promise<readonly IndexedZone[]> {
    const key = `${this.prefix}page/${page}`;
    const load = async (): Promise<IndexedZone[]> => {
      const zones = this.storage.get<IndexedZone[]>(key);
      if (zones === undefined) throw new Error(`the index has no "${key}"`);
      return zones;
    };
    return this.cache.get(key, "", load, bytesOfData);
  }

  private postingKey(column: number, key: string, start: number): string {
    return `${this.prefix}partition/${column}/${start}/${key}`;
  }

  private writePosting(column: number, key: string, addresses: readonly number[]): void {
    for (let start = 0; start < addresses.length; start += POSTING_ADDRESSES) {
      this.storage.put(this.postingKey(column, key, start), addresses.slice(start, start + POSTING_ADDRESSES));
    }
  }

  private readPosting(column: number, key: string, start = 0): readonly number[] {
    const addresses = this.storage.get<number[]>(this.postingKey(column, key, start)) ?? [];
    if (addresses.length < POSTING_ADDRESSES) return addresses;
    return addresses.concat(this.readPosting(column, key, start + POSTING_ADDRESSES));
  }
}
