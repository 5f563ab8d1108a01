// Which partition a row belongs to. A partition goes by the text of its value, or of its first instant.
import type { Batch } from "../../columnar/batch.ts";
import { valueReader } from "../../columnar/values.ts";
import {
  civilFromDays,
  daysFromCivil,
  isoWeek,
  isoYear,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  mondayOf,
} from "../../types/datetime/calendar.ts";
import type { SqlType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { positionOf, restoreValue, storeValue, type TableLayout, type TimeUnit } from "./layout.ts";

/** Null for the rows whose value is NULL, and for all rows of a table that is not partitioned. */
export type Partition = string | null;

/** Plain data. */
export interface Partitioning {
  /** Of the column that decides. */
  readonly position: number;
  readonly type: SqlType;
  readonly unit?: TimeUnit;
}

export function partitioningOf(layout: TableLayout): Partitioning | undefined {
  const { partitionBy, timestamp } = layout;
  if (partitionBy === undefined) return undefined;
  const byTime = "unit" in partitionBy;
  const position = positionOf(layout, byTime ? (timestamp as number) : partitionBy.column);
  return { position, type: layout.columns[position].type, unit: byTime ? partitionBy.unit : undefined };
}

/** Whether files that are split and sorted for the one are so for the other. */
export function sameArrangement(a: TableLayout, b: TableLayout): boolean {
  return a.timestamp === b.timestamp && (a === b || spell(a) === spell(b));
}

function spell(layout: TableLayout): string {
  return JSON.stringify([layout.partitionBy, partitioningOf(layout)?.type]);
}

const DAY = BigInt(MICROS_PER_DAY);
const HOUR = BigInt(MICROS_PER_HOUR);

function isInfinite(instant: bigint): boolean {
  return instant === 2n ** 63n - 1n || instant === -(2n ** 63n);
}

function floorTo(instant: bigint, stride: bigint): bigint {
  return instant - (((instant % stride) + stride) % stride);
}

function dayOf(instant: bigint): number {
  return Number(floorTo(instant, DAY) / DAY);
}

function startOf(instant: bigint, unit: TimeUnit): bigint {
  if (isInfinite(instant)) return instant;
  if (unit === "hour" || unit === "day") return floorTo(instant, unit === "hour" ? HOUR : DAY);
  if (unit === "week") return BigInt(mondayOf(dayOf(instant))) * DAY;
  const { year, month } = civilFromDays(dayOf(instant));
  return BigInt(daysFromCivil(year, unit === "month" ? month : 1, 1)) * DAY;
}

function partitionOf(value: Value, { type, unit }: Partitioning): Partition {
  return storeValue(unit && value !== null ? startOf(value as bigint, unit) : value, type)?.text ?? null;
}

export function partitionValue(partition: Partition, partitioning: Partitioning | undefined): Value {
  return partition === null || !partitioning ? null : restoreValue({ text: partition, type: partitioning.type });
}

function timeName(start: bigint, unit: TimeUnit): string {
  const padded = (number: number, digits = 2): string =>
    (number < 0 ? "-" : "") + String(Math.abs(number)).padStart(digits, "0");
  const days = dayOf(start);
  if (unit === "week") return `${padded(isoYear(days), 4)}-W${padded(isoWeek(days))}`;
  const { year, month, day } = civilFromDays(days);
  const date = [padded(year, 4), padded(month), padded(day)];
  if (unit !== "hour") return date.slice(0, { year: 1, month: 2, day: 3 }[unit]).join("-");
  return `${date.join("-")}T${padded(Number((start - floorTo(start, DAY)) / HOUR))}`;
}

/** As QuestDB names it. */
export function partitionName(partition: Partition, partitioning: Partitioning | undefined): string {
  if (partition === null) return "default";
  if (partitioning?.unit === undefined) return partition;
  const start = partitionValue(partition, partitioning) as bigint;
  return isInfinite(start) ? partition : timeName(start, partitioning.unit);
}

export interface Stretch {
  readonly partition: Partition;
  readonly start: number;
  readonly rows: number;
}

/** Cuts a batch that is sorted by the deciding column where the partition changes. */
export function stretchesOf(batch: Batch, partitioning: Partitioning | undefined): Stretch[] {
  if (partitioning === undefined) return [{ partition: null, start: 0, rows: batch.rows }];
  const read = valueReader(batch.column(partitioning.position), partitioning.type);
  const stretches: Stretch[] = [];
  for (let start = 0; start < batch.rows; ) {
    const partition = partitionOf(read(start), partitioning);
    let [last, end] = [start, batch.rows];
    for (let probe = end - 1; last + 1 < end; probe = (last + end) >>> 1) {
      if (partitionOf(read(probe), partitioning) === partition) last = probe;
      else end = probe;
    }
    stretches.push({ partition, start, rows: end - start });
    start = end;
  }
  return stretches;
}
