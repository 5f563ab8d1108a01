// Steps on whole vectors of timestamps, from which the functions' kernels are put together.
// Each takes flat vectors, and keeps their validity and bounds up to date.
import { isIntegerLane, kernels, Lane, memory, type Pointer } from "../../../../wasm/index.ts";
import { flattenAs } from "../../../columnar/reshape.ts";
import { valueReader } from "../../../columnar/values.ts";
import { flatVector, measured, type PlainVector } from "../../../columnar/vector.ts";
import { ZONE_TABLE_DAYS_MAX } from "../../../limits.ts";
import { MICROS_PER_DAY, MICROS_PER_SECOND, SECONDS_PER_DAY } from "../../../types/datetime/calendar.ts";
import { DAY, daysOf, FIRST_DAY, floorTo, SECOND, secondsOf } from "../../../types/datetime/timestamp.ts";
import type { Zone } from "../../../types/datetime/zone.ts";
import type { ScalarTypeName } from "../../../types/type.ts";
import type { ValueByType } from "../../../types/value.ts";
import type { KernelCall } from "../../scalar.ts";

/**
 * Kernels cover the days this near to 2000, from 4434 BC to 8434 AD. That leaves out the infinities, and keeps
 * so far from the ends of the types that no zone, and no truncation to a unit, can reach them.
 */
export const COVERED_DAYS = -FIRST_DAY - 101_545;
export const COVERED_MICROS = COVERED_DAYS * MICROS_PER_DAY;

/** Kernels divide faster while a vector's values lie within this many microseconds, or 142 years. */
const FAST_SPAN = 2 ** 52;

/** Undefined if the argument is NULL, or not a constant. */
export function constantArgument<Name extends ScalarTypeName>(
  { args }: KernelCall,
  index: number,
  name: Name,
): ValueByType[Name] | undefined {
  if (args[index].form !== "constant") return undefined;
  return (valueReader(args[index], { name })(0) ?? undefined) as ValueByType[Name] | undefined;
}

export function isWithin({ min, max }: PlainVector, limit: number): boolean {
  return min >= -limit && max <= limit;
}

/** A result, unless it has left the covered days: the function on values knows whether that is an error. */
export function ifCovered(timestamps: PlainVector | undefined): PlainVector | undefined {
  return timestamps && isWithin(timestamps, COVERED_MICROS) ? timestamps : undefined;
}

/** An argument of timestamps, if all of them are covered. */
export function timestampArgument({ args, rows, arena }: KernelCall, index: number): PlainVector | undefined {
  const vector = args[index];
  if (!isIntegerLane(vector.lane)) return undefined;
  const tight = vector.max - vector.min < FAST_SPAN ? vector : measured(vector, rows, arena);
  return ifCovered(tight) && flattenAs(tight, Lane.i64, rows, arena);
}

/** The bounds, with room for their rounding beyond 2^53. */
function exactBounds({ min, max }: PlainVector): [bigint, bigint] {
  const margin = (bound: number): number => (Number.isSafeInteger(bound) ? 0 : 4096);
  return [BigInt(min - margin(min)), BigInt(max + margin(max))];
}

function bounded(data: Pointer, validity: Pointer, a: bigint, b: bigint): PlainVector {
  return flatVector(Lane.i64, data, validity, Number(a < b ? a : b), Number(a < b ? b : a));
}

/** `values * factor + addend`, for integers of any lane. */
export function linear(values: PlainVector, factor: bigint, addend: bigint, { rows, arena }: KernelCall): PlainVector {
  const wide = flattenAs(values, Lane.i64, rows, arena);
  if (factor === 1n && addend === 0n) return wide;
  const data = arena.lane(Lane.i64, rows);
  kernels.timeLinear(wide.data, factor, addend, 0, rows, data);
  const [low, high] = exactBounds(values);
  return bounded(data, values.validity, low * factor + addend, high * factor + addend);
}

/** `left + right * factor`, for the rows where both are valid. */
export function combined(left: PlainVector, right: PlainVector, factor: bigint, call: KernelCall): PlainVector {
  const { rows, arena } = call;
  const data = arena.lane(Lane.i64, rows);
  kernels.timeLinear(flattenAs(right, Lane.i64, rows, arena).data, factor, 0n, left.data, rows, data);
  const [low, high] = exactBounds(left);
  const [first, last] = exactBounds(right).map((bound) => bound * factor);
  const validity = left.validity === right.validity ? left.validity : call.validity;
  return bounded(data, validity, low + (factor < 0n ? last : first), high + (factor < 0n ? first : last));
}

/** Rounds down to `origin` plus a multiple of `step`. */
export function floored(
  timestamps: PlainVector,
  step: bigint,
  origin: bigint,
  { rows, arena }: KernelCall,
): PlainVector {
  const [low, high] = exactBounds(timestamps);
  const base = origin + floorTo(low - origin, step);
  const data = arena.lane(Lane.i64, rows);
  kernels.timeFloor(timestamps.data, base, Number(high - base), step, rows, data);
  return bounded(data, timestamps.validity, base, origin + floorTo(high - origin, step));
}

/** The dates, in the i32 lane. */
export function datesOf(timestamps: PlainVector, { rows, arena }: KernelCall): PlainVector {
  const [low, high] = exactBounds(timestamps);
  const base = floorTo(low, DAY);
  const data = arena.lane(Lane.i32, rows);
  kernels.timeSteps(timestamps.data, base, Number(high - base), DAY, 0n, daysOf(low), rows, data);
  return flatVector(Lane.i32, data, timestamps.validity, daysOf(low), daysOf(high));
}

/** The whole steps since a period began, such as the hour of the day, in the i32 lane. */
export function stepsInPeriod(timestamps: PlainVector, step: number, period: number, call: KernelCall): PlainVector {
  const [low, high] = exactBounds(timestamps);
  const base = floorTo(low, BigInt(period));
  const data = call.arena.lane(Lane.i32, call.rows);
  kernels.timeSteps(timestamps.data, base, Number(high - base), BigInt(step), BigInt(period), 0, call.rows, data);
  return flatVector(Lane.i32, data, timestamps.validity, 0, period / step - 1);
}

/** Adds the zone's offsets to instants, or takes them from local times. */
function shifted(timestamps: PlainVector, zone: Zone, sign: 1 | -1, call: KernelCall): PlainVector | undefined {
  const shiftOf = (offset: number): bigint => BigInt(sign * offset * MICROS_PER_SECOND);
  if (zone.rules.fixedOffset !== undefined) return linear(timestamps, 1n, shiftOf(zone.rules.fixedOffset), call);
  const [low, high] = exactBounds(timestamps);
  const [from, to] = [secondsOf(low) - SECONDS_PER_DAY, secondsOf(high) + SECONDS_PER_DAY];
  if (to - from > ZONE_TABLE_DAYS_MAX * SECONDS_PER_DAY) return undefined;
  const transitions = zone.transitions(from, to);
  const offsets = [zone.offsetAt(from), ...transitions.map(({ offset }) => offset)];
  if (transitions.length === 0) return linear(timestamps, 1n, shiftOf(offsets[0]), call);

  const { rows, arena } = call;
  const [starts, shifts] = [arena.lane(Lane.i64, transitions.length), arena.lane(Lane.i64, offsets.length)];
  const changes = transitions.map(({ instant, offset }) => BigInt(sign > 0 ? instant : instant + offset) * SECOND);
  memory.i64.set(changes, starts / 8);
  memory.i64.set(offsets.map(shiftOf), shifts / 8);
  const data = arena.lane(Lane.i64, rows);
  kernels.timeShift(timestamps.data, low, high - low, starts, shifts, transitions.length, rows, data);
  const [least, greatest] = (sign > 0 ? [Math.min, Math.max] : [Math.max, Math.min]).map((pick) => pick(...offsets));
  return bounded(data, timestamps.validity, low + shiftOf(least), high + shiftOf(greatest));
}

/** Undefined for undefined, and for instants so far apart that listing the transitions would cost too much. */
export function toLocal(instants: PlainVector | undefined, zone: Zone, call: KernelCall): PlainVector | undefined {
  return instants && shifted(instants, zone, 1, call);
}

/** The inverse of `toLocal`. */
export function toInstants(locals: PlainVector | undefined, zone: Zone, call: KernelCall): PlainVector | undefined {
  return locals && shifted(locals, zone, -1, call);
}

/** `values / divisor`, as float8. See `timeToFloat` for `wholeUnit`. */
export function asFloats(
  values: PlainVector,
  divisor: number,
  wholeUnit: bigint,
  { rows, arena }: KernelCall,
): PlainVector {
  const data = arena.lane(Lane.f64, rows);
  kernels.timeToFloat(flattenAs(values, Lane.i64, rows, arena).data, divisor, wholeUnit, rows, data);
  return flatVector(Lane.f64, data, values.validity);
}
