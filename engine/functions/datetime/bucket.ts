// `time_bucket`, with the meaning that TimescaleDB gives it.

import { Lane } from "../../../wasm/index.ts";
import { flattenAs, resize } from "../../columnar/reshape.ts";
import { valueReader } from "../../columnar/values.ts";
import { laneFor, measured, type PlainVector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { infinitySign, intervalOutOfRange, negateInterval, spanOf } from "../../types/datetime/interval.ts";
import { checkedTimestamp, DAY, isFiniteTimestamp, localOf, overflow } from "../../types/datetime/timestamp.ts";
import { UTC, type Zone } from "../../types/datetime/zone.ts";
import type { Interval, Value } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { type KernelCall, type ScalarFunction, scalar } from "../scalar.ts";
import type { CallContext, DeclaredType } from "../signature.ts";
import { addInterval, addIntervalToAll, isModest } from "./arithmetic.ts";
import { dateToTimestamp, midnightArgument, timestampToDate } from "./casts.ts";
import { FIRST_MONDAY, floorAllToGrid, floorToGrid, type Grid, monthNumber } from "./grid.ts";
import { toInstant, toLocalTimestamp, zoneArgument } from "./stamps.ts";
import {
  combined,
  constantArgument,
  datesOf,
  floored,
  ifCovered,
  isWithin,
  timestampArgument,
  toInstants,
  toLocal,
} from "./vectors/timestamps.ts";

/** Buckets start at the points of `grid` plus `offset`, on the clocks of `zone`. */
export interface Buckets {
  readonly grid: Grid;
  readonly offset: Interval;
  readonly zone: Zone;
}

const NO_OFFSET: Interval = { months: 0, days: 0, microseconds: 0n };

function invalid(message: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message);
}

/** By default weeks start on Monday, and months count from January 2000. */
function gridOf(width: Interval, origin = FIRST_MONDAY): Grid {
  if (infinitySign(width) !== 0) throw intervalOutOfRange();
  if (!isFiniteTimestamp(origin)) throw overflow("origin out of range");
  if (width.months !== 0 && (width.days !== 0 || width.microseconds !== 0n)) {
    throw invalid("month intervals cannot have day or time component");
  }
  if (spanOf(width) <= 0n) throw invalid("period must be greater than 0");
  return width.months === 0 ? { step: spanOf(width), origin } : { months: width.months, origin: monthNumber(origin) };
}

function bucket(instant: bigint, { grid, offset, zone }: Buckets): bigint {
  if (!isFiniteTimestamp(instant)) return instant;
  const local = localOf(instant, zone);
  const shifted = addInterval(local, negateInterval(offset), UTC);
  const start = addInterval(checkedTimestamp(floorToGrid(shifted, grid)), offset, UTC);
  const first = toInstant(start, zone);
  // Where clocks went back, the start is shown twice, and its second showing may still be to come.
  return first > instant ? instant - (local - start) : first;
}

export function bucketAll(
  instants: PlainVector | undefined,
  { grid, offset, zone }: Buckets,
  call: KernelCall,
): PlainVector | undefined {
  const shifted = addIntervalToAll(toLocal(instants, zone, call), negateInterval(offset), UTC, call);
  const floors = ifCovered(shifted && floorAllToGrid(shifted, grid, call));
  const starts = toInstants(addIntervalToAll(floors, offset, UTC, call), zone, call);
  if (instants === undefined || starts === undefined || zone.rules.fixedOffset !== undefined) return starts;
  return measured(combined(instants, starts, -1n, call), call.rows, call.arena).min < 0 ? undefined : starts;
}

/** How one of the three types passes through timestamps. */
interface Carrier {
  readonly type: "timestamp" | "timestamptz" | "date";
  readonly bucket: (value: Value, buckets: Buckets) => Value;
  readonly bucketAll: (buckets: Buckets, call: KernelCall) => PlainVector | undefined;
  readonly grid: (width: Interval, origin?: Value) => Grid;
}

function stampCarrier(type: "timestamp" | "timestamptz"): Carrier {
  return {
    type,
    bucket: (value, buckets) => bucket(value as bigint, buckets),
    bucketAll: (buckets, call) => bucketAll(timestampArgument(call, 1), buckets, call),
    grid: (width, origin) => gridOf(width, origin as bigint | undefined),
  };
}

const DATES: Carrier = {
  type: "date",
  bucket: (days, buckets) => timestampToDate(bucket(dateToTimestamp(days as number), buckets)),
  bucketAll(buckets, call) {
    const starts = bucketAll(midnightArgument(call, 1), buckets, call);
    return starts && datesOf(starts, call);
  },
  grid(width, origin) {
    const grid = gridOf(width, origin === undefined ? undefined : dateToTimestamp(origin as number));
    if (spanOf(width) < DAY) throw invalid("interval must not have sub-day precision");
    if (spanOf(width) % DAY !== 0n) throw invalid("interval must be a multiple of a day");
    return grid;
  },
};

/** Makes the buckets from the arguments that follow the width and the value. Undefined makes the result NULL. */
type Describe = (width: Interval, rest: readonly Value[], context: CallContext) => Buckets | undefined;

/** For a kernel, which leaves errors to the function on values: no row may need the buckets. */
function constantBuckets({ args, context }: KernelCall, describe: Describe): Buckets | undefined {
  if (args.some((arg, index) => index !== 1 && arg.form !== "constant")) return undefined;
  const [width, , ...rest] = args.map((arg, index) =>
    index === 1 ? null : valueReader(arg, context.argumentTypes[index])(0),
  );
  try {
    const buckets =
      width !== null && isModest(width as Interval) ? describe(width as Interval, rest, context) : undefined;
    return buckets && isModest(buckets.offset) ? buckets : undefined;
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

function overload(carrier: Carrier, more: Record<string, DeclaredType>, describe: Describe): ScalarFunction {
  const { type } = carrier;
  return {
    kind: "scalar",
    name: "time_bucket",
    args: ["interval", type, ...Object.values(more)],
    argumentNames: ["bucket_width", "ts", ...Object.keys(more)],
    returns: type,
    strict: true,
    call(width, value, ...rest) {
      if (width === null || value === null) return null;
      const buckets = describe(width as Interval, rest.slice(0, -1) as Value[], rest.at(-1) as CallContext);
      return buckets === undefined ? null : carrier.bucket(value as Value, buckets);
    },
    kernel(call) {
      const buckets = constantBuckets(call, describe);
      return buckets && carrier.bucketAll(buckets, { ...call, validity: call.args[1].validity });
    },
  };
}

function overloadsInUtc(carrier: Carrier): ScalarFunction[] {
  const inUtc = (grid: Grid, offset = NO_OFFSET): Buckets => ({ grid, offset, zone: UTC });
  return [
    overload(carrier, {}, (width) => inUtc(carrier.grid(width))),
    overload(carrier, { origin: carrier.type }, (width, [origin]) => inUtc(carrier.grid(width, origin))),
    overload(carrier, { offset: "interval" }, (width, [offset]) => inUtc(carrier.grid(width), offset as Interval)),
  ];
}

const describeInZone: Describe = (width, [name, origin, offset], context) => {
  if (name === null) return undefined;
  const zone = zoneArgument(name as string, context);
  const grid = gridOf(width, origin === null ? undefined : toLocalTimestamp(origin as bigint, zone));
  return { grid, offset: (offset as Interval | null) ?? NO_OFFSET, zone };
};

const IN_ZONE: ScalarFunction = {
  ...overload(
    stampCarrier("timestamptz"),
    { timezone: "text", origin: "timestamptz", offset: "interval" },
    describeInZone,
  ),
  strict: false,
  defaults: [null, null],
};

const INTEGER_BITS = { int2: 16, int4: 32, int8: 64 };

/** Integers may stand for time too, as Unix seconds do. */
function integerOverloads(type: keyof typeof INTEGER_BITS): ScalarFunction[] {
  const limit = 2 ** (INTEGER_BITS[type] - 1);
  function bucketInteger(width: number | bigint, value: number | bigint, offset: number | bigint): number | bigint {
    if (width <= 0) throw invalid("period must be greater than 0");
    const start = floorToGrid(BigInt(value), { step: BigInt(width), origin: BigInt(offset) });
    if (start < -limit) throw overflow("timestamp out of range");
    return type === "int8" ? start : Number(start);
  }
  function kernel(call: KernelCall): PlainVector | undefined {
    const [width, offset] = [0, 2].map((index) => (index in call.args ? constantArgument(call, index, "int8") : 0n));
    const values = flattenAs(measured(call.args[1], call.rows, call.arena), Lane.i64, call.rows, call.arena);
    if (width === undefined || offset === undefined || width <= 0n || !isWithin(values, 2 ** 62)) return undefined;
    const starts = floored(values, width, offset, call);
    return starts.min > -limit
      ? resize(starts, laneFor(starts.min, starts.max) ?? Lane.i64, call.rows, call.arena)
      : undefined;
  }
  return [
    scalar("time_bucket", [type, type], type, (width, value) => bucketInteger(width, value, 0), {
      argumentNames: ["bucket_width", "ts"],
      kernel,
    }),
    scalar("time_bucket", [type, type, type], type, bucketInteger, {
      argumentNames: ["bucket_width", "ts", "offset"],
      kernel,
    }),
  ];
}

export const BUCKET_FUNCTIONS: readonly Entry[] = [
  ...[stampCarrier("timestamp"), stampCarrier("timestamptz"), DATES].flatMap(overloadsInUtc),
  IN_ZONE,
  ...(["int2", "int4", "int8"] as const).flatMap(integerOverloads),
];
