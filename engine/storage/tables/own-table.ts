import type { Table } from "../../catalog/relation.ts";
import type { ScanCounters } from "../../formats/format.ts";
import { type NumberedFragment, withoutColumn } from "../../formats/numbered.ts";
import { memoize } from "../../memoize.ts";
import type { ColumnStatistics, FilterGroups } from "../../plan/filter-groups.ts";
import { mergeStatistics } from "../../plan/merge-statistics.ts";
import { INT8 } from "../../types/type.ts";
import { positionOf, primaryKeyPositions, type TableLayout } from "./layout.ts";
import { fragmentsOf, mayMatch, openPart, statisticsOf } from "./open-part.ts";
import { bytesOf, inWrittenOrder, isFile, liveRows, type Part, sumOf } from "./part.ts";
import { inTimeOrder } from "./time-order.ts";

/** The hidden last column. A row's id changes when the row is rewritten, as Postgres's does. */
export const ROW_ID = "ctid";

const shapeOf = memoize((layout: TableLayout) => ({
  columns: [...layout.columns.map(({ name, type }) => ({ name, type })), { name: ROW_ID, type: INT8, hidden: true }],
  primaryKey: primaryKeyPositions(layout),
  timestamp: layout.timestamp === undefined ? null : positionOf(layout, layout.timestamp),
}));

/** One version of an own table, as queries read it. */
export class OwnTable implements Table {
  readonly kind = "table";
  readonly schema: string;
  readonly name: string;
  readonly columns: Table["columns"];
  readonly primaryKey: readonly number[] | undefined;
  readonly timestamp: number | null;
  readonly layout: TableLayout;
  private readonly allParts: readonly Part[];
  private orderedParts: readonly Part[] | undefined;
  private rowCount: number | undefined;
  private readonly onRead: (() => void) | undefined;
  private readonly knownStatistics: (ColumnStatistics | undefined)[] = [];
  private arrangement: { readonly byTime: readonly Part[] | undefined } | undefined;

  constructor(layout: TableLayout, parts: readonly Part[], onRead?: () => void) {
    this.schema = layout.schema;
    this.name = layout.name;
    ({ columns: this.columns, primaryKey: this.primaryKey, timestamp: this.timestamp } = shapeOf(layout));
    this.layout = layout;
    this.allParts = parts;
    this.onRead = onRead;
  }

  /** Those with rows, in the order of writing. A statement that only appends never asks. */
  get parts(): readonly Part[] {
    this.orderedParts ??= inWrittenOrder(this.allParts.filter((part) => liveRows(part) > 0));
    return this.orderedParts;
  }

  get estimatedRows(): number {
    this.rowCount ??= sumOf(this.allParts, liveRows);
    return this.rowCount;
  }

  get bytes(): number {
    return sumOf(this.parts, bytesOf);
  }

  get sortBy(): number | undefined {
    return this.timestamp === null || this.byTime !== undefined ? undefined : this.timestamp;
  }

  statistics(column: number): ColumnStatistics {
    this.knownStatistics[column] ??= this.estimate(column);
    return this.knownStatistics[column];
  }

  async fragments(whole: FilterGroups | null, counters: ScanCounters): Promise<readonly NumberedFragment[]> {
    this.onRead?.();
    const { layout } = this;
    const filter = withoutColumn(whole, layout.columns.length);
    let nextOrdinal = 0;
    return (this.byTime ?? this.parts).flatMap((part) => {
      const { fragmentCount } = openPart(part, layout);
      nextOrdinal += fragmentCount;
      if (isFile(part)) counters.files++;
      if (mayMatch(part, layout, filter))
        return fragmentsOf(part, layout, filter, nextOrdinal - fragmentCount, counters);
      if (!isFile(part)) return [];
      counters.filesSkipped++;
      counters.rowGroups += fragmentCount;
      counters.rowGroupsSkipped += fragmentCount;
      return [];
    });
  }

  private get byTime(): readonly Part[] | undefined {
    this.arrangement ??= { byTime: this.timestamp === null ? undefined : inTimeOrder(this.parts, this.layout) };
    return this.arrangement.byTime;
  }

  private estimate(column: number): ColumnStatistics {
    const { layout, estimatedRows } = this;
    if (column === layout.columns.length) return { nullCount: 0, distinctCount: estimatedRows };
    const { id, type } = layout.columns[column];
    const parts = this.parts.map((part) => ({ rows: part.rows, statistics: statisticsOf(part, layout, column) }));
    const merged = mergeStatistics(parts, type);
    const isUnique = layout.keys.some(({ columns }) => columns.length === 1 && columns[0] === id);
    const counted = parts.filter(({ statistics }) => statistics.distinctCount !== undefined);
    // Frames count no distinct values, and a few of them should not cost the estimate that the files give.
    const isCounted = sumOf(counted, ({ rows }) => rows) * 2 > estimatedRows;
    const distinct = isUnique ? estimatedRows : isCounted && mergeStatistics(counted, type).distinctCount;
    const { nullCount } = merged;
    const share = estimatedRows / (sumOf(parts, ({ rows }) => rows) || 1);
    return { ...merged, nullCount: nullCount && Math.ceil(nullCount * share), distinctCount: distinct || undefined };
  }
}
