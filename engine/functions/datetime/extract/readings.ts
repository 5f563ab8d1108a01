// The fields of single values, for `extract` and `date_part`.
import { DayFunction } from "../../../../wasm/kernels/time.ts";
import {
  civilFromDays,
  DAYS_PER_MONTH,
  dayOfWeek,
  dayOfYear,
  isoWeek,
  isoYear,
  JULIAN_DAY_2000,
  MICROS_PER_SECOND,
  quotient,
  SECONDS_PER_DAY,
  signedYear,
  UNIX_DAYS_2000,
} from "../../../types/datetime/calendar.ts";
import { infinitySign } from "../../../types/datetime/interval.ts";
import {
  clockOf,
  DAY,
  daysOf,
  isFiniteDate,
  isFiniteTimestamp,
  localOf,
  SECOND,
  secondsOf,
  timeOf,
  UNIX_EPOCH,
} from "../../../types/datetime/timestamp.ts";
import type { Zone } from "../../../types/datetime/zone.ts";
import { addNumerics, divideNumerics } from "../../../types/number/numeric.ts";
import type { Interval, Numeric, TimeWithZone } from "../../../types/value.ts";
import type { Field } from "../fields.ts";

/** A field as `extract` gives it and as `date_part` does. The second is not always the first, rounded. */
export interface Reading {
  readonly exact: Numeric;
  readonly float: number;
}

/** Null where an infinite value has no such field, and undefined where the type has none. */
export type MaybeReading = Reading | null | undefined;

const DAYS_PER_YEAR = 365.25;

interface DayField {
  readonly of: (days: number) => number;
  readonly kernel: DayFunction;
}

const yearOf = (days: number): number => civilFromDays(days).year;

export const DAY_FIELDS: Partial<Record<Field, DayField>> = {
  day: { of: (days) => civilFromDays(days).day, kernel: DayFunction.day },
  dow: { of: dayOfWeek, kernel: DayFunction.dayOfWeek },
  isodow: { of: (days) => dayOfWeek(days) || 7, kernel: DayFunction.isoDayOfWeek },
  doy: { of: dayOfYear, kernel: DayFunction.dayOfYear },
  week: { of: isoWeek, kernel: DayFunction.isoWeek },
  month: { of: (days) => civilFromDays(days).month, kernel: DayFunction.month },
  quarter: { of: (days) => Math.ceil(civilFromDays(days).month / 3), kernel: DayFunction.quarter },
  year: { of: (days) => signedYear(yearOf(days)), kernel: DayFunction.year },
  isoyear: { of: (days) => signedYear(isoYear(days)), kernel: DayFunction.isoYear },
  decade: { of: (days) => Math.floor(yearOf(days) / 10), kernel: DayFunction.decade },
  century: { of: (days) => signedYear(Math.ceil(yearOf(days) / 100)), kernel: DayFunction.century },
  millennium: { of: (days) => signedYear(Math.ceil(yearOf(days) / 1000)), kernel: DayFunction.millennium },
};

/** The fields that are the second with its fraction, and the digits that each has after the point. */
export const SECOND_SCALES: Partial<Record<Field, number>> = { microsecond: 0, millisecond: 3, second: 6 };

/** The fields that keep growing with time, and so are infinite for an infinite value. The others go round. */
const GROWING_FIELDS: readonly Field[] = ["year", "isoyear", "decade", "century", "millennium", "julian", "epoch"];

function whole(value: number | undefined): Reading | undefined {
  return value === undefined ? undefined : { exact: { coefficient: BigInt(value), scale: 0 }, float: value };
}

function inSeconds(micros: bigint, float = Number(micros) / MICROS_PER_SECOND): Reading {
  return { exact: { coefficient: micros, scale: 6 }, float };
}

function ofInfinity(positive: boolean, grows: boolean): Reading | null {
  if (!grows) return null;
  return positive ? { exact: "Infinity", float: Infinity } : { exact: "-Infinity", float: -Infinity };
}

function readClock(field: Field, time: bigint): Reading | undefined {
  const { hour, minute, second, microsecond } = clockOf(time);
  if (field === "hour" || field === "minute") return whole(field === "hour" ? hour : minute);
  const scale = SECOND_SCALES[field];
  if (scale === undefined) return undefined;
  return {
    exact: { coefficient: BigInt(second * MICROS_PER_SECOND + microsecond), scale },
    float: second * 10 ** (6 - scale) + microsecond / 10 ** scale,
  };
}

function readOffset(field: Field, offset: number): Reading | undefined {
  const parts: Partial<Record<Field, number>> = {
    timezone: offset,
    timezone_hour: quotient(offset, 3600),
    timezone_minute: quotient(offset % 3600, 60),
  };
  return whole(parts[field]);
}

export function readDate(field: Field, days: number): MaybeReading {
  const grows = GROWING_FIELDS.includes(field);
  if (!isFiniteDate(days)) return grows || field in DAY_FIELDS ? ofInfinity(days > 0, grows) : undefined;
  if (field === "julian") return whole(days + JULIAN_DAY_2000);
  if (field === "epoch") return whole((days + UNIX_DAYS_2000) * SECONDS_PER_DAY);
  return whole(DAY_FIELDS[field]?.of(days));
}

function readJulian(local: bigint): Reading {
  const day = daysOf(local) + JULIAN_DAY_2000;
  const time = timeOf(local);
  const fraction = divideNumerics({ coefficient: time, scale: 0 }, { coefficient: DAY, scale: 0 });
  return {
    exact: addNumerics({ coefficient: BigInt(day), scale: 0 }, fraction),
    float: day + (Number(time / SECOND) + Number(time % SECOND) / MICROS_PER_SECOND) / SECONDS_PER_DAY,
  };
}

/** Without a zone, the timestamp has no offset to read. */
export function readTimestamp(field: Field, timestamp: bigint, zone?: Zone): MaybeReading {
  if (!isFiniteTimestamp(timestamp)) return ofInfinity(timestamp > 0n, GROWING_FIELDS.includes(field));
  if (field === "epoch") return inSeconds(timestamp - UNIX_EPOCH);
  const local = zone ? localOf(timestamp, zone) : timestamp;
  if (field === "julian") return readJulian(local);
  return (
    readDate(field, daysOf(local)) ??
    readClock(field, timeOf(local)) ??
    (zone && readOffset(field, zone.offsetAt(secondsOf(timestamp))))
  );
}

export function readTime(field: Field, time: bigint): MaybeReading {
  return field === "epoch" ? inSeconds(time) : readClock(field, time);
}

export function readTimeWithZone(field: Field, { microseconds, offset }: TimeWithZone): MaybeReading {
  if (field !== "epoch") return readClock(field, microseconds) ?? readOffset(field, offset);
  return inSeconds(microseconds - BigInt(offset) * SECOND, Number(microseconds) / MICROS_PER_SECOND - offset);
}

function readIntervalEpoch({ months, days, microseconds }: Interval): Reading {
  const terms = [DAYS_PER_YEAR * quotient(months, 12), DAYS_PER_MONTH * (months % 12), days].map(
    (count) => count * SECONDS_PER_DAY,
  );
  return inSeconds(
    terms.reduce((sum, term) => sum + BigInt(term) * SECOND, microseconds),
    terms.reduce((sum, term) => sum + term, Number(microseconds) / MICROS_PER_SECOND),
  );
}

function readFiniteInterval(field: Field, interval: Interval): Reading | undefined {
  if (field === "epoch") return readIntervalEpoch(interval);
  const { months, days, microseconds } = interval;
  const parts: Partial<Record<Field, number>> = {
    day: days,
    week: quotient(days, 7),
    month: (months % 12) + 0,
    quarter: quotient(months % 12, 3) + (months < 0 ? -1 : 1),
    year: quotient(months, 12),
    decade: quotient(months, 120),
    century: quotient(months, 1200),
    millennium: quotient(months, 12_000),
  };
  return whole(parts[field]) ?? readClock(field, microseconds);
}

export function readInterval(field: Field, interval: Interval): MaybeReading {
  const reading = readFiniteInterval(field, interval);
  const sign = infinitySign(interval);
  if (reading === undefined || sign === 0) return reading;
  return ofInfinity(sign > 0, field === "hour" || field === "day" || GROWING_FIELDS.includes(field));
}
