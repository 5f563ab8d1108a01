// What each pattern of a template writes.
import { SqlError, SqlState } from "../../../errors.ts";
import {
  type CivilDate,
  civilFromDays,
  DAY_NAMES,
  DAYS_PER_MONTH,
  dayOfWeek,
  daysFromCivil,
  isoWeek,
  isoYear,
  isoYearStart,
  JULIAN_DAY_2000,
  MONTH_NAMES,
  quotient,
  signedYear,
} from "../../../types/datetime/calendar.ts";
import { padded } from "../../../types/datetime/output.ts";
import { type Clock, clockOf, daysOf, localOf, secondsOf, timeOf } from "../../../types/datetime/timestamp.ts";
import type { Zone } from "../../../types/datetime/zone.ts";
import type { Interval } from "../../../types/value.ts";
import { abbreviated, type FieldNode, type Pattern, ROMAN_MONTHS } from "./template.ts";

/** What is written: a timestamp, or an interval, whose years, months and days stand in for a date. */
interface Subject {
  readonly isInterval: boolean;
  readonly date: CivilDate;
  readonly days: number;
  readonly clock: Clock;
  readonly zone: Zone | undefined;
  /** In seconds, to ask the zone about. */
  readonly instant: number;
}

export function timestampSubject(timestamp: bigint, zone?: Zone): Subject {
  const local = zone ? localOf(timestamp, zone) : timestamp;
  const days = daysOf(local);
  const instant = zone ? secondsOf(timestamp) : 0;
  return { isInterval: false, date: civilFromDays(days), days, clock: clockOf(timeOf(local)), zone, instant };
}

export function intervalSubject({ months, days: day, microseconds }: Interval): Subject {
  const date = { year: quotient(months, 12), month: months % 12, day };
  const days = daysFromCivil(date.year, date.month, day);
  return { isInterval: true, date, days, clock: clockOf(microseconds), zone: undefined, instant: 0 };
}

export type Writer = (subject: Subject) => string;
type Count = (subject: Subject) => number;

/**
 * What a pattern's text depends on: the date, the minute of the day, the second of the minute, and so on.
 * "other" is anything with too many values to list.
 */
export type Source = "date" | "minute" | "second" | "millisecond" | "microsecond" | "other" | "nothing";

interface Rule {
  readonly source: Source;
  readonly writer: (node: FieldNode) => Writer;
}

function ordinalOf(digits: string): string {
  return (digits.at(-2) !== "1" && ["th", "st", "nd", "rd"][Number(digits.at(-1))]) || "th";
}

function numeral(source: Source, spell: (subject: Subject, fill: boolean) => string): Rule {
  return {
    source,
    writer:
      ({ fill, ordinal }) =>
      (subject) => {
        const digits = spell(subject, fill);
        if (ordinal === undefined || digits === "") return digits;
        return digits + (ordinal === "TH" ? ordinalOf(digits).toUpperCase() : ordinalOf(digits));
      },
  };
}

/** The width counts the sign. */
function zeroPadded(value: number, width: number): string {
  return value < 0 ? `-${padded(value, width - 1)}` : padded(value, width);
}

/** At least `width` characters, and one more if `whole`, of which the number is a part, is negative. */
function number(source: Source, width: number, count: Count, whole: Count = count): Rule {
  return numeral(source, (subject, fill) =>
    zeroPadded(count(subject), fill ? 0 : width + (width > 1 && whole(subject) < 0 ? 1 : 0)),
  );
}

const NEVER_WIDER: Count = () => 0;

function fraction(digits: number): Rule {
  return numeral(digits <= 3 ? "millisecond" : "other", ({ clock }) =>
    zeroPadded(quotient(clock.microsecond, 10 ** (6 - digits)), digits),
  );
}

function inCaseOf(spelling: string, text: string): string {
  if (spelling === spelling.toUpperCase()) return text.toUpperCase();
  return spelling === spelling.toLowerCase() ? text.toLowerCase() : text;
}

function word(source: Source, words: readonly string[], width: number, index: Count): Rule {
  return {
    source,
    writer({ spelling, fill, translated }) {
      const spelled = words.map((each) => inCaseOf(spelling, each).padEnd(fill || translated ? 0 : width));
      return (subject) => spelled[index(subject)] ?? "";
    },
  };
}

function notForIntervals({ source, writer }: Rule): Rule {
  return {
    source,
    writer(node) {
      const write = writer(node);
      return (subject) => {
        if (!subject.isInterval) return write(subject);
        throw new SqlError(SqlState.invalidDatetimeFormat, "invalid format specification for an interval value", {
          hint: "Intervals are not tied to specific calendar dates.",
        });
      };
    },
  };
}

const shown = (year: number, isInterval: boolean): number => (isInterval ? year : Math.abs(signedYear(year)));
const yearOf: Count = ({ date, isInterval }) => shown(date.year, isInterval);
const isoYearOf: Count = ({ days, isInterval }) => shown(isoYear(days), isInterval);
const offsetOf: Count = ({ zone, instant }) => zone?.offsetAt(instant) ?? 0;
const hourOf: Count = ({ clock }) => clock.hour;

const dayOfYearOf: Count = ({ date, days, isInterval }) =>
  isInterval ? (date.year * 12 + date.month) * DAYS_PER_MONTH + date.day : days - daysFromCivil(date.year, 1, 0);

const centuryOf: Count = ({ date, isInterval }) =>
  isInterval ? quotient(date.year, 100) : signedYear(Math.ceil(date.year / 100));

/** An interval's months count back from December if negative, and its whole years are a full round. */
const romanMonthOf: Count = ({ date: { year, month } }) => {
  if (month !== 0) return month > 0 ? month - 1 : month + 12;
  if (year === 0) return -1;
  return year > 0 ? 11 : 0;
};

const lastDigits = (digits: number, year: Count): Rule =>
  number("date", digits, (subject) => (digits === 4 ? year(subject) : year(subject) % 10 ** digits), yearOf);
const meridiem = (...words: string[]): Rule => word("minute", words, 0, ({ clock }) => (clock.hour % 24 >= 12 ? 1 : 0));
const era = (...words: string[]): Rule =>
  notForIntervals(word("date", words, 0, ({ date }) => (date.year > 0 ? 0 : 1)));
const monthName = (words: string[], width: number): Rule =>
  notForIntervals(word("date", words, width, ({ date }) => date.month - 1));
const dayName = (words: string[], width: number): Rule =>
  notForIntervals(word("date", words, width, ({ days }) => dayOfWeek(days)));
const ofZone = (writer: Rule["writer"]): Rule => notForIntervals({ source: "other", writer });
const offsetHours = (offset: number, width: number): string =>
  (offset < 0 ? "-" : "+") + padded(quotient(offset, 3600), width);
const offsetMinutes = (offset: number): string => padded(quotient(offset % 3600, 60));

const HOUR_OF_12 = number("minute", 2, ({ clock }) => clock.hour % 12 || 12, hourOf);
const SECOND_OF_DAY = number("other", 1, ({ clock }) => clock.hour * 3600 + clock.minute * 60 + clock.second);

export const RULES: Record<Pattern, Rule> = {
  HH: HOUR_OF_12,
  HH12: HOUR_OF_12,
  HH24: number("minute", 2, hourOf),
  MI: number("minute", 2, ({ clock }) => clock.minute),
  SS: number("second", 2, ({ clock }) => clock.second),
  SSSS: SECOND_OF_DAY,
  SSSSS: SECOND_OF_DAY,
  MS: fraction(3),
  US: fraction(6),
  FF1: fraction(1),
  FF2: fraction(2),
  FF3: fraction(3),
  FF4: fraction(4),
  FF5: fraction(5),
  FF6: fraction(6),
  AM: meridiem("AM", "PM"),
  PM: meridiem("AM", "PM"),
  "A.M.": meridiem("A.M.", "P.M."),
  "P.M.": meridiem("A.M.", "P.M."),
  AD: era("AD", "BC"),
  BC: era("AD", "BC"),
  "A.D.": era("A.D.", "B.C."),
  "B.C.": era("A.D.", "B.C."),
  CC: number("date", 2, centuryOf),
  "Y,YYY": numeral("date", (subject) => `${quotient(yearOf(subject), 1000)},${zeroPadded(yearOf(subject) % 1000, 3)}`),
  YYYY: lastDigits(4, yearOf),
  YYY: lastDigits(3, yearOf),
  YY: lastDigits(2, yearOf),
  Y: lastDigits(1, yearOf),
  IYYY: lastDigits(4, isoYearOf),
  IYY: lastDigits(3, isoYearOf),
  IY: lastDigits(2, isoYearOf),
  I: lastDigits(1, isoYearOf),
  IW: number("date", 2, ({ days }) => isoWeek(days)),
  IDDD: number("date", 3, ({ days }) => days - isoYearStart(isoYear(days)) + 1),
  ID: notForIntervals(number("date", 1, ({ days }) => dayOfWeek(days) || 7)),
  Q: numeral("date", ({ date }) => (date.month === 0 ? "" : String(quotient(date.month - 1, 3) + 1))),
  MONTH: monthName(MONTH_NAMES, 9),
  MON: monthName(abbreviated(MONTH_NAMES), 0),
  MM: number("date", 2, ({ date }) => date.month),
  RM: {
    source: "date",
    writer: (node) => word("date", ROMAN_MONTHS, 4, romanMonthOf).writer({ ...node, translated: false }),
  },
  WW: number("date", 2, (subject) => quotient(dayOfYearOf(subject) - 1, 7) + 1, NEVER_WIDER),
  W: number("date", 1, ({ date }) => quotient(date.day - 1, 7) + 1),
  DAY: dayName(DAY_NAMES, 9),
  DY: dayName(abbreviated(DAY_NAMES), 0),
  DDD: number("date", 3, dayOfYearOf, NEVER_WIDER),
  DD: number("date", 2, ({ date }) => date.day, NEVER_WIDER),
  D: notForIntervals(number("date", 1, ({ days }) => dayOfWeek(days) + 1)),
  J: number("date", 1, ({ days }) => days + JULIAN_DAY_2000),
  TZ: ofZone(({ spelling }) => ({ zone, instant }) => {
    const abbreviation = zone?.abbreviationAt(instant) ?? "";
    return spelling === "tz" ? abbreviation.toLowerCase() : abbreviation;
  }),
  TZH: ofZone(() => (subject) => offsetHours(offsetOf(subject), 2)),
  TZM: ofZone(() => (subject) => offsetMinutes(offsetOf(subject))),
  OF: ofZone(({ fill }) => (subject) => {
    const offset = offsetOf(subject);
    return offsetHours(offset, fill ? 0 : 2) + (offset % 3600 === 0 ? "" : `:${offsetMinutes(offset)}`);
  }),
  FX: { source: "nothing", writer: () => () => "" },
};

export const LAST_THREE_MICROSECONDS = numeral("microsecond", ({ clock }) => padded(clock.microsecond % 1000, 3));
