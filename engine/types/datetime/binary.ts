// The binary forms of the wire: big-endian integers.
import { SqlError, SqlState } from "../../errors.ts";
import { exactly, written } from "../binary.ts";
import type { Interval, TimeWithZone } from "../value.ts";
import { DAY, overflow } from "./timestamp.ts";

/** Offsets in input must be below this many seconds. */
export const OFFSET_LIMIT = 16 * 3600;

export function sendMicros(micros: bigint): Uint8Array {
  return written(8, (view) => view.setBigInt64(0, micros));
}

export function checkedTime(time: bigint): bigint {
  if (time < 0n || time > DAY) throw overflow("time out of range");
  return time;
}

/** The offset travels as seconds west. */
export function sendTimeWithZone({ microseconds, offset }: TimeWithZone): Uint8Array {
  return written(12, (view) => {
    view.setBigInt64(0, microseconds);
    view.setInt32(8, -offset);
  });
}

export function readTimeWithZone(bytes: Uint8Array): TimeWithZone {
  const view = exactly(12, bytes);
  return { microseconds: view.getBigInt64(0), offset: 0 - view.getInt32(8) };
}

export function receiveTimeWithZone(bytes: Uint8Array): TimeWithZone {
  const time = readTimeWithZone(bytes);
  checkedTime(time.microseconds);
  if (Math.abs(time.offset) >= OFFSET_LIMIT) {
    throw new SqlError(SqlState.invalidTimeZoneDisplacementValue, "time zone displacement out of range");
  }
  return time;
}

export function sendInterval({ months, days, microseconds }: Interval): Uint8Array {
  return written(16, (view) => {
    view.setBigInt64(0, microseconds);
    view.setInt32(8, days);
    view.setInt32(12, months);
  });
}

export function receiveInterval(bytes: Uint8Array): Interval {
  const view = exactly(16, bytes);
  return { months: view.getInt32(12), days: view.getInt32(8), microseconds: view.getBigInt64(0) };
}
