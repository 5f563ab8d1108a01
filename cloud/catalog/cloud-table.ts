import type { RelationName } from "../../engine/catalog/description.ts";
import type { Table } from "../../engine/catalog/relation.ts";
import { SqlError, SqlState } from "../../engine/errors.ts";
import type { Fragment, ScanCounters } from "../../engine/formats/format.ts";
import { encodeStatistics } from "../../engine/formats/written.ts";
import type { ColumnStatistics, FilterGroups } from "../../engine/plan/filter-groups.ts";
import { mergeStatistics } from "../../engine/plan/merge-statistics.ts";
import { type Field, identicalType } from "../../engine/types/type.ts";
import type { TableSummary } from "../protocol.ts";
import type { IndexHeader } from "./segment-index.ts";

export interface SegmentHeader extends IndexHeader, RelationName {
  readonly id: string;
  readonly bytes: number;
}

export type Prune = (id: string, filter: FilterGroups | null, counters: ScanCounters) => Promise<readonly Fragment[]>;

function rowOf({ columns }: SegmentHeader): { name: "record"; fields: readonly Field[] } {
  return { name: "record", fields: columns };
}

/** An adapted fragment's reader finds it again by the ordinal of the one inside. */
function movedBy(fragment: Fragment, offset: number): Fragment {
  const { inner } = fragment as { inner?: Fragment };
  return { ...fragment, ordinal: fragment.ordinal + offset, ...(inner && { inner: movedBy(inner, offset) }) };
}

/** One version of a table, as a QueryDO sees it: the rows of its segments, one after the other. */
export class CloudTable implements Table {
  readonly kind = "table";
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly Field[];
  readonly estimatedRows: number;
  private readonly segments: readonly SegmentHeader[];
  private readonly prune: Prune;

  constructor(segments: readonly SegmentHeader[], prune: Prune) {
    const [first] = segments;
    if (!segments.every((segment) => identicalType(rowOf(segment), rowOf(first)))) {
      throw new SqlError(SqlState.datatypeMismatch, `the segments of table "${first.name}" differ in their columns`);
    }
    this.schema = first.schema;
    this.name = first.name;
    this.columns = first.columns;
    this.estimatedRows = segments.reduce((sum, { rows }) => sum + rows, 0);
    this.segments = segments;
    this.prune = prune;
  }

  get summary(): TableSummary {
    const partitioned = new Set(this.segments.flatMap(({ partitionColumns }) => partitionColumns));
    return {
      columns: this.columns.map((column, at) => ({ ...column, ...encodeStatistics(this.statistics(at), column.type) })),
      rows: this.estimatedRows,
      bytes: this.segments.reduce((sum, { bytes }) => sum + bytes, 0),
      partitionColumns: this.columns.filter((_, at) => partitioned.has(at)).map(({ name }) => name),
    };
  }

  statistics(column: number): ColumnStatistics {
    const filled = this.segments.filter(({ rows }) => rows > 0);
    const parts = filled.map(({ rows, statistics }) => ({ rows, statistics: statistics[column] }));
    return mergeStatistics(parts, this.columns[column].type);
  }

  async fragments(filter: FilterGroups | null, counters: ScanCounters): Promise<readonly Fragment[]> {
    const kept: Fragment[] = [];
    let offset = 0;
    for (const { id, fragments: count } of this.segments) {
      for (const fragment of await this.prune(id, filter, counters)) {
        kept.push(offset === 0 ? fragment : movedBy(fragment, offset));
      }
      offset += count;
    }
    return kept;
  }
}
