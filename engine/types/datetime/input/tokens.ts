// Cuts date, time and interval input into tokens, and reads those that mean the same everywhere.
import { DATETIME_INPUT_LENGTH_MAX, DATETIME_INPUT_TOKENS_MAX } from "../../../limits.ts";
import { roundHalfEven } from "../../number/float.ts";
import { OFFSET_LIMIT } from "../binary.ts";
import { MICROS_PER_SECOND } from "../calendar.ts";
import { isInt32 } from "../interval.ts";
import type { Clock } from "../timestamp.ts";
import { BAD_SYNTAX, FIELD_OVERFLOW, OFFSET_OVERFLOW } from "./faults.ts";
import { KEYWORDS } from "./keywords.ts";

export interface Token {
  /** A compound has separators inside: a date, a zone's name, or a time joined to its offset. */
  readonly kind: "number" | "clock" | "compound" | "signed" | "word";
  /** In lowercase. */
  readonly text: string;
}

/** White space, and the punctuation that starts no token. */
const SEPARATORS = /[\t-\r -*,/:-@[-`{-~]*/y;

/** The first that matches wins. */
const SHAPES: readonly (readonly [Token["kind"], RegExp])[] = [
  ["clock", /\d+:[\d:.]*/y],
  ["compound", /\d+([-/.])\d+\1(?:\d|\1)*|\d+[-/]\d+|\d+([-/.])(?!\d)(?:[a-z\d]|\2)*/y],
  ["number", /\d*\.\d*|\d+/y],
  ["signed", /[+-][\t-\r ]*\d[\d:.-]*/y],
  ["word", /[+-][\t-\r ]*[a-z]+|[a-z]+/y],
];

const ZONE_OR_DATE_TAIL = /[-/.+\d][-+/_.:a-z\d]*/y;

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0] ?? "";
}

function tokenAt(text: string, at: number): Token {
  for (const [kind, pattern] of SHAPES) {
    const found = matchAt(pattern, text, at);
    if (found === "") continue;
    const tail = /^[a-z]/.test(found) ? matchAt(ZONE_OR_DATE_TAIL, text, at + found.length) : "";
    // `est5edt` is one token, but `t0405` and `j2451187` are two.
    const joined = tail !== "" && (/^[-/.]/.test(tail) || !KEYWORDS.has(found));
    return joined ? { kind: "compound", text: found + tail } : { kind, text: found };
  }
  throw BAD_SYNTAX;
}

export function tokenize(input: string): Token[] {
  if (/[^\t-\r -~]/.test(input)) throw BAD_SYNTAX;
  const text = input.toLowerCase();
  const tokens: Token[] = [];
  let length = 0;
  for (let at = matchAt(SEPARATORS, text, 0).length; at < text.length; at += matchAt(SEPARATORS, text, at).length) {
    const { kind, text: found } = tokenAt(text, at);
    tokens.push({ kind, text: found.replace(/\s+/, "") });
    at += found.length;
    length += found.length + 1;
    if (tokens.length > DATETIME_INPUT_TOKENS_MAX || length > DATETIME_INPUT_LENGTH_MAX) throw BAD_SYNTAX;
  }
  return tokens;
}

/** No digits at all count as 0. */
export function readInt32(digits: string): number {
  const value = Number(digits);
  if (!isInt32(value)) throw FIELD_OVERFLOW;
  return value;
}

/** A point and any number of digits, or nothing. */
export function readFraction(text: string): number {
  if (!/^(\.\d*)?$/.test(text)) throw BAD_SYNTAX;
  return Number(`0${text}`);
}

export function readMicrosecond(fraction: string): number {
  return roundHalfEven(readFraction(fraction) * MICROS_PER_SECOND);
}

/** `h:m`, `h:m:s` or `m:s.f`. The hours have no limit. */
export function readClock(text: string, twoPartsAreMinutes = false): Clock {
  const match = /^(\d+):(\d*)(?::(\d*))?(.*)$/.exec(text);
  if (match === null) throw BAD_SYNTAX;
  const [, first, middle, last, fraction] = match;
  const parts = [Number(first), readInt32(middle), readInt32(last ?? "")];
  const microsecond = readMicrosecond(fraction);
  const [hour, minute, second] = last === undefined && (fraction !== "" || twoPartsAreMinutes) ? [0, ...parts] : parts;
  if (minute > 59 || second > 60) throw FIELD_OVERFLOW;
  return { hour, minute, second, microsecond };
}

/** `+h`, `+hhmm`, `+h:m` or `+h:m:s`, as seconds east. */
export function readOffset(text: string): number {
  const match = /^([+-])(\d*)(?::(-?\d+|)(?::(-?\d+|))?)?(.*)$/.exec(text);
  if (match === null) throw BAD_SYNTAX;
  const [, sign, first, middle, last = "", rest] = match;
  const joined = middle === undefined && rest === "" && first.length > 2;
  const [hours, minutes, seconds] = (
    joined ? [first.slice(0, -2), first.slice(-2), ""] : [first, middle ?? "", last]
  ).map(Number);
  const offset = hours * 3600 + minutes * 60 + seconds;
  if (offset >= OFFSET_LIMIT || Math.min(minutes, seconds) < 0 || Math.max(minutes, seconds) > 59)
    throw OFFSET_OVERFLOW;
  if (rest !== "") throw BAD_SYNTAX;
  return sign === "-" ? 0 - offset : offset;
}
