// The proleptic Gregorian calendar, over days since 2000-01-01.

/** Years are astronomical: 0 is 1 BC. */
export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export const SECONDS_PER_DAY = 86_400;
export const MICROS_PER_SECOND = 1_000_000;
export const MICROS_PER_MINUTE = 60 * MICROS_PER_SECOND;
export const MICROS_PER_HOUR = 60 * MICROS_PER_MINUTE;
export const MICROS_PER_DAY = 24 * MICROS_PER_HOUR;
/** Where an interval's months must be weighed against its days. */
export const DAYS_PER_MONTH = 30;
/** The calendar, weekdays included, repeats every 400 years. */
export const DAYS_PER_ERA = 146_097;
/** The Julian day of 2000-01-01. */
export const JULIAN_DAY_2000 = 2_451_545;
/** From 1970-01-01 to 2000-01-01. */
export const UNIX_DAYS_2000 = 10_957;

export const MONTH_NAMES =
  "January February March April May June July August September October November December".split(" ");
export const DAY_NAMES = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

/** The remainder that is never negative. */
export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

/** Division towards zero, without JavaScript's negative zero. */
export function quotient(value: number, divisor: number): number {
  return Math.trunc(value / divisor) + 0;
}

export function daysInMonth(year: number, month: number): number {
  return daysFromCivil(year, month + 1, 1) - daysFromCivil(year, month, 1);
}

/** A month or day outside its usual range carries over. */
export function daysFromCivil(year: number, month: number, day: number): number {
  // Counting years from March puts the leap day last.
  const years = year - 2000 + Math.floor((month - 3) / 12);
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor((153 * modulo(month - 3, 12) + 2) / 5) + day + 59;
}

export function civilFromDays(days: number): CivilDate {
  const quarterDays = (days - 60) * 4 + 3;
  const century = Math.floor(quarterDays / DAYS_PER_ERA);
  const inCentury = (quarterDays - century * DAYS_PER_ERA) | 3;
  const dayFromMarch = (inCentury % 1461) >> 2;
  const monthFromMarch = Math.floor((5 * dayFromMarch + 2) / 153);
  return {
    year: 2000 + century * 100 + Math.floor(inCentury / 1461) + (monthFromMarch >= 10 ? 1 : 0),
    month: ((monthFromMarch + 2) % 12) + 1,
    day: dayFromMarch - Math.floor((153 * monthFromMarch + 2) / 5) + 1,
  };
}

/** The same day of another month, or that month's last. */
export function addMonths(days: number, months: number): number {
  const { year, month, day } = civilFromDays(days);
  return daysFromCivil(year, month + months, Math.min(day, daysInMonth(year, month + months)));
}

/** 0 is Sunday. */
export function dayOfWeek(days: number): number {
  return modulo(days + 6, 7);
}

export function dayOfYear(days: number): number {
  return days - daysFromCivil(civilFromDays(days).year, 1, 0);
}

export function mondayOf(days: number): number {
  return days - modulo(days + 5, 7);
}

/** An ISO 8601 week belongs to the year of its Thursday. */
export function isoYear(days: number): number {
  return civilFromDays(mondayOf(days) + 3).year;
}

export function isoYearStart(year: number): number {
  return mondayOf(daysFromCivil(year, 1, 4));
}

export function isoWeek(days: number): number {
  return Math.floor((days - isoYearStart(isoYear(days))) / 7) + 1;
}

/** The year as people count it, with no year 0: -1 is 1 BC. */
export function signedYear(year: number): number {
  return year > 0 ? year : year - 1;
}
