// The ranges and parts of dates, times and timestamps.
import { SqlError, SqlState } from "../../errors.ts";
import {
  JULIAN_DAY_2000,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  UNIX_DAYS_2000,
} from "./calendar.ts";
import type { Zone } from "./zone.ts";

export const DATE_INFINITY = 2 ** 31 - 1;
export const DATE_MINUS_INFINITY = -(2 ** 31);
export const TIMESTAMP_INFINITY = 2n ** 63n - 1n;
export const TIMESTAMP_MINUS_INFINITY = -(2n ** 63n);

/** 4714-11-24 BC, the first day of both dates and timestamps. */
export const FIRST_DAY = -JULIAN_DAY_2000;
/** 5874898-01-01. */
const DATE_END_DAY = 2_145_031_949;
/** 294277-01-01. */
export const TIMESTAMP_END_DAY = 106_751_983;

export const SECOND = BigInt(MICROS_PER_SECOND);
export const DAY = BigInt(MICROS_PER_DAY);

export const UNIX_EPOCH = BigInt(-UNIX_DAYS_2000) * DAY;

const FIRST_TIMESTAMP = BigInt(FIRST_DAY) * DAY;
const END_TIMESTAMP = BigInt(TIMESTAMP_END_DAY) * DAY;

export interface Clock {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly microsecond: number;
}

export function overflow(message: string): SqlError {
  return new SqlError(SqlState.datetimeFieldOverflow, message);
}

export function isFiniteDate(days: number): boolean {
  return days !== DATE_INFINITY && days !== DATE_MINUS_INFINITY;
}

export function isFiniteTimestamp(timestamp: bigint): boolean {
  return timestamp !== TIMESTAMP_INFINITY && timestamp !== TIMESTAMP_MINUS_INFINITY;
}

export function isDateInRange(days: number): boolean {
  return days >= FIRST_DAY && days < DATE_END_DAY;
}

export function isTimestampInRange(timestamp: bigint): boolean {
  return timestamp >= FIRST_TIMESTAMP && timestamp < END_TIMESTAMP;
}

export function checkedDate(days: number): number {
  if (!isDateInRange(days)) throw overflow("date out of range");
  return days;
}

export function checkedTimestamp(timestamp: bigint): bigint {
  if (!isTimestampInRange(timestamp)) throw overflow("timestamp out of range");
  return timestamp;
}

/** The greatest multiple of a positive `step` that is not above `value`. */
export function floorTo(value: bigint, step: bigint): bigint {
  const rest = value % step;
  return value - (rest < 0n ? rest + step : rest);
}

export function daysOf(timestamp: bigint): number {
  return Number(floorTo(timestamp, DAY) / DAY);
}

export function secondsOf(timestamp: bigint): number {
  return Number(floorTo(timestamp, SECOND) / SECOND);
}

export function timeOf(timestamp: bigint): bigint {
  return timestamp - floorTo(timestamp, DAY);
}

export function timestampOf(days: number, time: bigint | number = 0n): bigint {
  return BigInt(days) * DAY + BigInt(time);
}

/** Every part has the sign of `time`, and the hours have no limit. */
export function clockOf(time: bigint): Clock {
  const hour = time / BigInt(MICROS_PER_HOUR);
  const inHour = Number(time % BigInt(MICROS_PER_HOUR));
  return {
    hour: Number(hour),
    minute: (inHour / MICROS_PER_MINUTE) | 0,
    second: ((inHour % MICROS_PER_MINUTE) / MICROS_PER_SECOND) | 0,
    microsecond: (inHour % MICROS_PER_SECOND) | 0,
  };
}

export function microsOf({ hour, minute, second, microsecond }: Clock): number {
  return hour * MICROS_PER_HOUR + minute * MICROS_PER_MINUTE + second * MICROS_PER_SECOND + microsecond;
}

/** What clocks in the zone show at a finite instant. It may lie just outside the range of timestamps. */
export function localOf(instant: bigint, zone: Zone): bigint {
  return instant + BigInt(zone.offsetAt(secondsOf(instant))) * SECOND;
}

/** The inverse of `localOf`, equally unchecked. */
export function instantOf(local: bigint, zone: Zone): bigint {
  return local - BigInt(zone.offsetOfLocal(secondsOf(local))) * SECOND;
}

export const PRECISION_MAX = 6;

/** Keeps `precision` digits of the second. Halves go away from zero. */
export function roundMicros(micros: bigint, precision: number): bigint {
  const step = 10n ** BigInt(PRECISION_MAX - precision);
  const half = micros < 0n ? -(step / 2n) : step / 2n;
  return ((micros + half) / step) * step;
}
