import type { Node } from "libpg-query";
import type { CheckConstraint } from "../../catalog/description.ts";
import type { Table } from "../../catalog/relation.ts";
import type { Batch } from "../../columnar/batch.ts";
import { concatFrames } from "../../columnar/qmcb/index.ts";
import { MEMORY, type MemoryFragment, shareable } from "../../formats/memory.ts";
import { BATCH_ROWS, TEMP_FRAGMENT_BYTES_MAX, TEMP_FRAGMENT_BYTES_MIN } from "../../limits.ts";
import type { ColumnStatistics } from "../../plan/filter-groups.ts";
import type { Field } from "../../types/type.ts";
import { type ColumnSummary, EMPTY_SUMMARY, statisticsOf, summarize } from "./summary.ts";

export const TEMP_SCHEMA = "pg_temp";

export interface UniqueKey {
  readonly name: string;
  readonly positions: readonly number[];
  readonly primary: boolean;
  /** Whether a row with a NULL in the key differs from every other. */
  readonly nullsDistinct: boolean;
  readonly comment?: string;
}

/** All of a table but its rows. */
export interface TableDefinition {
  readonly name: string;
  readonly columns: readonly Field[];
  /** By position. */
  readonly defaults: readonly (Node | undefined)[];
  /** The same as SQL text. */
  readonly defaultTexts?: readonly (string | undefined)[];
  readonly notNull: readonly number[];
  readonly keys: readonly UniqueKey[];
  readonly checks: readonly { readonly name: string; readonly condition: Node; readonly shown: CheckConstraint }[];
  readonly onCommit: "preserve" | "delete" | "drop";
  readonly comment?: string;
  /** By position. */
  readonly columnComments?: readonly (string | undefined)[];
}

/** Joining only neighbours of like size copies each row a few times at most, however small the inserts. */
function shouldJoin(earlier: MemoryFragment, frame: Uint8Array, rows: number): boolean {
  const bytes = earlier.frame.length + frame.length;
  if (bytes <= TEMP_FRAGMENT_BYTES_MIN) return true;
  const fits = bytes <= TEMP_FRAGMENT_BYTES_MAX && earlier.rows + rows <= BATCH_ROWS;
  return fits && earlier.frame.length <= 2 * frame.length;
}

/** One version of a temporary table. Versions share their frames. */
export class TempTable implements Table {
  readonly kind = "table";
  readonly schema = TEMP_SCHEMA;
  readonly name: string;
  readonly columns: readonly Field[];
  readonly primaryKey: readonly number[] | undefined;
  readonly estimatedRows: number;
  readonly definition: TableDefinition;
  readonly contents: readonly MemoryFragment[];
  private readonly summaries: readonly ColumnSummary[];

  constructor(
    definition: TableDefinition,
    contents: readonly MemoryFragment[] = [],
    summaries: readonly ColumnSummary[] = definition.columns.map(() => EMPTY_SUMMARY),
  ) {
    this.name = definition.name;
    this.columns = definition.columns;
    this.primaryKey = definition.keys.find((key) => key.primary)?.positions;
    this.estimatedRows = contents.reduce((sum, { rows }) => sum + rows, 0);
    this.definition = definition;
    this.contents = contents;
    this.summaries = summaries;
  }

  statistics(column: number): ColumnStatistics {
    const statistics = statisticsOf(this.summaries[column], this.columns[column].type);
    const unique = this.definition.keys.some(({ positions }) => positions.length === 1 && positions[0] === column);
    return unique ? { ...statistics, distinctCount: this.estimatedRows } : statistics;
  }

  async fragments(): Promise<readonly MemoryFragment[]> {
    return this.contents;
  }

  redefined(changes: Partial<TableDefinition>): TempTable {
    return new TempTable({ ...this.definition, ...changes }, this.contents, this.summaries);
  }

  /** `batch` is `added`, decoded. */
  appended(added: Uint8Array, batch: Batch): TempTable {
    let [frame, rows, ordinal] = [added, batch.rows, this.contents.length];
    while (ordinal > 0 && shouldJoin(this.contents[ordinal - 1], frame, rows)) {
      const earlier = this.contents[--ordinal];
      frame = concatFrames([earlier.frame, frame]);
      rows += earlier.rows;
    }
    const last: MemoryFragment = { format: MEMORY, frame: shareable(frame), rows, ordinal };
    const summaries = this.summaries.map((summary, column) => summarize(summary, batch.column(column), batch.rows));
    return new TempTable(this.definition, [...this.contents.slice(0, ordinal), last], summaries);
  }
}
