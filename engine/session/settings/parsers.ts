// Each parser checks the text given for a setting, and returns it as SHOW spells it.
import { SqlError, SqlState } from "../../errors.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { findZone } from "../../types/datetime/zone.ts";
import { parseBool } from "../../types/number/input.ts";
import { toName } from "../../types/string/text.ts";

export type Parser = (text: string, name: string, current?: string) => string;

function invalid(text: string, name: string, more: { detail?: string; hint?: string } = {}): SqlError {
  return new SqlError(SqlState.invalidParameterValue, `invalid value for parameter "${name}": "${text}"`, more);
}

/** Refuses what Postgres would take, but the engine would not obey. */
export function only(parser: Parser, ...supported: string[]): Parser {
  return (text, name) => {
    const value = parser(text, name);
    if (supported.includes(value)) return value;
    throw new SqlError(SqlState.featureNotSupported, `setting ${name} to "${text}" is not supported`, {
      hint: `Supported values: ${supported.map((each) => `"${each}"`).join(", ")}.`,
    });
  };
}

export const anyText: Parser = (text) => text;

export const boolean: Parser = (text, name) => {
  try {
    return parseBool(text) ? "on" : "off";
  } catch {
    throw new SqlError(SqlState.invalidParameterValue, `parameter "${name}" requires a Boolean value`);
  }
};

export function oneOf(...choices: string[]): Parser {
  return (text, name) => {
    if (choices.includes(text.toLowerCase())) return text.toLowerCase();
    throw invalid(text, name, { hint: `Available values: ${choices.join(", ")}.` });
  };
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

/** Largest first. */
const MILLISECONDS = new Map(Object.entries({ d: 86_400_000, h: 3_600_000, min: 60_000, s: 1000, ms: 1, us: 0.001 }));

export function millisecondsOf(text: string, name: string): number {
  const [, digits, unit] = QUANTITY.exec(text) ?? [];
  if (digits === undefined) throw invalid(text, name);
  const factor = MILLISECONDS.get(unit || "ms");
  if (factor === undefined) {
    throw invalid(text, name, { hint: 'Valid units for this parameter are "us", "ms", "s", "min", "h", and "d".' });
  }
  return Math.round(Number(digits) * factor);
}

export const duration: Parser = (text, name) => {
  const value = millisecondsOf(text, name);
  checkRange(value, name, 0, INT4_MAX, " ms");
  const [unit, factor] = [...MILLISECONDS].find(([, size]) => value % size === 0) ?? ["ms", 1];
  return value === 0 ? "0" : `${value / factor}${unit}`;
};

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

const OTHER_ENCODING = /^(latin\d+|win\d+|windows\d+|iso8859\d+|euc\w+|koi8[ru]?|sjis|big5|gbk|gb18030|uhc|johab)$/;

/** SQL_ASCII asks for no conversion, so the bytes are UTF-8 under both names. */
export const encoding: Parser = (text, name) => {
  const key = text.toLowerCase().replace(/[^a-z0-9]/g, "");
  if (key === "utf8" || key === "unicode") return "UTF8";
  if (key === "sqlascii") return "SQL_ASCII";
  if (OTHER_ENCODING.test(key)) return text;
  throw invalid(text, name);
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
