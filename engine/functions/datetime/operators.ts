import type { PlainVector } from "../../columnar/vector.ts";
import {
  addIntervals,
  divideInterval,
  infinitySign,
  multiplyInterval,
  negateInterval,
  subtractIntervals,
} from "../../types/datetime/interval.ts";
import {
  checkedDate,
  checkedTimestamp,
  isFiniteDate,
  isTimestampInRange,
  overflow,
  SECOND,
  timeOf,
  timestampOf,
} from "../../types/datetime/timestamp.ts";
import { UTC, type Zone } from "../../types/datetime/zone.ts";
import type { Interval, TimeWithZone } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { type Kernel, type KernelCall, type ScalarFunction, scalar } from "../scalar.ts";
import {
  addInterval,
  addIntervalToAll,
  isModest,
  subtractTimestampArguments,
  subtractTimestamps,
} from "./arithmetic.ts";
import { dateToTimestamp, midnightArgument } from "./casts.ts";
import { constantZone, forBothStamps, toInstant, zoneArgument, zoneOf } from "./stamps.ts";
import { addDayArguments } from "./vectors/dates.ts";
import { constantArgument, timestampArgument } from "./vectors/timestamps.ts";

/** The operator, and its twin that takes the operands the other way round. */
function commuting(operator: ScalarFunction): ScalarFunction[] {
  const { args, call, kernel } = operator;
  const swapped: Kernel | undefined = kernel && ((batch) => kernel({ ...batch, args: batch.args.toReversed() }));
  return [
    operator,
    { ...operator, args: args.toReversed(), call: (a, b, context) => call(b, a, context), kernel: swapped },
  ];
}

function addDays(days: number, count: number): number {
  return isFiniteDate(days) ? checkedDate(days + count) : days;
}

function subtractDates(a: number, b: number): number {
  if (!isFiniteDate(a) || !isFiniteDate(b)) throw overflow("cannot subtract infinite dates");
  return a - b;
}

function atTime(days: number, time: bigint): bigint {
  return isFiniteDate(days) ? checkedTimestamp(dateToTimestamp(days) + time) : dateToTimestamp(days);
}

function atTimeWithZone(days: number, { microseconds, offset }: TimeWithZone): bigint {
  if (!isFiniteDate(days)) return dateToTimestamp(days);
  const instant = timestampOf(days, microseconds - BigInt(offset) * SECOND);
  if (!isTimestampInRange(instant)) throw overflow("date out of range for timestamp");
  return instant;
}

/** Adding an interval, or subtracting one. */
interface Direction {
  readonly symbol: "+" | "-";
  readonly functionName: string;
  readonly directed: (interval: Interval) => Interval;
  readonly moveTime: (time: bigint, interval: Interval) => bigint;
  readonly overloads: (operator: ScalarFunction) => ScalarFunction[];
}

function timeMover(sign: bigint, infinityMessage: string): Direction["moveTime"] {
  return (time, interval) => {
    if (infinitySign(interval) !== 0) throw overflow(infinityMessage);
    return timeOf(BigInt.asIntN(64, time + sign * interval.microseconds));
  };
}

export const addIntervalToTime = timeMover(1n, "cannot add infinite interval to time");

const DIRECTIONS: readonly Direction[] = [
  {
    symbol: "+",
    functionName: "date_add",
    directed: (interval) => interval,
    moveTime: addIntervalToTime,
    overloads: commuting,
  },
  {
    symbol: "-",
    functionName: "date_subtract",
    directed: negateInterval,
    moveTime: timeMover(-1n, "cannot subtract infinite interval from time"),
    overloads: (operator) => [operator],
  },
];

function movesByInterval({ symbol, functionName, directed, moveTime, overloads }: Direction): Entry[] {
  function moveAll(
    timestamps: PlainVector | undefined,
    zone: Zone | undefined,
    call: KernelCall,
  ): PlainVector | undefined {
    const interval = constantArgument(call, 1, "interval");
    return zone && interval && isModest(interval)
      ? addIntervalToAll(timestamps, directed(interval), zone, call)
      : undefined;
  }
  return [
    ...forBothStamps(({ type, volatility, zoneOf }) => {
      const operator = scalar(
        symbol,
        [type, "interval"],
        type,
        (timestamp, interval, context) => addInterval(timestamp, directed(interval), zoneOf(context)),
        { volatility, kernel: (call) => moveAll(timestampArgument(call, 0), zoneOf(call.context), call) },
      );
      return [...overloads(operator), ...(type === "timestamptz" ? [{ ...operator, name: functionName }] : [])];
    }),
    scalar(
      functionName,
      ["timestamptz", "interval", "text"],
      "timestamptz",
      (timestamp, interval, zone, context) => addInterval(timestamp, directed(interval), zoneArgument(zone, context)),
      { kernel: (call) => moveAll(timestampArgument(call, 0), constantZone(call, 2), call) },
    ),
    ...[
      scalar(
        symbol,
        ["date", "interval"],
        "timestamp",
        (days, interval) => addInterval(dateToTimestamp(days), directed(interval), UTC),
        { kernel: (call) => moveAll(midnightArgument(call, 0), UTC, call) },
      ),
      scalar(symbol, ["time", "interval"], "time", moveTime),
      scalar(symbol, ["timetz", "interval"], "timetz", ({ microseconds, offset }, interval) => ({
        microseconds: moveTime(microseconds, interval),
        offset,
      })),
    ].flatMap(overloads),
  ];
}

export const OPERATORS: readonly Entry[] = [
  ...DIRECTIONS.flatMap(movesByInterval),
  ...commuting(scalar("+", ["date", "int4"], "date", addDays, { kernel: (call) => addDayArguments(call, 1) })),
  scalar("-", ["date", "int4"], "date", (days, count) => addDays(days, -count), {
    kernel: (call) => addDayArguments(call, -1),
  }),
  scalar("-", ["date", "date"], "int4", subtractDates, { kernel: (call) => addDayArguments(call, -1) }),
  scalar("-", ["time", "time"], "interval", (a, b) => ({ months: 0, days: 0, microseconds: a - b }), { total: true }),
  ...forBothStamps(({ type }) => [
    scalar("-", [type, type], "interval", subtractTimestamps, { kernel: subtractTimestampArguments }),
  ]),

  ...commuting(scalar("+", ["date", "time"], "timestamp", atTime)),
  ...commuting(scalar("+", ["date", "timetz"], "timestamptz", atTimeWithZone)),
  scalar("timestamp", ["date", "time"], "timestamp", atTime),
  scalar("timestamptz", ["date", "timetz"], "timestamptz", atTimeWithZone),
  scalar(
    "timestamptz",
    ["date", "time"],
    "timestamptz",
    (days, time, context) => toInstant(atTime(days, time), zoneOf(context)),
    { volatility: "stable" },
  ),

  scalar("-", ["interval"], "interval", negateInterval),
  scalar("+", ["interval", "interval"], "interval", addIntervals),
  scalar("-", ["interval", "interval"], "interval", subtractIntervals),
  ...commuting(scalar("*", ["interval", "float8"], "interval", multiplyInterval)),
  scalar("/", ["interval", "float8"], "interval", divideInterval),
];
