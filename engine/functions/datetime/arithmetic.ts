// Timestamps plus and minus intervals and each other.
import { kernels, Lane } from "../../../wasm/index.ts";
import { DayFunction } from "../../../wasm/kernels/time.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { addMonths } from "../../types/datetime/calendar.ts";
import { infiniteSum, infinitySign, intervalOutOfRange, isInt64 } from "../../types/datetime/interval.ts";
import {
  checkedTimestamp,
  DAY,
  daysOf,
  instantOf,
  isFiniteTimestamp,
  localOf,
  overflow,
  TIMESTAMP_INFINITY,
  TIMESTAMP_MINUS_INFINITY,
  timeOf,
  timestampOf,
} from "../../types/datetime/timestamp.ts";
import type { Zone } from "../../types/datetime/zone.ts";
import type { Interval } from "../../types/value.ts";
import type { KernelCall } from "../scalar.ts";
import { applyToDates } from "./vectors/dates.ts";
import {
  COVERED_DAYS,
  combined,
  datesOf,
  ifCovered,
  linear,
  timestampArgument,
  toInstants,
  toLocal,
} from "./vectors/timestamps.ts";

/** As `infinitySign` is for intervals. */
export function timestampInfinitySign(timestamp: bigint): number {
  return isFiniteTimestamp(timestamp) ? 0 : Math.sign(Number(timestamp));
}

/** Months, then days, move the local date and keep the time of day; the rest is elapsed time. */
export function addInterval(timestamp: bigint, interval: Interval, zone: Zone): bigint {
  const sign = infinitySign(interval);
  if (sign * timestampInfinitySign(timestamp) < 0) throw overflow("timestamp out of range");
  if (sign !== 0) return sign > 0 ? TIMESTAMP_INFINITY : TIMESTAMP_MINUS_INFINITY;
  if (!isFiniteTimestamp(timestamp)) return timestamp;
  let sum = timestamp;
  if (interval.months !== 0) {
    const local = localOf(sum, zone);
    sum = checkedTimestamp(instantOf(timestampOf(addMonths(daysOf(local), interval.months), timeOf(local)), zone));
  }
  if (interval.days !== 0) sum = checkedTimestamp(instantOf(localOf(sum, zone) + timestampOf(interval.days), zone));
  return checkedTimestamp(sum + interval.microseconds);
}

/** Whether no part of the interval alone could take a covered timestamp out of range of the kernels' integers. */
export function isModest({ months, days, microseconds }: Interval): boolean {
  const parts = [months * 31, days, Number(microseconds / DAY)];
  return parts.every((part) => Math.abs(part) <= COVERED_DAYS);
}

/** `addInterval` on a vector, for a modest interval. Undefined for what kernels do not cover. */
export function addIntervalToAll(
  timestamps: PlainVector | undefined,
  interval: Interval,
  zone: Zone,
  call: KernelCall,
): PlainVector | undefined {
  function moveLocal(
    instants: PlainVector | undefined,
    move: (local: PlainVector) => PlainVector,
  ): PlainVector | undefined {
    const local = toLocal(instants, zone, call);
    return local && toInstants(ifCovered(move(local)), zone, call);
  }
  let sum = timestamps;
  if (interval.months !== 0) sum = moveLocal(sum, (local) => addMonthsToAll(local, interval.months, call));
  if (interval.days !== 0) sum = moveLocal(sum, (local) => linear(local, 1n, timestampOf(interval.days), call));
  return sum && ifCovered(linear(sum, 1n, interval.microseconds, call));
}

function addMonthsToAll(local: PlainVector, months: number, call: KernelCall): PlainVector {
  const dates = datesOf(local, call);
  const [min, max] = [addMonths(dates.min, months), addMonths(dates.max, months) + 1].map((days) =>
    Number(timestampOf(days)),
  );
  const times = combined(local, dates, -DAY, call);
  return { ...combined(times, applyToDates(dates, DayFunction.addMonths, call, months), DAY, call), min, max };
}

/** In days of 24 hours, and a time. */
export function subtractTimestamps(a: bigint, b: bigint): Interval {
  const infinite = infiniteSum(timestampInfinitySign(a), -timestampInfinitySign(b));
  if (infinite !== undefined) return infinite;
  if (!isInt64(a - b)) throw intervalOutOfRange();
  return { months: 0, days: Number((a - b) / DAY), microseconds: (a - b) % DAY };
}

export function subtractTimestampArguments(call: KernelCall): PlainVector | undefined {
  const [left, right] = [timestampArgument(call, 0), timestampArgument(call, 1)];
  if (left === undefined || right === undefined) return undefined;
  const { rows, arena } = call;
  const views = arena.lane(Lane.bytes, rows);
  kernels.timeToIntervals(combined(left, right, -1n, call).data, rows, arena.lane(Lane.i128, rows), views);
  return flatVector(Lane.bytes, views, call.validity);
}
