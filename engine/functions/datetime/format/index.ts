import { infinitySign } from "../../../types/datetime/interval.ts";
import { isFiniteTimestamp } from "../../../types/datetime/timestamp.ts";
import { UTC, type Zone } from "../../../types/datetime/zone.ts";
import type { Interval } from "../../../types/value.ts";
import type { Entry } from "../../entry.ts";
import { scalar } from "../../scalar.ts";
import { zoneOf } from "../stamps.ts";
import { intervalSubject, timestampSubject } from "./patterns.ts";
import { readDate, readTimestamp } from "./read.ts";
import { writeAll } from "./vectors.ts";
import { outputTemplate } from "./write.ts";

function writeTimestamp(timestamp: bigint, template: string, zone?: Zone): string | null {
  if (template === "" || !isFiniteTimestamp(timestamp)) return null;
  return outputTemplate(template).write(timestampSubject(timestamp, zone));
}

function writeInterval(interval: Interval, template: string): string | null {
  if (template === "" || infinitySign(interval) !== 0) return null;
  return outputTemplate(template).write(intervalSubject(interval));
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
