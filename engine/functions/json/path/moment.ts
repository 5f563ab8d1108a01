// The date and time methods of paths, and the order of their results.

import { SqlError, SqlState } from "../../../errors.ts";
import { isInt32 } from "../../../types/datetime/interval.ts";
import { fixedZone, sessionZone } from "../../../types/datetime/zone.ts";
import type { Method } from "../../../types/json/path/syntax.ts";
import { compareValues, definitionOf } from "../../../types/registry.ts";
import type { Datum } from "../../../types/value.ts";
import { CAST_FUNCTIONS } from "../../datetime/casts.ts";
import {
  checkStandardTemplate,
  type MomentType,
  readStandard,
  type TypedMoment,
} from "../../datetime/format/standard.ts";
import type { Cast } from "../../scalar.ts";
import { unlessDataError } from "../faults.ts";
import { scalarText } from "../to-json.ts";
import { type Item, Moment, type Setting } from "./item.ts";

/** Only tells which fields a text has. The template made from that does the reading. */
const ISO_SHAPE = /^\s*(\d+-\d+-\d+([ T](?=\d))?)?(\d+:\d+:\d+(\.\d)?\d*\s*(\S)?)?/;

export const MOMENT_METHODS = {
  datetime: undefined,
  date: "date",
  time: "time",
  time_tz: "timetz",
  timestamp: "timestamp",
  timestamp_tz: "timestamptz",
} as const;

/** For each type, those that it can be made from. */
const SOURCES: Readonly<Record<MomentType, readonly MomentType[]>> = {
  date: ["timestamp", "timestamptz"],
  time: ["timetz", "timestamp", "timestamptz"],
  timetz: ["time", "timestamptz"],
  timestamp: ["date", "timestamptz"],
  timestamptz: ["date", "timestamp"],
};

/** The types that compare with each other, each able to hold those before it. */
const FAMILIES: readonly (readonly MomentType[])[] = [
  ["date", "timestamp", "timestamptz"],
  ["time", "timetz"],
];

function invalid(message: string, hint?: string): SqlError {
  return new SqlError(SqlState.invalidArgumentForSqlJsonDatetimeFunction, message, { hint });
}

function converted({ type, value }: TypedMoment, target: MomentType, { context, useZone }: Setting): Datum {
  if (type === target) return value;
  if (type.endsWith("tz") !== target.endsWith("tz") && !useZone) {
    const message = `cannot convert value from ${type} to ${target} without time zone usage`;
    throw new SqlError(SqlState.featureNotSupported, message, { hint: "Use *_tz() function for time zone support." });
  }
  const cast = CAST_FUNCTIONS.find(
    (entry) => entry.kind === "cast" && entry.from === type && entry.to === target,
  ) as Cast;
  return cast.function.call(value, context) as Datum;
}

function isoTemplate(text: string): string {
  const [, date, separator, time, fraction, zone] = ISO_SHAPE.exec(text) ?? [];
  const parts = [
    date && "YYYY-MM-DD",
    separator && `"${separator}"`,
    time && "HH24:MI:SS",
    fraction && ".US",
    zone && "TZ",
  ];
  return parts.join("");
}

function rounded(value: Datum, type: MomentType, { name, args: [precision] }: Method): Datum {
  if (typeof precision !== "number") return value;
  if (!isInt32(precision)) {
    throw invalid(`time precision of jsonpath item method .${name}() is out of range for type integer`);
  }
  const { modifier } = definitionOf({ name: type });
  return modifier?.apply(value, modifier.read([precision]), true) ?? value;
}

export function isMomentType(name: string): name is MomentType {
  return name in SOURCES;
}

export function toMoment(item: Item, method: Method, setting: Setting): Moment {
  const {
    name,
    args: [template],
  } = method;
  if (typeof item !== "string") throw invalid(`jsonpath item method .${name}() can only be applied to a string`);
  const unrecognized = (): never => {
    const hint = name === "datetime" ? "Use a datetime template argument to specify the input data format." : undefined;
    throw invalid(`${name} format is not recognized: "${item}"`, hint);
  };
  const { environment } = setting.context;
  const read = (as: string): TypedMoment => readStandard(item, as, sessionZone(environment));
  if (typeof template === "string") checkStandardTemplate(template);
  const written =
    typeof template === "string" ? read(template) : unlessDataError(() => read(isoTemplate(item)), unrecognized);
  const target = MOMENT_METHODS[name as keyof typeof MOMENT_METHODS] ?? written.type;
  if (target !== written.type && !SOURCES[target].includes(written.type)) unrecognized();
  const value = rounded(converted(written, target, setting), target, method);
  const timeZone = written.offset === undefined ? environment.timeZone : fixedZone(written.offset).name;
  const text = scalarText(value, { name: target }, { ...environment, timeZone });
  return new Moment(target, value, target === "timetz" ? text.replace(/[+-]\d\d$/, "$&:00") : text);
}

/** Undefined where one is a time of day and the other is not. */
export function compareMoments(a: Moment, b: Moment, setting: Setting): number | undefined {
  const family = FAMILIES.find((types) => types.includes(a.type) && types.includes(b.type));
  const name = family?.findLast((type) => type === a.type || type === b.type);
  return name && compareValues(converted(a, name, setting), converted(b, name, setting), { name });
}
