import { Lane } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { exactly, written } from "../binary.ts";
import type { TypeDefinition } from "../definition.ts";
import type { TimeWithZone } from "../value.ts";
import {
  checkedTime,
  readTimeWithZone,
  receiveInterval,
  receiveTimeWithZone,
  sendInterval,
  sendMicros,
  sendTimeWithZone,
} from "./binary.ts";
import { dateStyleOf } from "./date-style.ts";
import { parseDate, parseTime, parseTimestamp, parseTimestampWithZone, parseTimeWithZone } from "./input/datetime.ts";
import { parseInterval } from "./input/interval.ts";
import { spanOf } from "./interval.ts";
import { checkedPrecision, INTERVAL_MODIFIER } from "./interval-modifier.ts";
import { formatInterval } from "./interval-styles.ts";
import { formatDate, formatTime, formatTimestamp, formatTimeWithZone } from "./output.ts";
import { checkedDate, checkedTimestamp, isFiniteDate, isFiniteTimestamp, roundMicros, SECOND } from "./timestamp.ts";
import { sessionZone } from "./zone.ts";

function compareBigints(a: bigint, b: bigint): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Bytes that sort as a signed integer of up to 128 bits does. */
function orderedBytes(value: bigint): Uint8Array {
  return written(16, (view) => {
    view.setBigUint64(0, (value >> 64n) + 2n ** 63n);
    view.setBigUint64(8, value);
  });
}

/** Times order by UTC, and at the same instant from east to west. */
export function rankOfTimeWithZone({ microseconds, offset }: TimeWithZone): bigint {
  return ((microseconds - BigInt(offset) * SECOND) << 32n) - BigInt(offset);
}

/** The modifier of `time(3)` and its relatives: the digits of the second. */
function precisionModifier<T>(
  base: "time" | "timestamp",
  zone: "with" | "without",
  apply: (value: T, precision: number) => T,
): TypeDefinition<"time", T>["modifier"] {
  return {
    read(parameters) {
      if (parameters.length !== 1) throw new SqlError(SqlState.invalidParameterValue, "invalid type modifier");
      const spelled = `${base.toUpperCase()}(${parameters[0]})${zone === "with" ? " WITH TIME ZONE" : ""}`;
      return checkedPrecision(parameters[0], spelled);
    },
    spell: (precision) => `${base}(${precision}) ${zone} time zone`,
    apply,
  };
}

function roundTimestamp(timestamp: bigint, precision: number): bigint {
  return isFiniteTimestamp(timestamp) ? roundMicros(timestamp, precision) : timestamp;
}

function receiveTimestamp(bytes: Uint8Array): bigint {
  const timestamp = exactly(8, bytes).getBigInt64(0);
  return isFiniteTimestamp(timestamp) ? checkedTimestamp(timestamp) : timestamp;
}

const MICROSECONDS = { length: 8, category: "D", lane: Lane.i64, send: sendMicros, compare: compareBigints } as const;

const date: TypeDefinition<"date"> = {
  name: "date",
  sqlName: "date",
  oid: 1082,
  arrayOid: 1182,
  length: 4,
  category: "D",
  lane: Lane.i32,
  parse: (text, _type, environment) => parseDate(text, environment),
  format: (days, _type, environment) => formatDate(days, dateStyleOf(environment)),
  receive(bytes) {
    const days = exactly(4, bytes).getInt32(0);
    return isFiniteDate(days) ? checkedDate(days) : days;
  },
  send: (days) => written(4, (view) => view.setInt32(0, days)),
  compare: (a, b) => a - b,
};

const time: TypeDefinition<"time"> = {
  ...MICROSECONDS,
  name: "time",
  sqlName: "time without time zone",
  oid: 1083,
  arrayOid: 1183,
  parse: (text, _type, environment) => parseTime(text, environment),
  format: formatTime,
  receive: (bytes) => checkedTime(exactly(8, bytes).getBigInt64(0)),
  modifier: precisionModifier("time", "without", roundMicros),
};

const timetz: TypeDefinition<"timetz"> = {
  name: "timetz",
  sqlName: "time with time zone",
  oid: 1266,
  arrayOid: 1270,
  length: 12,
  category: "D",
  lane: Lane.bytes,
  stored: { encode: sendTimeWithZone, decode: readTimeWithZone },
  parse: (text, _type, environment) => parseTimeWithZone(text, environment),
  format: formatTimeWithZone,
  receive: receiveTimeWithZone,
  send: sendTimeWithZone,
  compare: (a, b) => compareBigints(rankOfTimeWithZone(a), rankOfTimeWithZone(b)),
  key: (value) => orderedBytes(rankOfTimeWithZone(value)),
  modifier: precisionModifier<TimeWithZone>("time", "with", ({ microseconds, offset }, precision) => ({
    microseconds: roundMicros(microseconds, precision),
    offset,
  })),
};

const timestamp: TypeDefinition<"timestamp"> = {
  ...MICROSECONDS,
  name: "timestamp",
  sqlName: "timestamp without time zone",
  oid: 1114,
  arrayOid: 1115,
  parse: (text, _type, environment) => parseTimestamp(text, environment),
  format: (value, _type, environment) => formatTimestamp(value, undefined, dateStyleOf(environment)),
  receive: receiveTimestamp,
  modifier: precisionModifier("timestamp", "without", roundTimestamp),
};

const timestamptz: TypeDefinition<"timestamptz"> = {
  ...MICROSECONDS,
  name: "timestamptz",
  sqlName: "timestamp with time zone",
  oid: 1184,
  arrayOid: 1185,
  preferred: true,
  parse: (text, _type, environment) => parseTimestampWithZone(text, environment),
  format: (value, _type, environment) => formatTimestamp(value, sessionZone(environment), dateStyleOf(environment)),
  receive: receiveTimestamp,
  modifier: precisionModifier("timestamp", "with", roundTimestamp),
};

const interval: TypeDefinition<"interval"> = {
  name: "interval",
  sqlName: "interval",
  oid: 1186,
  arrayOid: 1187,
  length: 16,
  category: "T",
  preferred: true,
  lane: Lane.bytes,
  stored: { encode: sendInterval, decode: receiveInterval },
  // Alone among types, the modifier changes how text is read: it gives a bare number its unit.
  parse: (text, type, { settings }) =>
    parseInterval(text, "modifier" in type ? type.modifier : undefined, settings.intervalstyle),
  format: (value, _, { settings }) => formatInterval(value, settings.intervalstyle),
  receive: receiveInterval,
  send: sendInterval,
  compare: (a, b) => compareBigints(spanOf(a), spanOf(b)),
  key: (value) => orderedBytes(spanOf(value)),
  modifier: INTERVAL_MODIFIER,
};

export const DATETIME_TYPES: readonly TypeDefinition[] = [date, time, timetz, timestamp, timestamptz, interval];
