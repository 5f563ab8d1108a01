// The date and time methods of paths, and the order of their results.

import { notSupported, SqlError, SqlState } from "../../../errors.ts";
import type { Method } from "../../../types/json/path/syntax.ts";
import { compareValues, definitionOf, parseValue } from "../../../types/registry.ts";
import type { Datum } from "../../../types/value.ts";
import { CAST_FUNCTIONS } from "../../datetime/casts.ts";
import type { Cast } from "../../scalar.ts";
import { unlessDataError } from "../faults.ts";
import { scalarText } from "../to-json.ts";
import { type Item, Moment, type MomentType, type Setting } from "./item.ts";

const ISO = /^(\d+-\d\d?-\d\d?)?(?:(?:^|\b |(?<=\d)T)(\d\d?:\d\d?:\d\d?(?:\.\d{1,6})?)( ?[+-]\d\d?(?::\d\d)?|Z)?)?$/;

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

function converted(
  { type, value }: Pick<Moment, "type" | "value">,
  target: MomentType,
  { context, useZone }: Setting,
): Datum {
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

function typeWritten(date: string | undefined, time: string | undefined, offset: string | undefined): MomentType {
  if (time === undefined) return "date";
  return `${date === undefined ? "time" : "timestamp"}${offset === undefined ? "" : "tz"}`;
}

/** A POSIX zone, whose sign is the opposite of ISO's. */
function zoneAt(offset: string): string {
  return offset === "Z" ? "UTC" : `UTC${offset.includes("-") ? "+" : "-"}${offset.trim().slice(1)}`;
}

export function isMomentType(name: string): name is MomentType {
  return name in SOURCES;
}

export function toMoment(item: Item, { name, args: [argument] }: Method, setting: Setting): Moment {
  if (typeof item !== "string") throw invalid(`jsonpath item method .${name}() can only be applied to a string`);
  if (typeof argument === "string") throw notSupported("jsonpath item method .datetime() with a template");
  const unrecognized = (): never => {
    const hint = name === "datetime" ? "Use a datetime template argument to specify the input data format." : undefined;
    throw invalid(`${name} format is not recognized: "${item}"`, hint);
  };
  const { environment } = setting.context;
  const [, date, time, offset] = ISO.exec(item) ?? unrecognized();
  const type = typeWritten(date, time, offset);
  const target = MOMENT_METHODS[name as keyof typeof MOMENT_METHODS] ?? type;
  const written = unlessDataError(() => parseValue(item, { name: type }, environment), unrecognized);
  if (target !== type && !SOURCES[target].includes(type)) unrecognized();
  const exact = converted({ type, value: written }, target, setting);
  const { modifier } = definitionOf({ name: target });
  const value = argument === undefined ? exact : (modifier?.apply(exact, modifier.read([argument]), true) ?? exact);
  const timeZone = offset === undefined ? environment.timeZone : zoneAt(offset);
  const text = scalarText(value, { name: target }, { ...environment, timeZone });
  return new Moment(target, value, target === "timetz" ? text.replace(/[+-]\d\d$/, "$&:00") : text);
}

/** Undefined where one is a time of day and the other is not. */
export function compareMoments(a: Moment, b: Moment, setting: Setting): number | undefined {
  const family = FAMILIES.find((types) => types.includes(a.type) && types.includes(b.type));
  const name = family?.findLast((type) => type === a.type || type === b.type);
  return name && compareValues(converted(a, name, setting), converted(b, name, setting), { name });
}
