import type { Part } from "./part.ts";
import { forEachRun, type RowList } from "./row-list.ts";

interface Span {
  readonly first: number;
  readonly rows: number;
}

/** Where the span that holds `id` is among `spans`, which are in order, or else the first one after it. */
export function searchSpans(spans: readonly Span[], id: number): number {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (spans[middle].first + spans[middle].rows <= id) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The new ids that a rewrite gave to rows, for the transactions that know them by the old. */
export class Move {
  /** Of the first snapshot that has the new ids. */
  readonly version: number;
  private readonly sources: readonly Span[];
  private readonly origins: RowList;
  private readonly first: number;
  /** For each row of each source, one more than its new position; 0 if it was left behind. */
  private positions: Int32Array[] | undefined;

  /** `origins` has the old ids of the rows that now have those from `first` on. */
  constructor(sources: readonly Part[], origins: RowList, first: number, version: number) {
    this.sources = sources.map(({ first, rows }) => ({ first, rows })).sort((a, b) => a.first - b.first);
    this.origins = origins;
    this.first = first;
    this.version = version;
  }

  follow(id: number): number | undefined {
    const at = searchSpans(this.sources, id);
    if (!(this.sources[at]?.first <= id)) return undefined;
    this.positions ??= this.invert();
    const position = this.positions[at][id - this.sources[at].first];
    return position === 0 ? undefined : this.first + position - 1;
  }

  private invert(): Int32Array[] {
    const { sources } = this;
    const positions = sources.map(({ rows }) => new Int32Array(rows));
    let position = 0;
    forEachRun(this.origins, (first, count) => {
      for (let id = first, at = searchSpans(sources, first); id < first + count; id++) {
        if (id === sources[at].first + sources[at].rows) at++;
        positions[at][id - sources[at].first] = ++position;
      }
    });
    return positions;
  }
}
