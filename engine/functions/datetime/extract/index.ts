import type { PlainVector } from "../../../columnar/vector.ts";
import { DAY, SECOND } from "../../../types/datetime/timestamp.ts";
import type { ValueByType } from "../../../types/value.ts";
import type { Entry } from "../../entry.ts";
import { type KernelCall, type ScalarFunction, type ScalarOptions, scalar } from "../../scalar.ts";
import type { CallContext, ValueOf } from "../../signature.ts";
import { dateToTimestamp, midnightArgument } from "../casts.ts";
import { badField, type Field, findField } from "../fields.ts";
import { zoneOf } from "../stamps.ts";
import { asFloats, constantArgument } from "../vectors/timestamps.ts";
import {
  type MaybeReading,
  type Reading,
  readDate,
  readInterval,
  readTime,
  readTimestamp,
  readTimeWithZone,
} from "./readings.ts";
import { dateField, type FieldKernel, intervalField, timeField, timestampField } from "./vectors.ts";

type Source = "date" | "time" | "timetz" | "timestamp" | "timestamptz" | "interval";

/** The part of a value that `date_part` adds whole, after dividing the rest. */
function wholeUnitOf(field: Field, type: Source): bigint {
  if (field === "epoch") return type === "interval" ? DAY : 0n;
  return field === "second" || field === "millisecond" ? SECOND : 0n;
}

function extractors<Type extends Source>(
  type: Type,
  read: (field: Field, value: ValueByType[Type], context: CallContext) => MaybeReading,
  readAll?: FieldKernel,
  volatility?: ScalarOptions["volatility"],
): { extract: ScalarFunction; datePart: ScalarFunction } {
  function reading(text: string, value: ValueOf<Type>, context: CallContext): Reading | null {
    const field = findField(text);
    const found = field && read(field, value as ValueByType[Type], context);
    if (found === undefined) throw badField(text, type);
    return found;
  }
  function kernelOf(finish: (values: PlainVector, field: Field, call: KernelCall) => PlainVector): ScalarOptions {
    if (readAll === undefined) return { volatility };
    return {
      volatility,
      kernel(call) {
        const field = findField(constantArgument(call, 0, "text") ?? "");
        const values = field && readAll(field, call);
        return field && values && finish(values, field, call);
      },
    };
  }
  return {
    extract: scalar(
      "extract",
      ["text", type],
      "numeric",
      (text, value, context) => reading(text, value, context)?.exact ?? null,
      kernelOf((values) => values),
    ),
    datePart: scalar(
      "date_part",
      ["text", type],
      "float8",
      (text, value, context) => reading(text, value, context)?.float ?? null,
      kernelOf((values, field, call) => asFloats(values, 10 ** values.scale, wholeUnitOf(field, type), call)),
    ),
  };
}

const OF_TIMESTAMP = extractors("timestamp", (field, timestamp) => readTimestamp(field, timestamp), timestampField);

export const EXTRACT_FUNCTIONS: readonly Entry[] = [
  ...[
    OF_TIMESTAMP,
    extractors(
      "timestamptz",
      (field, instant, context) => readTimestamp(field, instant, zoneOf(context)),
      (field, call) => timestampField(field, call, zoneOf(call.context)),
      "stable",
    ),
    extractors("time", readTime, timeField),
    extractors("timetz", readTimeWithZone),
    extractors("interval", readInterval, intervalField),
  ].flatMap(({ extract, datePart }) => [extract, datePart]),
  extractors("date", readDate, dateField).extract,
  // Unlike `extract`, this takes a date for its midnight, and so has hours and minutes to give.
  scalar(
    "date_part",
    ["text", "date"],
    "float8",
    (text, days, context) => OF_TIMESTAMP.datePart.call(text, dateToTimestamp(days), context) as number | null,
    {
      kernel(call) {
        const midnights = midnightArgument(call, 1);
        return midnights && OF_TIMESTAMP.datePart.kernel?.({ ...call, args: [call.args[0], midnights] });
      },
    },
  ),
];
