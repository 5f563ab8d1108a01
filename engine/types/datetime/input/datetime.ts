// Text to date, time, timetz, timestamp and timestamptz.
import type { Environment } from "../../../environment.ts";
import type { TimeWithZone } from "../../value.ts";
import { daysFromCivil, daysInMonth, UNIX_DAYS_2000 } from "../calendar.ts";
import {
  DATE_INFINITY,
  DATE_MINUS_INFINITY,
  instantOf,
  isDateInRange,
  isTimestampInRange,
  microsOf,
  overflow,
  secondsOf,
  TIMESTAMP_INFINITY,
  TIMESTAMP_MINUS_INFINITY,
  timestampOf,
  UNIX_EPOCH,
} from "../timestamp.ts";
import { sessionZone, UTC } from "../zone.ts";
import { DateDecoder, type Moment, TimeDecoder } from "./decoder.ts";
import { reportingFaults } from "./faults.ts";
import type { Special } from "./keywords.ts";
import { tokenize } from "./tokens.ts";

const SPECIAL_DATES = { epoch: -UNIX_DAYS_2000, infinity: DATE_INFINITY, "-infinity": DATE_MINUS_INFINITY };
const SPECIAL_TIMESTAMPS = {
  epoch: UNIX_EPOCH,
  infinity: TIMESTAMP_INFINITY,
  "-infinity": TIMESTAMP_MINUS_INFINITY,
};

const PLAIN_ISO =
  /^(\d{4})-(0[1-9]|1[0-2])-(\d\d)(?:[ T]([01]\d|2[0-3]):([0-5]\d):([0-5]\d)(?:\.(\d{1,6}))?(Z|\+00(?::00)?)?)?$/;

/** A short cut for the spelling that nearly all data has. It leaves every error to the decoder. */
function readPlainIso(text: string, environment: Environment): Moment | undefined {
  const match = PLAIN_ISO.exec(text);
  if (match === null) return undefined;
  const [year, month, day] = [Number(match[1]), Number(match[2]), Number(match[3])];
  if (year === 0 || day === 0 || (day > 28 && day > daysInMonth(year, month))) return undefined;
  const time = microsOf({
    hour: Number(match[4] ?? 0),
    minute: Number(match[5] ?? 0),
    second: Number(match[6] ?? 0),
    microsecond: Number(match[7]?.padEnd(6, "0") ?? 0),
  });
  return { days: daysFromCivil(year, month, day), time, zone: match[8] ? UTC : sessionZone(environment) };
}

function readMoment(text: string, typeName: string, environment: Environment): Moment | Special {
  return (
    readPlainIso(text, environment) ??
    reportingFaults(text, typeName, () => new DateDecoder(tokenize(text), environment).decode())
  );
}

export function parseDate(text: string, environment: Environment): number {
  const moment = readMoment(text, "date", environment);
  if (typeof moment === "string") return SPECIAL_DATES[moment];
  if (!isDateInRange(moment.days)) throw overflow(`date out of range: "${text}"`);
  return moment.days;
}

function inRange(timestamp: bigint, text: string): bigint {
  if (!isTimestampInRange(timestamp)) throw overflow(`timestamp out of range: "${text}"`);
  return timestamp;
}

export function parseTimestamp(text: string, environment: Environment): bigint {
  const moment = readMoment(text, "timestamp", environment);
  return typeof moment === "string" ? SPECIAL_TIMESTAMPS[moment] : inRange(timestampOf(moment.days, moment.time), text);
}

export function parseTimestampWithZone(text: string, environment: Environment): bigint {
  const moment = readMoment(text, "timestamp with time zone", environment);
  if (typeof moment === "string") return SPECIAL_TIMESTAMPS[moment];
  return inRange(instantOf(timestampOf(moment.days, moment.time), moment.zone), text);
}

function readTime(text: string, typeName: string, environment: Environment): Moment {
  return reportingFaults(text, typeName, () => new TimeDecoder(tokenize(text), environment).decode());
}

export function parseTime(text: string, environment: Environment): bigint {
  return BigInt(readTime(text, "time", environment).time);
}

export function parseTimeWithZone(text: string, environment: Environment): TimeWithZone {
  const { days, time, zone } = readTime(text, "time with time zone", environment);
  return { microseconds: BigInt(time), offset: zone.offsetOfLocal(secondsOf(timestampOf(days, time))) };
}
