import { vectorOf } from "../../../columnar/values.ts";
import type { Dictionary, PlainVector, Vector } from "../../../columnar/vector.ts";
import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE } from "../../../types/datetime/calendar.ts";
import { infinitySign } from "../../../types/datetime/interval.ts";
import { isFiniteTimestamp } from "../../../types/datetime/timestamp.ts";
import { UTC, type Zone } from "../../../types/datetime/zone.ts";
import { TEXT } from "../../../types/type.ts";
import type { Interval } from "../../../types/value.ts";
import type { Entry } from "../../entry.ts";
import { type KernelCall, scalar } from "../../scalar.ts";
import { zoneOf } from "../stamps.ts";
import { DayTables, positionsIn } from "../vectors/dates.ts";
import { constantArgument, stepsInPeriod, stepsOf, timestampArgument, toLocal } from "../vectors/timestamps.ts";
import { readDate, readTimestamp } from "./read.ts";
import { intervalSubject, type OutputTemplate, outputTemplate, timestampSubject } from "./write.ts";

function writeTimestamp(timestamp: bigint, template: string, zone?: Zone): string | null {
  if (template === "" || !isFiniteTimestamp(timestamp)) return null;
  return outputTemplate(template).write(timestampSubject(timestamp, zone));
}

function writeInterval(interval: Interval, template: string): string | null {
  if (template === "" || infinitySign(interval) !== 0) return null;
  return outputTemplate(template).write(intervalSubject(interval));
}

/** Numbers the days, hours, or minutes of the day, within each of which the template's text stays the same. */
function slotsOf(
  local: PlainVector,
  { sources }: OutputTemplate,
  call: KernelCall,
): { slots: PlainVector; step: number } | undefined {
  if (sources.has("second") || sources.has("zone")) return undefined;
  if (!sources.has("date")) {
    return { slots: stepsInPeriod(local, MICROS_PER_MINUTE, MICROS_PER_DAY, call), step: MICROS_PER_MINUTE };
  }
  const step = sources.has("hour") ? MICROS_PER_HOUR : MICROS_PER_DAY;
  return sources.has("minute") ? undefined : { slots: stepsOf(local, BigInt(step), call), step };
}

const textTables = new DayTables<Dictionary>();

/** Writes each slot's text once, and gives the rows its code. */
function writeAll(call: KernelCall, zone: Zone): Vector | undefined {
  const text = constantArgument(call, 1, "text");
  const local = text ? toLocal(timestampArgument(call, 0), zone, call) : undefined;
  const found = text && local && slotsOf(local, outputTemplate(text), call);
  if (!found) return undefined;
  const table = textTables.covering(found.slots, text, call, (first, size, arena) => {
    const texts = Array.from({ length: size }, (_, slot) =>
      writeTimestamp(BigInt(first + slot) * BigInt(found.step), text),
    );
    return { values: vectorOf(texts, TEXT, arena), size };
  });
  return table && { form: "dictionary", codes: positionsIn(table, found.slots, call), dictionary: table.results };
}

export const FORMAT_FUNCTIONS: readonly Entry[] = [
  scalar("to_char", ["timestamp", "text"], "text", (timestamp, template) => writeTimestamp(timestamp, template), {
    volatility: "stable",
    total: true,
    kernel: (call) => writeAll(call, UTC),
  }),
  scalar(
    "to_char",
    ["timestamptz", "text"],
    "text",
    (instant, template, context) => writeTimestamp(instant, template, zoneOf(context)),
    { volatility: "stable", total: true, kernel: (call) => writeAll(call, zoneOf(call.context)) },
  ),
  scalar("to_char", ["interval", "text"], "text", writeInterval, { volatility: "stable" }),
  scalar("to_date", ["text", "text"], "date", (text, template, context) => readDate(text, template, zoneOf(context)), {
    volatility: "stable",
  }),
  scalar(
    "to_timestamp",
    ["text", "text"],
    "timestamptz",
    (text, template, context) => readTimestamp(text, template, zoneOf(context)),
    { volatility: "stable" },
  ),
];
