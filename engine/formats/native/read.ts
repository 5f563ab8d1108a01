import { Batch } from "../../columnar/batch.ts";
import type { Vector } from "../../columnar/vector.ts";
import { verdict } from "../../plan/verdict.ts";
import { countingReads, type Pending, readAhead } from "../../storage/ranges.ts";
import { ColumnSource, startRead } from "../column-source.ts";
import type { Fragment, FragmentReader, RowGroupFragment, ScanContext, ScanRequest } from "../format.ts";
import { footerOf } from "./footer.ts";

/** A row group whose segments are in the cache or being read. */
interface Load extends Pending {
  readonly fragment: Fragment;
  readonly allMatch: boolean;
  /** By position in the file. */
  readonly sources: ReadonlyMap<number, ColumnSource>;
}

async function* planLoads(
  fragments: readonly RowGroupFragment[],
  { positions, filter, retain }: ScanRequest,
  context: ScanContext,
): AsyncGenerator<Load> {
  const { cache, counters } = context;
  const store = countingReads(context.store, counters);
  for (const fragment of fragments) {
    const footer = await footerOf(store, fragment.object);
    const segments = footer.segments[fragment.rowGroup];
    const matching = verdict(filter, footer.columns, (column) => segments[column].statistics, fragment.rows);
    if (matching === "none") {
      counters.rowGroupsSkipped++;
      continue;
    }
    const sources = new Map<number, ColumnSource>();
    for (const position of new Set(positions)) {
      const source = new ColumnSource(segments[position], cache, retain);
      if (source.isDecoded) counters.cacheHits++;
      sources.set(position, source);
    }
    const release = (): void => {
      for (const source of sources.values()) source.release();
    };
    let ready: Promise<void> | undefined;
    try {
      ready = startRead(store, fragment.object, sources.values());
    } catch (error) {
      release();
      throw error;
    }
    yield { fragment, allMatch: matching === "all", sources, ready, release };
  }
}

/** Yields each row group whole. A segment is decoded only if its column is asked for. */
export const readNative: FragmentReader = async function* (fragments, request, context) {
  const loads = planLoads(fragments as readonly RowGroupFragment[], request, context);
  for await (const { fragment, allMatch, sources } of readAhead(loads, request.limit === null ? 1 : 0)) {
    const columnAt = (position: number): Vector => (sources.get(position) as ColumnSource).vector;
    yield { fragment, batch: new Batch(fragment.rows, columnAt), allMatch };
  }
};
