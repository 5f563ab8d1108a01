// Zones given as POSIX specifications, such as `UTC+3` or `CET-1CEST,M3.5.0,M10.5.0/3`. Their offsets count westwards.
import { civilFromDays, dayOfWeek, daysFromCivil, modulo, SECONDS_PER_DAY } from "../calendar.ts";
import { fixedRules, type ZoneRules } from "./rules.ts";

const OFFSET = String.raw`[+-]?\d+(?::\d+){0,2}`;
const CHANGE = String.raw`,(J\d+|\d+|M\d+\.\d+\.\d+)(?:/(${OFFSET}))?`;
const SPECIFICATION = new RegExp(
  String.raw`^(<[^>]*>|(?!<)[^\d,+-]*)(${OFFSET})(?:(<[^>]+>|[^\d,+:<-][^\d,+-]*)(${OFFSET})?(?:${CHANGE}${CHANGE})?)?$`,
);

/** NaN if a part is out of range. */
function readSeconds(text: string): number {
  const [hours, minutes = 0, seconds = 0] = text.replace(/^[+-]/, "").split(":").map(Number);
  if (hours >= 7 * 24 || minutes > 59 || seconds > 60) return Number.NaN;
  return (text.startsWith("-") ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

/** The day of `year` that a rule names; NaN if it is out of range. */
function dayOfChange(rule: string, year: number): number {
  const [first, week, weekday] = rule.replace(/^[JM]/, "").split(".").map(Number);
  if (rule.startsWith("J")) {
    // This form never counts 29 February.
    if (first < 1 || first > 365) return Number.NaN;
    return first < 60 ? daysFromCivil(year, 1, first) : daysFromCivil(year, 3, first - 59);
  }
  if (!rule.startsWith("M")) return first > 365 ? Number.NaN : daysFromCivil(year, 1, first + 1);
  if (first < 1 || first > 12 || week < 1 || week > 5 || weekday > 6) return Number.NaN;
  const earliest = week === 5 ? daysFromCivil(year, first + 1, -6) : daysFromCivil(year, first, week * 7 - 6);
  return earliest + modulo(weekday - dayOfWeek(earliest), 7);
}

/** `specification` is in uppercase. Daylight time without dates follows today's rule of the United States. */
export function posixRules(specification: string): ZoneRules | undefined {
  const match = SPECIFICATION.exec(specification);
  if (match === null) return undefined;
  const [standardName, daylightName] = [match[1], match[3]].map((name) => name?.replace(/^<(.*)>$/, "$1"));
  const [startDay = "M3.2.0", startTime = "2", endDay = "M11.1.0", endTime = "2"] = match.slice(5);
  const standard = 0 - readSeconds(match[2]);
  if (daylightName === undefined) return Number.isNaN(standard) ? undefined : fixedRules(standard, standardName);

  const daylight = match[4] === undefined ? standard + 3600 : 0 - readSeconds(match[4]);
  const start = (year: number): number =>
    dayOfChange(startDay, year) * SECONDS_PER_DAY + readSeconds(startTime) - standard;
  const end = (year: number): number => dayOfChange(endDay, year) * SECONDS_PER_DAY + readSeconds(endTime) - daylight;
  if (Number.isNaN(start(2000) + end(2000))) return undefined;

  function isDaylight(instant: number): boolean {
    const { year } = civilFromDays(Math.floor((instant + standard) / SECONDS_PER_DAY));
    const [from, to] = [start(year), end(year)];
    return from < to ? instant >= from && instant < to : instant >= from || instant < to;
  }
  return {
    offsetAt: (instant) => (isDaylight(instant) ? daylight : standard),
    abbreviationAt: (instant) => (isDaylight(instant) ? daylightName : standardName),
    offsetNamed: (name) => (name === standardName ? standard : name === daylightName ? daylight : undefined),
  };
}
