// The text forms of dates and times.
import type { TimeWithZone } from "../value.ts";
import { civilFromDays, DAY_NAMES, dayOfWeek, MONTH_NAMES, quotient, signedYear } from "./calendar.ts";
import { type DateStyle, type FieldOrder, ISO_STYLE } from "./date-style.ts";
import { clockOf, daysOf, isFiniteDate, isFiniteTimestamp, localOf, secondsOf, timeOf } from "./timestamp.ts";
import type { Zone } from "./zone.ts";

const DATE_SEPARATORS = { SQL: "/", Postgres: "-", German: "." };

/** The magnitude, with leading zeros. */
export function padded(value: number, width = 2): string {
  return String(Math.abs(value)).padStart(width, "0");
}

export function formatInfinity(positive: boolean): string {
  return positive ? "infinity" : "-infinity";
}

function eraOf(year: number): string {
  return year > 0 ? "" : " BC";
}

/** The era comes last, after `rest`. */
function formatDay(days: number, rest: string, { form, order }: DateStyle): string {
  const civil = civilFromDays(days);
  const [year, month, day] = [padded(signedYear(civil.year), 4), padded(civil.month), padded(civil.day)];
  if (form === "ISO") return `${year}-${month}-${day}${rest}${eraOf(civil.year)}`;
  const fields = order === "DMY" || form === "German" ? [day, month, year] : [month, day, year];
  return fields.join(DATE_SEPARATORS[form]) + rest + eraOf(civil.year);
}

export function formatDate(days: number, style = ISO_STYLE): string {
  return isFiniteDate(days) ? formatDay(days, "", style) : formatInfinity(days > 0);
}

/** Without a sign. */
export function formatTime(time: bigint): string {
  const { hour, minute, second, microsecond } = clockOf(time);
  const fraction = microsecond === 0 ? "" : `.${padded(microsecond, 6).replace(/0+$/, "")}`;
  return `${padded(hour)}:${padded(minute)}:${padded(second)}${fraction}`;
}

/** `+05`, `+05:30` or `-04:56:02`. */
export function formatOffset(offset: number): string {
  const hours = `${offset < 0 ? "-" : "+"}${padded(quotient(offset, 3600))}`;
  if (offset % 3600 === 0) return hours;
  const minutes = `${hours}:${padded(quotient(offset, 60) % 60)}`;
  return offset % 60 === 0 ? minutes : `${minutes}:${padded(offset % 60)}`;
}

export function formatTimeWithZone({ microseconds, offset }: TimeWithZone): string {
  return formatTime(microseconds) + formatOffset(offset);
}

/** `Thu Feb 29 23:59:59 1996 PST`. */
function formatInWords(days: number, time: string, zone: string, order: FieldOrder): string {
  const { year, month, day } = civilFromDays(days);
  const [weekday, monthName] = [DAY_NAMES[dayOfWeek(days)], MONTH_NAMES[month - 1]].map((name) => name.slice(0, 3));
  const date = order === "DMY" ? `${padded(day)} ${monthName}` : `${monthName} ${padded(day)}`;
  return `${weekday} ${date} ${time} ${padded(signedYear(year), 4)}${zone}${eraOf(year)}`;
}

function formatZone(zone: Zone, instant: number, { form }: DateStyle): string {
  return form === "ISO" ? formatOffset(zone.offsetAt(instant)) : ` ${zone.abbreviationAt(instant)}`;
}

/** With a zone, a timestamptz. */
export function formatTimestamp(timestamp: bigint, zone?: Zone, style = ISO_STYLE): string {
  if (!isFiniteTimestamp(timestamp)) return formatInfinity(timestamp > 0n);
  const local = zone ? localOf(timestamp, zone) : timestamp;
  const time = formatTime(timeOf(local));
  const zoneText = zone ? formatZone(zone, secondsOf(timestamp), style) : "";
  if (style.form === "Postgres") return formatInWords(daysOf(local), time, zoneText, style.order);
  return formatDay(daysOf(local), ` ${time}${zoneText}`, style);
}
