import type { PlainVector } from "../../columnar/vector.ts";
import { MICROS_PER_DAY } from "../../types/datetime/calendar.ts";
import { infinitySign } from "../../types/datetime/interval.ts";
import {
  checkedDate,
  DATE_INFINITY,
  DATE_MINUS_INFINITY,
  DAY,
  daysOf,
  instantOf,
  isFiniteDate,
  isFiniteTimestamp,
  isTimestampInRange,
  localOf,
  overflow,
  secondsOf,
  TIMESTAMP_END_DAY,
  TIMESTAMP_INFINITY,
  TIMESTAMP_MINUS_INFINITY,
  timeOf,
  timestampOf,
} from "../../types/datetime/timestamp.ts";
import { UTC, type Zone } from "../../types/datetime/zone.ts";
import type { Interval, TimeWithZone } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { type Cast, cast, type KernelCall } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { type Stamp, today, toInstant, toLocalTimestamp, WITH_ZONE, WITHOUT_ZONE, zoneOf } from "./stamps.ts";
import { dateArgument } from "./vectors/dates.ts";
import { combined, datesOf, floored, linear, timestampArgument, toInstants, toLocal } from "./vectors/timestamps.ts";

export function dateToTimestamp(days: number, zone: Zone = UTC): bigint {
  if (!isFiniteDate(days)) return days > 0 ? TIMESTAMP_INFINITY : TIMESTAMP_MINUS_INFINITY;
  const instant = instantOf(timestampOf(days), zone);
  if (days >= TIMESTAMP_END_DAY || !isTimestampInRange(instant)) throw overflow("date out of range for timestamp");
  return instant;
}

export function timestampToDate(timestamp: bigint, zone: Zone = UTC): number {
  if (!isFiniteTimestamp(timestamp)) return timestamp > 0n ? DATE_INFINITY : DATE_MINUS_INFINITY;
  return checkedDate(daysOf(localOf(timestamp, zone)));
}

/** An argument of dates, as timestamps. */
export function midnightArgument(call: KernelCall, index: number): PlainVector | undefined {
  const dates = dateArgument(call, index);
  return dates && linear(dates, DAY, 0n, call);
}

function timeOfDay(timestamp: bigint, zone: Zone): TimeWithZone | null {
  if (!isFiniteTimestamp(timestamp)) return null;
  return { microseconds: timeOf(localOf(timestamp, zone)), offset: zone.offsetAt(secondsOf(timestamp)) };
}

/** A time takes the offset that it has today. */
function withTodaysOffset(microseconds: bigint, context: CallContext): TimeWithZone {
  return { microseconds, offset: zoneOf(context).offsetOfLocal(secondsOf(timestampOf(today(context), microseconds))) };
}

function intervalToTime(interval: Interval): bigint {
  if (infinitySign(interval) !== 0) throw overflow("cannot convert infinite interval to time");
  return timeOf(interval.microseconds);
}

function stampCasts({ type, volatility, zoneOf }: Stamp): Cast[] {
  const localArgument = (call: KernelCall): PlainVector | undefined =>
    toLocal(timestampArgument(call, 0), zoneOf(call.context), call);
  return [
    cast("date", type, "implicit", (days, context) => dateToTimestamp(days, zoneOf(context)), {
      volatility,
      kernel: (call) => toInstants(midnightArgument(call, 0), zoneOf(call.context), call),
    }),
    cast(type, "date", "assignment", (timestamp, context) => timestampToDate(timestamp, zoneOf(context)), {
      volatility,
      kernel(call) {
        const local = localArgument(call);
        return local && datesOf(local, call);
      },
    }),
    cast(
      type,
      "time",
      "assignment",
      (timestamp, context) => timeOfDay(timestamp, zoneOf(context))?.microseconds ?? null,
      {
        volatility,
        total: true,
        kernel(call) {
          const local = localArgument(call);
          return (
            local && { ...combined(local, floored(local, DAY, 0n, call), -1n, call), min: 0, max: MICROS_PER_DAY - 1 }
          );
        },
      },
    ),
  ];
}

const CASTS: readonly Cast[] = [
  ...stampCasts(WITHOUT_ZONE),
  ...stampCasts(WITH_ZONE),
  cast("timestamp", "timestamptz", "implicit", (local, context) => toInstant(local, zoneOf(context)), {
    volatility: "stable",
    kernel: (call) => toInstants(timestampArgument(call, 0), zoneOf(call.context), call),
  }),
  cast("timestamptz", "timestamp", "assignment", (instant, context) => toLocalTimestamp(instant, zoneOf(context)), {
    volatility: "stable",
    kernel: (call) => toLocal(timestampArgument(call, 0), zoneOf(call.context), call),
  }),
  cast("timestamptz", "timetz", "assignment", (instant, context) => timeOfDay(instant, zoneOf(context)), {
    volatility: "stable",
  }),
  cast("time", "timetz", "implicit", withTodaysOffset, { volatility: "stable" }),
  cast("timetz", "time", "assignment", ({ microseconds }) => microseconds, { total: true }),
  cast("time", "interval", "implicit", (microseconds) => ({ months: 0, days: 0, microseconds }), { total: true }),
  cast("interval", "time", "assignment", intervalToTime),
];

/** Each cast is also a function named after its target, such as `date(timestamp)`. */
export const CAST_FUNCTIONS: readonly Entry[] = CASTS.flatMap((each) => [each, each.function]);
