// The text forms that Postgres accepts for Booleans, integers and numerics.
import { NUMERIC_INTEGER_DIGITS_MAX, NUMERIC_SCALE_MAX } from "../../limits.ts";
import type { Numeric } from "../value.ts";
import { decimalOf, withScale, ZERO } from "./decimal.ts";
import { invalidSyntax, numericOverflow, outOfRange } from "./faults.ts";
import { checkedDecimal } from "./numeric.ts";

const SPACES = " \t\n\r\v\f";

/** Unlike `String.trim`, knows only ASCII's spaces. */
export function trimSpaces(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && SPACES.includes(text[start])) start++;
  while (end > start && SPACES.includes(text[end - 1])) end--;
  return text.slice(start, end);
}

export function parseBool(text: string): boolean {
  const word = trimSpaces(text).toLowerCase();
  if (/^(t|tr|tru|true|y|ye|yes|on|1)$/.test(word)) return true;
  if (/^(f|fa|fal|fals|false|n|no|of|off|0)$/.test(word)) return false;
  throw invalidSyntax("boolean", text);
}

const INTEGER = /^([+-]?)(0x[\da-f_]+|0o[0-7_]+|0b[01_]+|\d[\d_]*)$/i;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d[\d_]*)?(?:\.(\d[\d_]*)?)?(?:e([+-]?\d[\d_]*))?$/i;

function readInteger(word: string): bigint | undefined {
  if (/^-?\d+$/.test(word)) return BigInt(word);
  const match = INTEGER.exec(word);
  if (match === null || /_(_|$)/.test(word)) return undefined;
  const magnitude = BigInt(match[2].replaceAll("_", ""));
  return match[1] === "-" ? -magnitude : magnitude;
}

function tooLarge(text: string, typeName: string): Error {
  return outOfRange(`value "${text}" is out of range for type ${typeName}`);
}

export function parseInteger(text: string, bits: number, typeName: string): bigint {
  const value = readInteger(trimSpaces(text));
  if (value === undefined) {
    // Postgres reads from the left, and may run out of range before it meets what is wrong.
    const allButLastDigit = Number(/^\s*[+-]?(\d*)\d/.exec(text)?.[1]);
    throw allButLastDigit > 2 ** (bits - 1) / 10 ? tooLarge(text, typeName) : invalidSyntax(typeName, text);
  }
  if (BigInt.asIntN(bits, value) !== value) throw tooLarge(text, typeName);
  return value;
}

/** As C reads it: a leading zero means octal, and a negative number wraps around. */
export function parseOid(text: string): number {
  const match = /^([+-]?)(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.exec(trimSpaces(text));
  if (match === null) throw invalidSyntax("oid", text);
  const magnitude = Number(match[2].replace(/^0(?=\d)/, "0o"));
  const value = match[1] === "-" ? -magnitude : magnitude;
  if (value < -(2 ** 31) || value >= 2 ** 32) throw tooLarge(text, "oid");
  return value >>> 0;
}

/** NaN and the infinities, under any of their spellings. */
function readSpecial(word: string): Numeric | undefined {
  if (/^nan$/i.test(word)) return "NaN";
  if (!/^[+-]?inf(inity)?$/i.test(word)) return undefined;
  return word[0] === "-" ? "-Infinity" : "Infinity";
}

function readDecimal(word: string): Numeric | undefined {
  const match = /_(\D|$)/.test(word) ? null : DECIMAL.exec(word);
  if (match === null) return undefined;
  const [, sign, whole, fraction, exponent] = match.map((part) => part?.replaceAll("_", "") ?? "");
  const digits = (whole + fraction).replace(/^0+/, "");
  const scale = fraction.length - Number(exponent);
  if (scale > NUMERIC_SCALE_MAX || Math.abs(Number(exponent)) >= 2 ** 30) throw numericOverflow();
  if (digits === "") return withScale(ZERO, Math.max(scale, 0));
  if (digits.length - scale > NUMERIC_INTEGER_DIGITS_MAX) throw numericOverflow();
  return withScale({ coefficient: BigInt(sign + digits), scale }, Math.max(scale, 0));
}

export function parseNumeric(text: string): Numeric {
  const word = trimSpaces(text);
  const value = readDecimal(word) ?? readSpecial(word);
  if (value !== undefined) return value;
  const integer = readInteger(word);
  if (integer === undefined) throw invalidSyntax("numeric", text);
  return checkedDecimal(decimalOf(integer));
}
