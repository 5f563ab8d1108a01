// The fields of whole vectors, as scaled integers.
import { kernels, Lane } from "../../../../wasm/index.ts";
import { flatten, flattenAs, resize } from "../../../columnar/reshape.ts";
import { flatVector, measured, type PlainVector } from "../../../columnar/vector.ts";
import {
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  SECONDS_PER_DAY,
  UNIX_DAYS_2000,
} from "../../../types/datetime/calendar.ts";
import { UNIX_EPOCH } from "../../../types/datetime/timestamp.ts";
import { UTC, type Zone } from "../../../types/datetime/zone.ts";
import type { KernelCall } from "../../scalar.ts";
import type { Field } from "../fields.ts";
import { applyToDates, dateArgument } from "../vectors/dates.ts";
import { datesOf, linear, stepsInPeriod, timestampArgument, toLocal } from "../vectors/timestamps.ts";
import { DAY_FIELDS, SECOND_SCALES } from "./readings.ts";

/** Reads a field of the call's second argument, or declines. */
export type FieldKernel = (field: Field, call: KernelCall) => PlainVector | undefined;

function clockField(field: Field, local: PlainVector, call: KernelCall): PlainVector | undefined {
  const scale = SECOND_SCALES[field];
  if (scale !== undefined) return { ...stepsInPeriod(local, 1, MICROS_PER_MINUTE, call), scale };
  if (field !== "hour" && field !== "minute") return undefined;
  const [step, period] = field === "hour" ? [MICROS_PER_HOUR, MICROS_PER_DAY] : [MICROS_PER_MINUTE, MICROS_PER_HOUR];
  return resize(stepsInPeriod(local, step, period, call), Lane.i8, call.rows, call.arena);
}

export function timestampField(field: Field, call: KernelCall, zone: Zone = UTC): PlainVector | undefined {
  const instants = timestampArgument(call, 1);
  if (field === "epoch") return instants && { ...linear(instants, 1n, -UNIX_EPOCH, call), scale: 6 };
  const local = toLocal(instants, zone, call);
  const ofDay = DAY_FIELDS[field];
  return local && (ofDay ? applyToDates(datesOf(local, call), ofDay.kernel, call) : clockField(field, local, call));
}

export function dateField(field: Field, call: KernelCall): PlainVector | undefined {
  const dates = dateArgument(call, 1);
  if (dates === undefined) return undefined;
  if (field === "epoch") return linear(dates, BigInt(SECONDS_PER_DAY), BigInt(UNIX_DAYS_2000 * SECONDS_PER_DAY), call);
  const ofDay = DAY_FIELDS[field];
  return ofDay && applyToDates(dates, ofDay.kernel, call);
}

export function timeField(field: Field, call: KernelCall): PlainVector | undefined {
  const { args, rows, arena } = call;
  const times = flattenAs(measured(args[1], rows, arena), Lane.i64, rows, arena);
  if (field === "epoch") return { ...times, scale: 6 };
  // 24:00:00 is the one time whose hour does not wrap.
  return times.max < MICROS_PER_DAY ? clockField(field, times, call) : undefined;
}

/** Only the epoch, and only of intervals in the form that differences of timestamps have. */
export function intervalField(field: Field, { args, rows, validity, arena }: KernelCall): PlainVector | undefined {
  if (field !== "epoch") return undefined;
  const data = arena.lane(Lane.i64, rows);
  if (!kernels.timeFromIntervals(flatten(args[1], rows, arena).data, validity, rows, data)) return undefined;
  return { ...measured(flatVector(Lane.i64, data, validity), rows, arena), scale: 6 };
}
