// Each parser checks the text given for a setting, and returns it as SHOW spells it.

import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { findZone } from "../../types/datetime/zone.ts";
import { parseBool } from "../../types/number/input.ts";
import { findEncoding, isMissingEncoding } from "../../types/string/encodings.ts";
import { toName } from "../../types/string/text.ts";

export type Parser = (text: string, name: string, current?: string) => string;

function invalid(text: string, name: string, more: { detail?: string; hint?: string } = {}): SqlError {
  return new SqlError(SqlState.invalidParameterValue, `invalid value for parameter "${name}": "${text}"`, more);
}

/** Refuses what Postgres would take, but the engine would not obey. */
export function only(parser: Parser, ...supported: string[]): Parser {
  const restricted: Parser = (text, name, current) => {
    const value = parser(text, name, current);
    if (supported.includes(value)) return value;
    throw new SqlError(SqlState.featureNotSupported, `setting ${name} to "${text}" is not supported`, {
      hint: `Supported values: ${supported.map((each) => `"${each}"`).join(", ")}.`,
    });
  };
  return Object.assign(restricted, parser);
}

export const anyText: Parser = (text) => text;

export const boolean: Parser = (text, name) => {
  try {
    return parseBool(text) ? "on" : "off";
  } catch {
    throw new SqlError(SqlState.invalidParameterValue, `parameter "${name}" requires a Boolean value`);
  }
};

/** A parser of one of a few words. */
export interface Choice extends Parser {
  readonly choices: readonly string[];
}

export function isChoice(parser: Parser | undefined): parser is Choice {
  return parser !== undefined && "choices" in parser;
}

export function oneOf(...choices: string[]): Choice {
  const parse: Parser = (text, name) => {
    if (choices.includes(text.toLowerCase())) return text.toLowerCase();
    if (choices.includes("off") && /^(true|false|yes|no|1|0)$/i.test(text)) return parseBool(text) ? "on" : "off";
    throw invalid(text, name, { hint: `Available values: ${choices.join(", ")}.` });
  };
  return Object.assign(parse, { choices });
}

const QUANTITY = /^\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(\S*)\s*$/i;
const INT4_MAX = 2 ** 31 - 1;

function checkRange(value: number, name: string, min: number, max: number, unit = ""): void {
  if (value >= min && value <= max) return;
  const message = `${value}${unit} is outside the valid range for parameter "${name}" (${min}${unit} .. ${max}${unit})`;
  throw new SqlError(SqlState.invalidParameterValue, message);
}

export function integer(min: number, max: number): Parser {
  return (text, name) => {
    const [, digits, unit] = QUANTITY.exec(text) ?? [];
    if (unit !== "") throw invalid(text, name);
    const value = Math.round(Number(digits));
    checkRange(value, name, min, max);
    return String(value);
  };
}

export function real(min: number, max: number): Parser {
  return (text, name) => {
    const [, digits, unit] = QUANTITY.exec(text) ?? [];
    if (unit !== "") throw invalid(text, name);
    checkRange(Number(digits), name, min, max);
    return String(Number(Number(digits).toPrecision(6)));
  };
}

/** A parser of an amount, which is counted in `unit`. */
export interface Measure extends Parser {
  readonly unit: string;
  count(text: string, name: string): number;
}

/** `sizes` has the units that may be written, largest first, as multiples of `unit`. */
function measure(unit: string, sizes: Readonly<Record<string, number>>, min: number): Measure {
  const units = new Map(Object.entries(sizes));
  const count = (text: string, name: string): number => {
    const [, digits, written] = QUANTITY.exec(text) ?? [];
    if (digits === undefined) throw invalid(text, name);
    const factor = written === "" ? 1 : units.get(written);
    if (factor !== undefined) return Math.round(Number(digits) * factor);
    const [largest, ...others] = [...units.keys()].map((each) => `"${each}"`);
    throw invalid(text, name, {
      hint: `Valid units for this parameter are ${others.reverse().join(", ")}, and ${largest}.`,
    });
  };
  const parse: Parser = (text, name) => {
    const value = count(text, name);
    checkRange(value, name, min, INT4_MAX, ` ${unit}`);
    const [shown, size] = [...units].find(([, each]) => value % each === 0) ?? [unit, 1];
    return value === 0 ? "0" : `${value / size}${shown}`;
  };
  return Object.assign(parse, { unit, count });
}

export function isMeasure(parser: Parser | undefined): parser is Measure {
  return parser !== undefined && "unit" in parser;
}

export const duration = measure("ms", { d: 86_400_000, h: 3_600_000, min: 60_000, s: 1000, ms: 1, us: 0.001 }, 0);

function memory(unit: string, bytes: number, min: number): Measure {
  const [TB, GB, MB, kB, B] = [40, 30, 20, 10, 0].map((bits) => 2 ** bits / bytes);
  return measure(unit, { TB, GB, MB, kB, B }, min);
}

export function kilobytes(min: number): Measure {
  return memory("kB", 1024, min);
}

export function pages(min: number): Measure {
  return memory("8kB", 8192, min);
}

/** Cut to a name's length, with what is not printable ASCII escaped, so that it is safe in logs. */
export const printableName: Parser = (text) =>
  Array.from(encodeUtf8(toName(text)), (byte) =>
    byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : `\\x${byte.toString(16).padStart(2, "0")}`,
  ).join("");

export const timeZone: Parser = (text, name) => {
  const zone = findZone(text);
  if (zone === undefined) throw invalid(text, name);
  return zone.name;
};

export const encoding: Parser = (text, name) => {
  const found = findEncoding(text);
  if (found !== undefined) return found;
  throw isMissingEncoding(text) ? notSupported(`client encoding "${text}"`) : invalid(text, name);
};

const LIST_ITEM = /\s*(?:"((?:[^"]|"")*)"|([^\s,"][^\s,]*))\s*(?:,(?=\s*\S)|$)/gy;

/** A list of names with commas between them, folded to lowercase unless quoted. */
export function splitNames(text: string, name: string): string[] {
  const items = [...text.matchAll(LIST_ITEM)];
  if (items.map(([item]) => item).join("") !== text && text.trim() !== "") {
    throw invalid(text, name, { detail: "List syntax is invalid." });
  }
  return items.map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare.toLowerCase());
}

export const nameList: Parser = (text, name) => {
  splitNames(text, name);
  return text;
};

const DATE_STYLES = [
  [/^iso$/, "ISO"],
  [/^sql$/, "SQL"],
  [/^postgres/, "Postgres"],
  [/^german$/, "German"],
] as const;
const DATE_ORDERS = [
  [/^(mdy$|us$|noneuro)/, "MDY"],
  [/^(dmy$|euro)/, "DMY"],
  [/^ymd$/, "YMD"],
] as const;

/** A part that the text leaves out stays as it is, but German brings its order along. */
export const dateStyle: Parser = (text, name, current = "ISO, MDY") => {
  const named = splitNames(text, name).map((word) => word.toLowerCase());
  const words = named.filter((word) => word !== "default");
  const unknown = words.find((word) => ![...DATE_STYLES, ...DATE_ORDERS].some(([pattern]) => pattern.test(word)));
  if (unknown !== undefined) throw invalid(text, name, { detail: `Unrecognized key word: "${unknown}".` });
  const [style, order] = [DATE_STYLES, DATE_ORDERS].map((choices): string | undefined => {
    const chosen = choices.filter(([pattern]) => words.some((word) => pattern.test(word)));
    if (chosen.length > 1) throw invalid(text, name, { detail: 'Conflicting "DateStyle" specifications.' });
    return chosen[0]?.[1];
  });
  const [keptStyle, keptOrder] = (named.includes("default") ? "ISO, MDY" : current).split(", ");
  return `${style ?? keptStyle}, ${order ?? (style === "German" ? "DMY" : keptOrder)}`;
};
