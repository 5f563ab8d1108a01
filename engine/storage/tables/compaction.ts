// Which of a table's parts are to be written again, and how.

import type { WriteTarget } from "../../formats/written.ts";
import {
  DELETED_SHARE_MAX,
  REWRITE_BYTES_MAX,
  ROW_GROUP_ROWS,
  SMALL_FILE_BYTES_MAX,
  SMALL_FILES_MERGED_MIN,
} from "../../limits.ts";
import { isArranged, type ParquetOptions, type TableLayout } from "./layout.ts";
import { bytesOf, type FilePart, inWrittenOrder, isFile, isFrame, liveRows, type Part } from "./part.ts";
import type { Partition } from "./partitioning.ts";
import type { TableState } from "./snapshot.ts";
import { overlapping, timeSpanOf } from "./time-order.ts";

export interface Job {
  readonly sources: readonly Part[];
  /** Native files are made if it is absent. */
  readonly parquet?: ParquetOptions;
}

export function targetFor({ parquet }: Job, prefix: string): Omit<WriteTarget, "columns"> {
  return { format: parquet ? "parquet" : "native", codec: parquet?.codec, prefix };
}

/** The stretches of neighbours that pass a test, cut so that each is a job of bounded size. */
export function stretches(
  parts: readonly Part[],
  test: (part: Part) => boolean,
  bytesMax = REWRITE_BYTES_MAX,
): Part[][] {
  const found: Part[][] = [];
  let bytes = Infinity;
  for (const part of parts) {
    if (!test(part)) {
      bytes = Infinity;
      continue;
    }
    if (bytes >= bytesMax) {
      found.push([]);
      bytes = 0;
    }
    found[found.length - 1].push(part);
    bytes += bytesOf(part);
  }
  return found;
}

/** Whether it is a file of one partition, in order. */
export function isSettled(part: Part, layout: TableLayout): part is FilePart {
  return isFile(part) && (part.arranged === true || !isArranged(layout));
}

/** The settled files of each partition, in the order of writing. */
export function filesByPartition({ layout, rows }: TableState): Map<Partition, FilePart[]> {
  const partitions = new Map<Partition, FilePart[]>();
  for (const part of inWrittenOrder(rows.parts)) {
    if (!isSettled(part, layout)) continue;
    const partition = layout.partitionBy ? (part.file.partition ?? null) : null;
    const files = partitions.get(partition) ?? [];
    partitions.set(partition, files);
    files.push(part);
  }
  return partitions;
}

function isSmall(part: Part): boolean {
  return isFile(part) && !part.full && liveRows(part) < ROW_GROUP_ROWS && part.file.size < SMALL_FILE_BYTES_MAX;
}

/** The last instant of a partition that is old enough to become Parquet. */
function parquetHorizon({ layout, rows }: TableState): number {
  const { parquet, partitionBy } = layout;
  if (parquet?.afterMicroseconds === undefined || !(partitionBy && "unit" in partitionBy)) return -Infinity;
  const ends = rows.parts.map((part) => Number(timeSpanOf(part, layout).max)).filter(Number.isFinite);
  return ends.reduce((a, b) => Math.max(a, b), -Infinity) - parquet.afterMicroseconds - 1;
}

/** `order` has the partition's files as a scan meets them, and any other parts that lie between. */
function sourcesIn(order: readonly Part[], thorough: boolean): readonly Part[] | undefined {
  const least = thorough ? 2 : SMALL_FILES_MERGED_MIN;
  const small = stretches(order, isSmall).find((files) => files.length >= least);
  if (small !== undefined) return small;
  const share = thorough ? 0 : DELETED_SHARE_MAX;
  const holed = order.find((part) => isFile(part) && (part.deleted?.count ?? 0) > part.rows * share);
  return holed && [holed];
}

function jobIn(files: readonly FilePart[], table: TableState, horizon: number, thorough: boolean): Job | undefined {
  const { layout, rows } = table;
  const isOld = horizon > -Infinity && files.every((part) => timeSpanOf(part, layout).max <= horizon);
  const byAge = isOld ? { codec: layout.parquet?.codec, place: layout.parquet?.place } : undefined;
  const parquet = files.findLast((part) => part.parquet)?.parquet ?? byAge;
  const groups = layout.timestamp === undefined ? undefined : overlapping(files, layout);
  const order = groups?.flat() ?? (layout.partitionBy ? files : inWrittenOrder(rows.parts));
  const sources =
    groups?.find((group) => group.length > 1) ??
    (parquet && stretches(order, (part) => isFile(part) && !part.parquet).at(0)) ??
    sourcesIn(order, thorough);
  return sources && { sources, parquet };
}

/** The next thing to do to a table's files. `thorough` leaves no deleted row, and no two small files side by side. */
export function nextJob(table: TableState, thorough: boolean): Job | undefined {
  const { layout, rows } = table;
  const [loaded] = stretches(inWrittenOrder(rows.parts), (part) => !isFrame(part) && !isSettled(part, layout));
  if (loaded !== undefined) return { sources: loaded };
  const horizon = parquetHorizon(table);
  for (const files of filesByPartition(table).values()) {
    const job = jobIn(files, table, horizon, thorough);
    if (job !== undefined) return job;
  }
  return undefined;
}

/**
 * Gives the jobs that put partitions into Parquet, or without options into the native format.
 * Loose parts that `takes` allows are split first. Each partition is done once, however others write to it meanwhile.
 */
export function conversion(
  partitions: readonly Partition[],
  parquet: ParquetOptions | undefined,
  takes: (part: Part) => boolean,
): (table: TableState) => Job | undefined {
  const left = [...partitions];
  const differs = (part: FilePart): boolean => JSON.stringify(part.parquet) !== JSON.stringify(parquet);
  return (table) => {
    const parts = inWrittenOrder(table.rows.parts.filter((part) => liveRows(part) > 0));
    const [loose] = stretches(parts, (part) => takes(part) && !isSettled(part, table.layout));
    if (loose !== undefined) return { sources: loose };
    const files = filesByPartition(table);
    while (left.length > 0) {
      const sources = files.get(left.shift() as Partition) ?? [];
      if (sources.some((part) => differs(part) || part.deleted)) return { sources, parquet };
    }
    return undefined;
  };
}
