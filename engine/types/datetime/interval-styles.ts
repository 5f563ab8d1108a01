// The text of an interval under each IntervalStyle.
import type { Interval } from "../value.ts";
import { quotient } from "./calendar.ts";
import { infinitySign } from "./interval.ts";
import { formatInfinity, formatTime } from "./output.ts";
import { clockOf } from "./timestamp.ts";

/** The signed size of each unit. The seconds have a fraction. */
function partsOf({ months, days, microseconds }: Interval): number[] {
  const { hour, minute, second, microsecond } = clockOf(microseconds);
  return [quotient(months, 12), months % 12, days, hour, minute, (second * 1e6 + microsecond) / 1e6];
}

/** `1 year 2 mons -3 days +04:05:06`. */
function postgres(interval: Interval): string {
  const { months, days, microseconds } = interval;
  const parts: string[] = [];
  // A positive part shows its sign only after a negative one.
  let plus = "";
  for (const [unit, count] of Object.entries({ year: quotient(months, 12), mon: months % 12, day: days })) {
    if (count === 0) continue;
    parts.push(`${count > 0 ? plus : ""}${count} ${unit}${count === 1 ? "" : "s"}`);
    plus = count < 0 ? "+" : "";
  }
  if (microseconds !== 0n || parts.length === 0)
    parts.push((microseconds < 0n ? "-" : plus) + formatTime(microseconds));
  return parts.join(" ");
}

const VERBOSE_UNITS = ["year", "mon", "day", "hour", "min", "sec"];

/** `@ 1 year 2 mons -3 days ago`. The first part's sign decides on `ago`. */
function verbose(interval: Interval): string {
  const parts = partsOf(interval);
  const sign = Math.sign(parts.find((part) => part !== 0) ?? 0);
  const words = VERBOSE_UNITS.flatMap((unit, i) => {
    const count = parts[i] * sign;
    const singular = (unit === "sec" ? Math.abs(count) : count) === 1;
    return count === 0 ? [] : `${count} ${unit}${singular ? "" : "s"}`;
  });
  return `@ ${words.join(" ") || 0}${sign < 0 ? " ago" : ""}`;
}

/** `P1Y2M-3DT4H5M6S`. */
function iso8601(interval: Interval): string {
  const words = partsOf(interval).map((part, i) => (part === 0 ? "" : part + "YMDHMS"[i]));
  const [date, time] = [words.slice(0, 3).join(""), words.slice(3).join("")];
  return date || time ? `P${date}${time && `T${time}`}` : "PT0S";
}

/** `1-2` or `-3 4:05:06`. What the standard has no form for shows all three parts, each with its sign. */
function sqlStandard({ months, days, microseconds }: Interval): string {
  const signs = [months, days, Number(microseconds)].map(Math.sign);
  const yearMonth = `${quotient(Math.abs(months), 12)}-${Math.abs(months) % 12}`;
  const parts = [yearMonth, Math.abs(days), formatTime(microseconds).replace(/^0/, "")];
  const negative = signs.includes(-1);
  if ((negative && signs.includes(1)) || (months !== 0 && (days !== 0 || microseconds !== 0n))) {
    return parts.map((part, i) => `${signs[i] < 0 ? "-" : "+"}${part}`).join(" ");
  }
  if (!negative && !signs.includes(1)) return "0";
  return (negative ? "-" : "") + (months !== 0 ? yearMonth : parts.slice(days !== 0 ? 1 : 2).join(" "));
}

const STYLES: Readonly<Record<string, (interval: Interval) => string>> = {
  postgres,
  postgres_verbose: verbose,
  sql_standard: sqlStandard,
  iso_8601: iso8601,
};

export function formatInterval(interval: Interval, style = "postgres"): string {
  return infinitySign(interval) === 0 ? STYLES[style](interval) : formatInfinity(interval.months > 0);
}
