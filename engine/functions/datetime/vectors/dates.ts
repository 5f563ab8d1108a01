// Steps on whole vectors of dates. Data spans few days, so a function of the day is worked out once for each
// and then looked up.
import { type Arena, isIntegerLane, kernels, Lane } from "../../../../wasm/index.ts";
import type { DayFunction } from "../../../../wasm/kernels/time.ts";
import { flattenAs, lookUp, narrow, slice } from "../../../columnar/reshape.ts";
import { flatVector, measured, type PlainVector, withValidity } from "../../../columnar/vector.ts";
import { DAY_TABLE_DAYS_MAX } from "../../../limits.ts";
import type { KernelCall } from "../../scalar.ts";
import type { CallContext } from "../../signature.ts";
import { COVERED_DAYS, isWithin } from "./timestamps.ts";

/** An argument of dates, or of numbers of days, if all of them are covered. */
export function dateArgument({ args, rows, arena }: KernelCall, index: number): PlainVector | undefined {
  const vector = args[index];
  if (!isIntegerLane(vector.lane)) return undefined;
  const tight = vector.max - vector.min < DAY_TABLE_DAYS_MAX ? vector : measured(vector, rows, arena);
  return isWithin(tight, COVERED_DAYS) ? flattenAs(tight, Lane.i32, rows, arena) : undefined;
}

/** A function's results for the days from `first` on. */
export interface DayTable<T> {
  readonly first: number;
  readonly count: number;
  readonly results: T;
}

interface Usage<T> {
  table?: DayTable<T>;
  /** Rows since a table was last made. None is made with more days than that, so tables always pay. */
  rows: number;
}

/** Keeps tables for each call site, by the constants that they were made for, for as long as its task lasts. */
export class DayTables<T> {
  private readonly sites = new WeakMap<CallContext, Map<string, Usage<T>>>();

  /** A table that covers `dates`, if one is worth making. */
  covering(
    dates: PlainVector,
    key: string,
    { context, rows }: KernelCall,
    make: (first: number, count: number, arena: Arena) => T,
  ): DayTable<T> | undefined {
    const usages = this.sites.get(context) ?? new Map<string, Usage<T>>();
    const usage = usages.get(key) ?? { rows: 0 };
    this.sites.set(context, usages.set(key, usage));
    const known = usage.table;
    if (known && dates.min >= known.first && dates.max < known.first + known.count) return known;
    usage.rows += rows;
    const first = Math.min(dates.min, known?.first ?? dates.min);
    const count = Math.max(dates.max + 1, known ? known.first + known.count : first) - first;
    if (count > Math.min(usage.rows, DAY_TABLE_DAYS_MAX)) return undefined;
    usage.rows = 0;
    usage.table = { first, count, results: make(first, count, context.arena) };
    return usage.table;
  }
}

/** Where the table has each row's day. A NULL row gets some position too. */
export function positionsIn({ first, count }: DayTable<unknown>, dates: PlainVector, call: KernelCall): PlainVector {
  const data = call.arena.lane(Lane.i32, call.rows);
  kernels.dayPositions(dates.data, first, count, call.rows, data);
  return flatVector(Lane.i32, data, dates.validity, 0, count - 1);
}

const resultTables = new DayTables<PlainVector>();

/** The results in a narrow lane, with tight bounds. `months` and `origin` are for the functions that take them. */
export function applyToDates(
  dates: PlainVector,
  apply: DayFunction,
  call: KernelCall,
  months = 0,
  origin = 0,
): PlainVector {
  function compute(days: PlainVector, count: number, arena: Arena): PlainVector {
    const data = arena.lane(Lane.i32, count);
    kernels.dayApply(apply, months, origin, days.data, count, data);
    return narrow(flatVector(Lane.i32, data, days.validity), count, arena);
  }
  const { rows, arena } = call;
  const table = resultTables.covering(dates, `${apply} ${months} ${origin}`, call, (first, count, lasting) => {
    const days = arena.lane(Lane.i32, count);
    kernels.sequence(Lane.i32, BigInt(first), 1n, count, days);
    return compute(flatVector(Lane.i32, days), count, lasting);
  });
  if (table === undefined) return compute(dates, rows, arena);
  const used = dates.max - dates.min + 1;
  const { min, max } = measured(slice(table.results, dates.min - table.first, used, arena) as PlainVector, used, arena);
  return withValidity(
    lookUp({ ...table.results, min, max }, positionsIn(table, dates, call), rows, arena),
    dates.validity,
  );
}

/** `left + right * sign`, for the two arguments. */
export function addDayArguments(call: KernelCall, sign: 1 | -1): PlainVector | undefined {
  const [left, right] = [dateArgument(call, 0), dateArgument(call, 1)];
  if (left === undefined || right === undefined) return undefined;
  const data = call.arena.lane(Lane.i32, call.rows);
  kernels.dayAdd(left.data, right.data, sign, call.rows, data);
  const [low, high] = sign > 0 ? [right.min, right.max] : [-right.max, -right.min];
  const sum = flatVector(Lane.i32, data, call.validity, left.min + low, left.max + high);
  return isWithin(sum, COVERED_DAYS) ? sum : undefined;
}
