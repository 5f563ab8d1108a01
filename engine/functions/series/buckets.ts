// The buckets of SAMPLE BY and timestamp_floor.
import { type Arena, kernels, Lane } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { valueReader, vectorOf } from "../../columnar/values.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { BATCH_ROWS } from "../../limits.ts";
import { negateInterval, spanOf } from "../../types/datetime/interval.ts";
import {
  checkedTimestamp,
  DAY,
  isFiniteTimestamp,
  localOf,
  overflow,
  UNIX_EPOCH,
} from "../../types/datetime/timestamp.ts";
import { UTC } from "../../types/datetime/zone.ts";
import type { Interval, Value } from "../../types/value.ts";
import { addInterval, isModest } from "../datetime/arithmetic.ts";
import { type Buckets, bucketAll } from "../datetime/bucket.ts";
import { floorToGrid, monthNumber } from "../datetime/grid.ts";
import { forBothStamps, toInstant } from "../datetime/stamps.ts";
import { timestampArgument } from "../datetime/vectors/timestamps.ts";
import type { Entry } from "../entry.ts";
import { type KernelCall, nonStrict, scalar } from "../scalar.ts";
import type { SetFunction } from "../set.ts";
import { readSpan } from "./units.ts";
import { seriesZone, standardOffset } from "./zones.ts";

const NO_OFFSET: Interval = { months: 0, days: 0, microseconds: 0n };

/** The Monday before 1970 began. */
const EPOCH_WEEK = UNIX_EPOCH - 3n * DAY;

/** Strides in days or months follow the zone's calendar. Shorter ones are all of one length. */
function bucketsOf(stride: Interval, zoneName: string, offset: Interval, origin: bigint | null): Buckets {
  const step = spanOf(stride);
  if (step <= 0n) throw new SqlError(SqlState.invalidParameterValue, "stride must be greater than zero");
  if (offset.months !== 0 || !isModest(offset)) {
    throw new SqlError(SqlState.invalidParameterValue, "offset must be given in hours and minutes");
  }
  if (origin !== null && !isFiniteTimestamp(origin)) throw overflow("origin out of range");
  const zone = seriesZone(zoneName);
  if (stride.microseconds !== 0n) {
    const first = (origin ?? UNIX_EPOCH - standardOffset(zone)) + spanOf(offset);
    return { grid: { step, origin: first }, offset: NO_OFFSET, zone: UTC };
  }
  const local = origin === null ? UNIX_EPOCH : localOf(origin, zone);
  if (stride.months === 0) {
    const first = origin === null && stride.days % 7 === 0 ? EPOCH_WEEK : local;
    return { grid: { step, origin: first + spanOf(offset) }, offset: NO_OFFSET, zone };
  }
  const grid = { months: stride.months, origin: monthNumber(local) };
  return { grid, offset: { ...NO_OFFSET, microseconds: local - floorToGrid(local, grid) + spanOf(offset) }, zone };
}

function pointBefore(instant: bigint, { grid, offset, zone }: Buckets): bigint {
  return floorToGrid(addInterval(localOf(instant, zone), negateInterval(offset), UTC), grid);
}

function startOf(point: bigint, { offset, zone }: Buckets): bigint {
  return toInstant(checkedTimestamp(point + offset.microseconds), zone);
}

/** The last start that is not after the instant. Where clocks change, that may not be the one that its local time says. */
function bucketOf(instant: bigint, buckets: Buckets): bigint {
  if (!isFiniteTimestamp(instant)) return instant;
  const point = pointBefore(instant, buckets);
  const start = startOf(point, buckets);
  return start <= instant ? start : startOf(floorToGrid(point - 1n, buckets.grid), buckets);
}

/** From the bucket of `first` to that of `last`. */
function* startsBetween(first: bigint, last: bigint, buckets: Buckets): Generator<bigint> {
  const { grid } = buckets;
  const step = "step" in grid ? { ...NO_OFFSET, microseconds: grid.step } : { ...NO_OFFSET, months: grid.months };
  let previous = bucketOf(first, buckets);
  yield previous;
  for (let point = pointBefore(previous, buckets); ; point = addInterval(point, step, UTC)) {
    const start = startOf(point, buckets);
    if (start > last) return;
    if (start > previous) yield start;
    previous = start;
  }
}

function* evenBatches(first: bigint, last: bigint, step: bigint, arena: Arena): Generator<Batch> {
  for (let start = first; start <= last; start += step * BigInt(BATCH_ROWS)) {
    const rows = Math.min(BATCH_ROWS, Number((last - start) / step) + 1);
    const data = arena.lane(Lane.i64, rows);
    kernels.sequence(Lane.i64, start, step, rows, data);
    yield Batch.of(rows, [flatVector(Lane.i64, data)]);
  }
}

type Settings = [stride: Interval, zone: string, offset: Interval, origin: bigint | null];

function bucketsFrom(settings: readonly unknown[]): Buckets | undefined {
  return settings.slice(0, 3).includes(null) ? undefined : bucketsOf(...(settings.slice(0, 4) as Settings));
}

/** The arguments of `sample_buckets`: two times, whether the second counts, and the settings. */
function rangeOf([from, to, isInclusive, ...settings]: readonly unknown[]):
  | Parameters<typeof startsBetween>
  | undefined {
  const buckets = bucketsFrom(settings);
  if (typeof from !== "bigint" || typeof to !== "bigint" || buckets === undefined) return undefined;
  if (!isFiniteTimestamp(from) || !isFiniteTimestamp(to)) throw overflow("cannot fill up to an infinite timestamp");
  const last = isInclusive ? to : to - 1n;
  return from <= last ? [from, last, buckets] : undefined;
}

function series(type: "timestamp" | "timestamptz"): SetFunction {
  return {
    kind: "set",
    name: "sample_buckets",
    args: [type, type, "bool", "interval", "text", "interval", type],
    returns: type,
    internal: true,
    strict: false,
    call(...args) {
      const range = rangeOf(args);
      return range ? startsBetween(...range) : [];
    },
    *batches(args, arena) {
      const range = rangeOf(args);
      if (range === undefined) return;
      const [first, last, buckets] = range;
      if ("step" in buckets.grid && buckets.zone.rules.fixedOffset !== undefined) {
        return yield* evenBatches(bucketOf(first, buckets), last, buckets.grid.step, arena);
      }
      const starts: bigint[] = [];
      const flush = (): Batch => Batch.of(starts.length, [vectorOf(starts.splice(0), { name: type }, arena)]);
      for (const start of startsBetween(...range)) if (starts.push(start) === BATCH_ROWS) yield flush();
      yield flush();
    },
  };
}

/** A kernel for the timestamps at `index`, where all other arguments are constants that `describe` makes buckets of. */
function flooring(index: number, describe: (others: Value[]) => Buckets | undefined) {
  return (call: KernelCall): PlainVector | undefined => {
    const { args, context } = call;
    if (args.some((arg, at) => at !== index && arg.form !== "constant")) return undefined;
    const others = args.flatMap((arg, at) => (at === index ? [] : [valueReader(arg, context.argumentTypes[at])(0)]));
    const buckets = describe(others);
    const isCovered =
      buckets && ("step" in buckets.grid ? buckets.grid.step < 10n ** 6n * DAY : buckets.grid.months < 30_000);
    const own = { ...call, validity: args[index].validity };
    return isCovered ? bucketAll(timestampArgument(call, index), buckets, own) : undefined;
  };
}

function floorBuckets([stride, origin = null]: readonly Value[]): Buckets {
  return bucketsOf(readSpan(stride as string), "UTC", NO_OFFSET, origin as bigint | null);
}

export const BUCKET_FUNCTIONS: readonly Entry[] = forBothStamps(({ type }) => [
  series(type),
  nonStrict(
    "sample_bucket",
    [type, "interval", "text", "interval", type],
    type,
    (time, ...settings) => {
      const buckets = bucketsFrom(settings);
      return time === null || buckets === undefined ? null : bucketOf(time, buckets);
    },
    { internal: true, light: true, kernel: flooring(0, bucketsFrom) },
  ),
  scalar("timestamp_floor", ["text", type], type, (stride, time) => bucketOf(time, floorBuckets([stride])), {
    kernel: flooring(1, floorBuckets),
  }),
  scalar(
    "timestamp_floor",
    ["text", type, type],
    type,
    (stride, time, origin) => bucketOf(time, floorBuckets([stride, origin])),
    { kernel: flooring(1, floorBuckets) },
  ),
  scalar("timestamp_ceil", ["text", type], type, (stride, time) => {
    const buckets = floorBuckets([stride]);
    return addInterval(bucketOf(time, buckets), readSpan(stride), UTC);
  }),
]);
