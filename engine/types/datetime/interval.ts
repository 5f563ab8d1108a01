// Interval arithmetic. Months, days and microseconds are kept apart, since none is a fixed number of another.
import type { SqlError } from "../../errors.ts";
import { divisionByZero } from "../number/faults.ts";
import { roundHalfEven } from "../number/float.ts";
import type { Interval } from "../value.ts";
import { DAYS_PER_MONTH, MICROS_PER_SECOND, quotient, SECONDS_PER_DAY } from "./calendar.ts";
import { DAY, overflow } from "./timestamp.ts";

const INTERVAL_INFINITY: Interval = { months: 2 ** 31 - 1, days: 2 ** 31 - 1, microseconds: 2n ** 63n - 1n };
const INTERVAL_MINUS_INFINITY: Interval = { months: -(2 ** 31), days: -(2 ** 31), microseconds: -(2n ** 63n) };

export function intervalOutOfRange(): SqlError {
  return overflow("interval out of range");
}

export function isInt32(value: number): boolean {
  return (value | 0) === value;
}

export function isInt64(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

/** 1 for infinity, -1 for minus infinity, and 0 for a finite interval. */
export function infinitySign({ months, days, microseconds }: Interval): number {
  const infinity = months > 0 ? INTERVAL_INFINITY : INTERVAL_MINUS_INFINITY;
  const matches = months === infinity.months && days === infinity.days && microseconds === infinity.microseconds;
  return matches ? Math.sign(months) : 0;
}

export function infiniteInterval(sign: number): Interval {
  return sign > 0 ? INTERVAL_INFINITY : INTERVAL_MINUS_INFINITY;
}

/** Raises an error unless the parts make a finite interval. */
export function checkedInterval(months: number, days: number, microseconds: bigint): Interval {
  const interval = { months: months | 0, days: days | 0, microseconds };
  if (!isInt32(months) || !isInt32(days) || !isInt64(microseconds) || infinitySign(interval) !== 0) {
    throw intervalOutOfRange();
  }
  return interval;
}

/** The length by which intervals compare: a month counts as 30 days, and a day as 24 hours. */
export function spanOf({ months, days, microseconds }: Interval): bigint {
  return BigInt(months * DAYS_PER_MONTH + days) * DAY + microseconds;
}

export function negateInterval(interval: Interval): Interval {
  const sign = infinitySign(interval);
  return sign === 0
    ? checkedInterval(-interval.months, -interval.days, -interval.microseconds)
    : infiniteInterval(-sign);
}

/** The sum of two terms with these infinity signs, if either is infinite. */
export function infiniteSum(left: number, right: number): Interval | undefined {
  if (left * right < 0) throw intervalOutOfRange();
  return left === 0 && right === 0 ? undefined : infiniteInterval(left + right);
}

export function addIntervals(a: Interval, b: Interval): Interval {
  return (
    infiniteSum(infinitySign(a), infinitySign(b)) ??
    checkedInterval(a.months + b.months, a.days + b.days, a.microseconds + b.microseconds)
  );
}

export function subtractIntervals(a: Interval, b: Interval): Interval {
  return (
    infiniteSum(infinitySign(a), -infinitySign(b)) ??
    checkedInterval(a.months - b.months, a.days - b.days, a.microseconds - b.microseconds)
  );
}

function roundToMillionths(value: number): number {
  return roundHalfEven(value * 1e6) / 1e6;
}

/** Scales each part. Fractions of months spill into days and those of days into the time, but nothing moves up. */
function scaleInterval(interval: Interval, scale: (part: number) => number): Interval {
  const months = scale(interval.months);
  const days = scale(interval.days);
  const spilledDays = roundToMillionths((months - Math.trunc(months)) * DAYS_PER_MONTH);
  const spilledSeconds = roundToMillionths(
    (days - Math.trunc(days) + spilledDays - Math.trunc(spilledDays)) * SECONDS_PER_DAY,
  );
  const wholeDays = quotient(spilledSeconds, SECONDS_PER_DAY);
  const seconds = spilledSeconds - wholeDays * SECONDS_PER_DAY;
  const microseconds = roundHalfEven(scale(Number(interval.microseconds)) + seconds * MICROS_PER_SECOND);
  if (!isInt32(Math.trunc(days)) || !Number.isFinite(microseconds)) throw intervalOutOfRange();
  const allDays = Math.trunc(days) + wholeDays + Math.trunc(spilledDays);
  return checkedInterval(Math.trunc(months), allDays, BigInt(microseconds));
}

export function multiplyInterval(interval: Interval, factor: number): Interval {
  if (infinitySign(interval) === 0 && Number.isFinite(factor)) return scaleInterval(interval, (part) => part * factor);
  const sign = Math.sign(Number(spanOf(interval))) * Math.sign(factor);
  if (sign === 0 || Number.isNaN(sign)) throw intervalOutOfRange();
  return infiniteInterval(sign);
}

export function divideInterval(interval: Interval, divisor: number): Interval {
  if (divisor === 0) throw divisionByZero();
  const sign = infinitySign(interval);
  if (sign === 0) return scaleInterval(interval, (part) => part / divisor);
  if (!Number.isFinite(divisor)) throw intervalOutOfRange();
  return infiniteInterval(sign * divisor);
}
