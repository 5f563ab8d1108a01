import type { PlainVector } from "../../columnar/vector.ts";
import { MICROS_PER_HOUR, MICROS_PER_MINUTE } from "../../types/datetime/calendar.ts";
import { infinitySign } from "../../types/datetime/interval.ts";
import {
  checkedTimestamp,
  DAY,
  instantOf,
  isFiniteTimestamp,
  localOf,
  SECOND,
} from "../../types/datetime/timestamp.ts";
import { findUnit, type Unit } from "../../types/datetime/units.ts";
import type { Zone } from "../../types/datetime/zone.ts";
import type { ScalarTypeName } from "../../types/type.ts";
import type { Interval } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { type KernelCall, scalar } from "../scalar.ts";
import { unrecognizedField, unsupportedField } from "./fields.ts";
import { FIRST_MONDAY, floorAllToGrid, floorToGrid, type Grid } from "./grid.ts";
import { constantZone, forBothStamps, zoneArgument } from "./stamps.ts";
import { combined, constantArgument, timestampArgument, toInstants, toLocal } from "./vectors/timestamps.ts";

const GRIDS: Partial<Record<Unit, Grid>> = {
  microsecond: { step: 1n, origin: 0n },
  millisecond: { step: 1000n, origin: 0n },
  second: { step: SECOND, origin: 0n },
  minute: { step: BigInt(MICROS_PER_MINUTE), origin: 0n },
  hour: { step: BigInt(MICROS_PER_HOUR), origin: 0n },
  day: { step: DAY, origin: 0n },
  week: { step: 7n * DAY, origin: FIRST_MONDAY },
  month: { months: 1, origin: 0 },
  quarter: { months: 3, origin: 0 },
  year: { months: 12, origin: 0 },
  decade: { months: 120, origin: 0 },
  // These two start with the year 1.
  century: { months: 1200, origin: 12 },
  millennium: { months: 12_000, origin: 12 },
};

function findGrid(text: string): Grid | undefined {
  const unit = findUnit(text.toLowerCase());
  return unit && GRIDS[unit];
}

function gridOf(text: string, type: ScalarTypeName): Grid {
  const grid = findGrid(text);
  if (grid === undefined) throw (findUnit(text.toLowerCase()) ? unsupportedField : unrecognizedField)(text, type);
  return grid;
}

/** Below a day the result keeps its input's offset, so that the two hours of a repeated time stay apart. */
function keepsOffset(grid: Grid): boolean {
  return "step" in grid && grid.step < DAY;
}

function truncate(timestamp: bigint, grid: Grid, zone: Zone): bigint {
  if (!isFiniteTimestamp(timestamp)) return timestamp;
  const local = localOf(timestamp, zone);
  const start = floorToGrid(local, grid);
  return checkedTimestamp(keepsOffset(grid) ? start + timestamp - local : instantOf(start, zone));
}

function truncateAll(call: KernelCall, zone: Zone | undefined): PlainVector | undefined {
  const grid = findGrid(constantArgument(call, 0, "text") ?? "");
  const instants = timestampArgument(call, 1);
  const local = zone && toLocal(instants, zone, call);
  if (!grid || !zone || !instants || !local) return undefined;
  const starts = floorAllToGrid(local, grid, call);
  if (!keepsOffset(grid) || zone.rules.fixedOffset !== undefined) return toInstants(starts, zone, call);
  const truncated = combined(starts, combined(local, instants, -1n, call), -1n, call);
  return { ...truncated, min: instants.min - MICROS_PER_HOUR, max: instants.max };
}

function truncateInterval(unit: string, interval: Interval): Interval {
  const grid = gridOf(unit, "interval");
  if (grid === GRIDS.week) throw unsupportedField(unit, "interval", "Months usually have fractional weeks.");
  if (infinitySign(interval) !== 0) return interval;
  const { months, days, microseconds } = interval;
  if ("months" in grid) return { months: months - (months % grid.months), days: 0, microseconds: 0n };
  return { months, days, microseconds: grid.step === DAY ? 0n : microseconds - (microseconds % grid.step) };
}

export const TRUNCATE_FUNCTIONS: readonly Entry[] = [
  ...forBothStamps(({ type, volatility, zoneOf }) => [
    scalar(
      "date_trunc",
      ["text", type],
      type,
      (unit, timestamp, context) => truncate(timestamp, gridOf(unit, type), zoneOf(context)),
      { volatility, kernel: (call) => truncateAll(call, zoneOf(call.context)) },
    ),
  ]),
  scalar(
    "date_trunc",
    ["text", "timestamptz", "text"],
    "timestamptz",
    (unit, timestamp, name, context) => {
      const zone = zoneArgument(name, context);
      return truncate(timestamp, gridOf(unit, "timestamptz"), zone);
    },
    { kernel: (call) => truncateAll(call, constantZone(call, 2)) },
  ),
  scalar("date_trunc", ["text", "interval"], "interval", truncateInterval),
];
