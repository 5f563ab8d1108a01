// Evenly spaced points in time, to which `date_trunc`, `date_bin` and `time_bucket` round down.
import { DayFunction } from "../../../wasm/kernels/time.ts";
import type { PlainVector } from "../../columnar/vector.ts";
import { civilFromDays, daysFromCivil, modulo } from "../../types/datetime/calendar.ts";
import { DAY, daysOf, floorTo, timestampOf } from "../../types/datetime/timestamp.ts";
import type { KernelCall } from "../scalar.ts";
import { applyToDates } from "./vectors/dates.ts";
import { datesOf, floored, linear } from "./vectors/timestamps.ts";

/** Microseconds apart, or months apart. `origin` is any one of the points: a timestamp, or a `monthNumber`. */
export type Grid =
  { readonly step: bigint; readonly origin: bigint } | { readonly months: number; readonly origin: number };

/** 2000-01-03. */
export const FIRST_MONDAY = 2n * DAY;

/** Months since 1 BC began. */
export function monthNumber(timestamp: bigint): number {
  const { year, month } = civilFromDays(daysOf(timestamp));
  return year * 12 + month - 1;
}

/** The result is not checked for range. */
export function floorToGrid(timestamp: bigint, grid: Grid): bigint {
  if ("step" in grid) return grid.origin + floorTo(timestamp - grid.origin, grid.step);
  const month = monthNumber(timestamp);
  return timestampOf(daysFromCivil(0, month - modulo(month - grid.origin, grid.months) + 1, 1));
}

export function floorAllToGrid(timestamps: PlainVector, grid: Grid, call: KernelCall): PlainVector {
  if ("step" in grid) return floored(timestamps, grid.step, grid.origin, call);
  const starts = applyToDates(datesOf(timestamps, call), DayFunction.floorMonths, call, grid.months, grid.origin);
  return linear(starts, DAY, 0n, call);
}
