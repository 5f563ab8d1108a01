// Values from their fields, and from Unix time.
import { kernels, Lane } from "../../../wasm/index.ts";
import { flatten } from "../../columnar/reshape.ts";
import { flatVector, measured, type PlainVector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import {
  daysFromCivil,
  daysInMonth,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  SECONDS_PER_DAY,
  UNIX_DAYS_2000,
} from "../../types/datetime/calendar.ts";
import { BAD_SYNTAX, OFFSET_OVERFLOW } from "../../types/datetime/input/faults.ts";
import { isTimeOfDay } from "../../types/datetime/input/fields.ts";
import { readOffset } from "../../types/datetime/input/tokens.ts";
import { checkedInterval, intervalOutOfRange, isInt32, isInt64 } from "../../types/datetime/interval.ts";
import {
  isDateInRange,
  isTimestampInRange,
  microsOf,
  overflow,
  TIMESTAMP_INFINITY,
  TIMESTAMP_MINUS_INFINITY,
  timestampOf,
} from "../../types/datetime/timestamp.ts";
import { fixedZone, type Zone } from "../../types/datetime/zone.ts";
import { roundHalfEven } from "../../types/number/float.ts";
import type { Interval } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { type KernelCall, scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { toInstant, zoneArgument, zoneOf } from "./stamps.ts";
import { COVERED_DAYS } from "./vectors/timestamps.ts";

const UNIX_SECONDS_2000 = UNIX_DAYS_2000 * SECONDS_PER_DAY;

/** Six significant digits, as C's `%g` shows them. */
function brief(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  const [digits, exponent] = value.toExponential(5).split("e").map(Number);
  if (exponent >= -4 && exponent < 6) return String(Number(value.toPrecision(6)));
  return `${digits}e${exponent < 0 ? "-" : "+"}${twoWide(Math.abs(exponent))}`;
}

function twoWide(value: number | string): string {
  return String(value).padStart(2, "0");
}

function spellDate(year: number, month: number, day: number): string {
  return `${year}-${twoWide(month)}-${twoWide(day)}`;
}

function spellTime(hour: number, minute: number, seconds: number): string {
  return `${hour}:${twoWide(minute)}:${twoWide(brief(seconds))}`;
}

/** A negative year is BC. */
function makeDate(signedYear: number, month: number, day: number): number {
  const year = signedYear < 0 ? signedYear + 1 : signedYear;
  if (signedYear === 0 || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) {
    throw overflow(`date field value out of range: ${spellDate(year, month, day)}`);
  }
  const days = daysFromCivil(year, month, day);
  if (!isDateInRange(days)) throw overflow(`date out of range: ${spellDate(year, month, day)}`);
  return days;
}

function makeTime(hour: number, minute: number, seconds: number): bigint {
  const micros = roundHalfEven(seconds * MICROS_PER_SECOND);
  const clock = { hour, minute, second: 0, microsecond: micros };
  if (!(Math.min(hour, minute, micros) >= 0 && micros <= MICROS_PER_MINUTE && isTimeOfDay(clock))) {
    throw overflow(`time field value out of range: ${spellTime(hour, minute, seconds)}`);
  }
  return BigInt(microsOf(clock));
}

function makeTimestamp(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  seconds: number,
): bigint {
  const timestamp = timestampOf(makeDate(year, month, day), makeTime(hour, minute, seconds));
  if (isTimestampInRange(timestamp)) return timestamp;
  throw overflow(`timestamp out of range: ${spellDate(year, month, day)} ${spellTime(hour, minute, seconds)}`);
}

/** Unlike elsewhere, `+2` is two hours east here, as it is in a timestamp's text. */
function zoneOrOffset(name: string, context: CallContext): Zone {
  if (/^\d/.test(name)) {
    throw new SqlError(SqlState.invalidParameterValue, `invalid input syntax for type numeric time zone: "${name}"`, {
      hint: 'Numeric time zones must have "-" or "+" as first character.',
    });
  }
  try {
    return fixedZone(readOffset(name));
  } catch (fault) {
    if (fault === BAD_SYNTAX) return zoneArgument(name, context);
    if (fault !== OFFSET_OVERFLOW) throw fault;
    throw new SqlError(SqlState.invalidParameterValue, `numeric time zone "${name}" out of range`);
  }
}

function makeInterval(
  years: number,
  months: number,
  weeks: number,
  days: number,
  hours: number,
  minutes: number,
  seconds: number,
): Interval {
  if (!Number.isFinite(seconds) || !isInt32(years * 12) || !isInt32(weeks * 7)) throw intervalOutOfRange();
  const micros = roundHalfEven(seconds * MICROS_PER_SECOND);
  if (!Number.isFinite(micros)) throw new SqlError(SqlState.numericValueOutOfRange, "value out of range: overflow");
  if (!isInt64(BigInt(micros))) throw intervalOutOfRange();
  const time = BigInt(hours) * BigInt(MICROS_PER_HOUR) + BigInt(minutes) * BigInt(MICROS_PER_MINUTE);
  return checkedInterval(years * 12 + months, weeks * 7 + days, time + BigInt(micros));
}

function fromUnixTime(seconds: number): bigint {
  if (Number.isNaN(seconds)) throw overflow("timestamp cannot be NaN");
  if (!Number.isFinite(seconds)) return seconds > 0 ? TIMESTAMP_INFINITY : TIMESTAMP_MINUS_INFINITY;
  const micros = roundHalfEven((seconds - UNIX_SECONDS_2000) * MICROS_PER_SECOND);
  if (Number.isFinite(micros) && isTimestampInRange(BigInt(micros))) return BigInt(micros);
  throw overflow(`timestamp out of range: "${brief(seconds)}"`);
}

function allFromUnixTime({ args, rows, validity, arena }: KernelCall): PlainVector | undefined {
  const seconds = flatten(args[0], rows, arena).data;
  const data = arena.lane(Lane.i64, rows);
  const covered = kernels.timeFromSeconds(
    seconds,
    validity,
    UNIX_SECONDS_2000,
    COVERED_DAYS * SECONDS_PER_DAY,
    rows,
    data,
  );
  return covered ? measured(flatVector(Lane.i64, data, validity), rows, arena) : undefined;
}

const DATE_TYPES = ["int4", "int4", "int4"] as const;
const TIME_TYPES = ["int4", "int4", "float8"] as const;
const TIME_NAMES = ["hour", "min", "sec"];
const TIMESTAMP_TYPES = [...DATE_TYPES, ...TIME_TYPES] as const;
const TIMESTAMP_NAMES = ["year", "month", "mday", ...TIME_NAMES];
const INTERVAL_NAMES = ["years", "months", "weeks", "days", "hours", "mins", "secs"];

export const MAKE_FUNCTIONS: readonly Entry[] = [
  scalar("make_date", DATE_TYPES, "date", makeDate, { argumentNames: ["year", "month", "day"] }),
  scalar("make_time", TIME_TYPES, "time", makeTime, { argumentNames: TIME_NAMES }),
  scalar("make_timestamp", TIMESTAMP_TYPES, "timestamp", makeTimestamp, { argumentNames: TIMESTAMP_NAMES }),
  scalar(
    "make_timestamptz",
    TIMESTAMP_TYPES,
    "timestamptz",
    (year, month, day, hour, minute, seconds, context) =>
      toInstant(makeTimestamp(year, month, day, hour, minute, seconds), zoneOf(context)),
    { volatility: "stable", argumentNames: TIMESTAMP_NAMES },
  ),
  scalar(
    "make_timestamptz",
    [...TIMESTAMP_TYPES, "text"],
    "timestamptz",
    (year, month, day, hour, minute, seconds, zone, context) =>
      toInstant(makeTimestamp(year, month, day, hour, minute, seconds), zoneOrOffset(zone, context)),
    { volatility: "stable", argumentNames: [...TIMESTAMP_NAMES, "timezone"] },
  ),
  scalar("make_interval", ["int4", ...DATE_TYPES, ...TIME_TYPES], "interval", makeInterval, {
    argumentNames: INTERVAL_NAMES,
    defaults: INTERVAL_NAMES.map(() => "0"),
  }),
  scalar("to_timestamp", ["float8"], "timestamptz", fromUnixTime, { kernel: allFromUnixTime }),
];
