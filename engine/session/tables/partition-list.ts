// What SHOW PARTITIONS and table_partitions() show, in QuestDB's columns.
import { withArena } from "../../../wasm/index.ts";
import type { Table } from "../../catalog/relation.ts";
import { Batch } from "../../columnar/batch.ts";
import { encodeFrame } from "../../columnar/qmcb/index.ts";
import { vectorOf } from "../../columnar/values.ts";
import { holding } from "../../formats/memory.ts";
import { newSlot } from "../../sql/write/steps.ts";
import { positionOf, type TableLayout } from "../../storage/tables/layout.ts";
import { listPartitions, type PartitionSummary } from "../../storage/tables/partitions.ts";
import { BOOL, INT4, INT8, type SqlType, TEXT } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import type { Own } from "./own.ts";

type Cell = readonly [type: SqlType, valueOf: (partition: PartitionSummary, index: number) => Value];

/** The newest, if the table is partitioned by time or not at all. */
export function activePartition(
  partitions: readonly PartitionSummary[],
  layout: TableLayout,
): PartitionSummary | undefined {
  const isByValue = layout.partitionBy && "column" in layout.partitionBy;
  return isByValue ? undefined : partitions.findLast(({ detached }) => !detached);
}

function humanSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${(bytes / 1024 ** power).toFixed(1)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

function schemeOf(layout: TableLayout): string {
  const { partitionBy, columns } = layout;
  if (partitionBy === undefined) return "NONE";
  return "unit" in partitionBy ? partitionBy.unit.toUpperCase() : columns[positionOf(layout, partitionBy.column)].name;
}

function cellsOf(layout: TableLayout, active: PartitionSummary | undefined): Record<string, Cell> {
  const time = layout.columns.find(({ id }) => id === layout.timestamp)?.type ?? { name: "timestamp" };
  return {
    index: [INT4, ({ detached }, index) => (detached ? null : index)],
    partitionBy: [TEXT, () => schemeOf(layout)],
    name: [TEXT, ({ name }) => name],
    minTimestamp: [time, ({ minTimestamp }) => minTimestamp],
    maxTimestamp: [time, ({ maxTimestamp }) => maxTimestamp],
    numRows: [INT8, ({ rows }) => BigInt(rows)],
    diskSize: [INT8, ({ bytes }) => BigInt(bytes)],
    diskSizeHuman: [TEXT, ({ bytes }) => humanSize(bytes)],
    readOnly: [BOOL, () => false],
    active: [BOOL, (partition) => partition === active],
    attached: [BOOL, ({ detached }) => !detached],
    detached: [BOOL, ({ detached }) => detached],
    attachable: [BOOL, ({ detached }) => detached],
    hasParquetGenerated: [BOOL, ({ isParquet }) => isParquet],
    isParquet: [BOOL, ({ isParquet }) => isParquet],
    parquetFileSize: [INT8, ({ isParquet, parquetBytes }) => BigInt(isParquet ? parquetBytes : -1)],
  };
}

export async function partitionList({ access, layout }: Own): Promise<Table> {
  const partitions = await listPartitions(access, layout.id);
  const shown = Object.entries(cellsOf(layout, activePartition(partitions, layout)));
  // A name without quotes arrives in lower case, and finds a hidden twin.
  const twins = shown.filter(([name]) => /[A-Z]/.test(name)).map(([name, cell]) => [name.toLowerCase(), cell] as const);
  const cells = [...shown, ...twins];
  const frame = withArena((arena) => {
    const vectors = cells.map(([, [type, cellOf]]) => vectorOf(partitions.map(cellOf), type, arena));
    return encodeFrame(
      cells.map(() => ""),
      Batch.of(partitions.length, vectors),
    );
  });
  const columns = cells.map(([name, [type]], at) => ({ name, type, hidden: at >= shown.length }));
  return holding(newSlot("table_partitions", columns), partitions.length === 0 ? [] : [frame]);
}
