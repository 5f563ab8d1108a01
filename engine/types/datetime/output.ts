// The text forms of DateStyle ISO.
import type { TimeWithZone } from "../value.ts";
import { civilFromDays, quotient, signedYear } from "./calendar.ts";
import { clockOf, daysOf, isFiniteDate, isFiniteTimestamp, localOf, secondsOf, timeOf } from "./timestamp.ts";
import type { Zone } from "./zone.ts";

/** The magnitude, with leading zeros. */
export function padded(value: number, width = 2): string {
  return String(Math.abs(value)).padStart(width, "0");
}

export function formatInfinity(positive: boolean): string {
  return positive ? "infinity" : "-infinity";
}

/** The era comes last, after `rest`. */
function formatDay(days: number, rest: string): string {
  const { year, month, day } = civilFromDays(days);
  return `${padded(signedYear(year), 4)}-${padded(month)}-${padded(day)}${rest}${year > 0 ? "" : " BC"}`;
}

export function formatDate(days: number): string {
  return isFiniteDate(days) ? formatDay(days, "") : formatInfinity(days > 0);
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

/** With a zone, a timestamptz. */
export function formatTimestamp(timestamp: bigint, zone?: Zone): string {
  if (!isFiniteTimestamp(timestamp)) return formatInfinity(timestamp > 0n);
  const local = zone ? localOf(timestamp, zone) : timestamp;
  const offset = zone ? formatOffset(zone.offsetAt(secondsOf(timestamp))) : "";
  return formatDay(daysOf(local), ` ${formatTime(timeOf(local))}${offset}`);
}
