// Puts scanned fields together into a date or a timestamp.
import { SqlError, SqlState } from "../../../errors.ts";
import {
  civilFromDays,
  daysFromCivil,
  daysInMonth,
  isoYearStart,
  JULIAN_DAY_2000,
  MICROS_PER_SECOND,
  quotient,
} from "../../../types/datetime/calendar.ts";
import { FIELD_OVERFLOW, OFFSET_OVERFLOW, reportingFaults } from "../../../types/datetime/input/faults.ts";
import { isInt32 } from "../../../types/datetime/interval.ts";
import {
  checkedTimestamp,
  instantOf,
  isDateInRange,
  microsOf,
  overflow,
  roundMicros,
  timestampOf,
} from "../../../types/datetime/timestamp.ts";
import { fixedZone, type Zone } from "../../../types/datetime/zone.ts";
import { type Scanned, scan } from "./scan.ts";
import { templateCompiler } from "./template.ts";

/** Undefined where the text has not said. */
interface PartialDate {
  year?: number;
  month?: number;
  day?: number;
}

/** Astronomical. */
function yearOf({ year, century: unsigned, bc, shortYear }: Scanned): number | undefined {
  const century = bc ? -unsigned : unsigned;
  if (century !== 0 && (year === 0 || shortYear)) {
    const ordinal = year === 0 ? (century > 0 ? 1 : 100) : year % 100 || 100;
    return century > 0 ? (century - 1) * 100 + ordinal : (century + 1) * 100 - ordinal + 1;
  }
  const signed = bc ? -year : year;
  if (signed === 0) return undefined;
  return signed < 0 ? signed + 1 : signed;
}

/** The day of the year settles the month and the day, unless the text has given more than a 1 for them. */
function withDayOfYear({ year = 0, month = 1, day = 1 }: PartialDate, dayOfYear: number, found: Scanned): PartialDate {
  if (year === 0 && !found.bc) {
    throw new SqlError(SqlState.invalidDatetimeFormat, "cannot calculate day of year without year information");
  }
  if (found.convention === "iso") return civilFromDays(isoYearStart(year) + dayOfYear - 1);
  const date = civilFromDays(daysFromCivil(year, 1, dayOfYear));
  if (date.year !== year) throw FIELD_OVERFLOW;
  return { year, month: month > 1 ? month : date.month, day: day > 1 ? day : date.day };
}

function daysOf(found: Scanned): number {
  const { julian, week, weekday, weekOfMonth, convention } = found;
  let date: PartialDate = julian === 0 ? { year: yearOf(found) } : { ...civilFromDays(julian - JULIAN_DAY_2000) };
  if (!isInt32(date.year ?? 0)) throw FIELD_OVERFLOW;
  if (week !== 0 && convention === "iso") {
    const sinceMonday = weekday === 0 ? 0 : weekday > 1 ? weekday - 2 : 6;
    date = { ...civilFromDays(isoYearStart(date.year ?? 0) + (week - 1) * 7 + sinceMonday) };
  }
  date.day = (weekOfMonth === 0 ? found.day : weekOfMonth * 7 - 6) || date.day;
  date.month = found.month || date.month;
  const dayOfYear = week !== 0 && convention !== "iso" ? week * 7 - 6 : found.dayOfYear;
  if (dayOfYear !== 0 && Math.min(date.month ?? 1, date.day ?? 1) <= 1) date = withDayOfYear(date, dayOfYear, found);

  const { year = 0, month = 1, day = 1 } = date;
  const lastDay = date.year === undefined ? 31 : daysInMonth(year, month);
  if (month < 1 || month > 12 || day < 1 || day > lastDay) throw FIELD_OVERFLOW;
  return daysFromCivil(year, month, day);
}

function hourOf({ hour: given, secondOfDay, twelveHours, pm }: Scanned): number {
  const hour = given || quotient(secondOfDay, 3600);
  if (!twelveHours) return hour;
  if (hour >= 1 && hour <= 12) return (hour % 12) + pm * 12;
  throw new SqlError(SqlState.invalidDatetimeFormat, `hour "${hour}" is invalid for the 12-hour clock`, {
    hint: "Use the 24-hour clock, or give an hour between 1 and 12.",
  });
}

function timeOf(found: Scanned): number {
  const hour = hourOf(found);
  const minute = found.minute || quotient(found.secondOfDay % 3600, 60);
  const second = found.second || found.secondOfDay % 60;
  const microsecond = found.millisecond * 1000 + found.microsecond;
  const tooGreat = hour > 23 || minute > 59 || second > 59 || microsecond >= MICROS_PER_SECOND;
  if (tooGreat || Math.min(hour, minute, second, microsecond) < 0) throw FIELD_OVERFLOW;
  return microsOf({ hour, minute, second, microsecond });
}

function zoneOf({ offsetSign, offsetHours, offsetMinutes, zone }: Scanned): Zone | undefined {
  if (offsetSign === undefined) return zone;
  if (Math.min(offsetHours, offsetMinutes) < 0 || offsetHours > 15 || offsetMinutes > 59) throw OFFSET_OVERFLOW;
  return fixedZone(offsetSign * (offsetHours * 3600 + offsetMinutes * 60));
}

const inputTemplate = templateCompiler((nodes) => nodes);

interface Moment {
  readonly time: number;
  readonly days: number;
  readonly zone: Zone;
  readonly precision: number | undefined;
}

export function momentOf(found: Scanned, text: string, session: Zone): Moment {
  return reportingFaults(text, "timestamp", () => ({
    time: timeOf(found),
    days: daysOf(found),
    zone: zoneOf(found) ?? session,
    precision: found.precision,
  }));
}

function readMoment(text: string, template: string, session: Zone): Moment {
  return momentOf(scan(text, inputTemplate(template), session), text, session);
}

export function readDate(text: string, template: string, session: Zone): number {
  const { days } = readMoment(text, template, session);
  if (!isDateInRange(days)) throw overflow(`date out of range: "${text}"`);
  return days;
}

export function readTimestamp(text: string, template: string, session: Zone): bigint {
  const { days, time, zone, precision } = readMoment(text, template, session);
  const instant = checkedTimestamp(instantOf(timestampOf(days, time), zone));
  return precision === undefined ? instant : roundMicros(instant, precision);
}
