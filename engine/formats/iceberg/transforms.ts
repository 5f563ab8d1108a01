// What a partition's value says of the column that it was derived from.
import { encodeUtf8, viewOf } from "../../types/bytes.ts";
import { daysFromCivil, MICROS_PER_HOUR, modulo, UNIX_DAYS_2000 } from "../../types/datetime/calendar.ts";
import { daysOf, timestampOf, UNIX_EPOCH } from "../../types/datetime/timestamp.ts";
import { numericShape, type SqlType } from "../../types/type.ts";
import type { Datum, Decimal } from "../../types/value.ts";

export interface Range {
  readonly min?: Datum;
  readonly max?: Datum;
}

const UNIX_YEAR = 1970;

/** The timestamp at which each numbered period starts. */
const PERIOD_STARTS = new Map<string, (period: number) => bigint>([
  ["year", (years) => timestampOf(daysFromCivil(UNIX_YEAR + years, 1, 1))],
  ["month", (months) => timestampOf(daysFromCivil(UNIX_YEAR + Math.floor(months / 12), modulo(months, 12) + 1, 1))],
  ["day", (days) => timestampOf(days - UNIX_DAYS_2000)],
  ["hour", (hours) => BigInt(hours) * BigInt(MICROS_PER_HOUR) + UNIX_EPOCH],
]);

export function isPeriod(transform: string): boolean {
  return PERIOD_STARTS.has(transform);
}

/** The dates or timestamps in the periods from `first` to `last`. */
export function periodRange(transform: string, first: number, last: number, { name }: SqlType): Range {
  const startOf = PERIOD_STARTS.get(transform);
  if (startOf === undefined) return {};
  // Before 0.11, Iceberg put some times before 1970 in the period after their own.
  const [min, max] = [startOf(first <= 0 ? first - 1 : first), startOf(last + 1) - 1n];
  if (name === "date") return { min: daysOf(min), max: daysOf(max) };
  return name === "timestamp" || name === "timestamptz" ? { min, max } : {};
}

/** The N of `bucket[N]` or `truncate[N]`. */
export function parameterOf(transform: string, name: "bucket" | "truncate"): number | undefined {
  const [, found, digits] = /^(\w+)\[([1-9]\d{0,9})\]$/.exec(transform) ?? [];
  return found === name ? Number(digits) : undefined;
}

const SURROGATES_START = 0xd800;

/** A bound on every string that is cut to `prefix`. */
function aboveText(prefix: string, width: number): string | undefined {
  const characters = [...prefix];
  if (characters.length < width) return prefix;
  const next = (characters.pop()?.codePointAt(0) ?? 0) + 1;
  return next < SURROGATES_START ? characters.join("") + String.fromCodePoint(next) : undefined;
}

/** The values that are cut to something from `low` to `high`. */
export function truncatedRange(width: number, low: Datum, high: Datum, type: SqlType): Range {
  switch (type.name) {
    case "int4":
    case "int8": {
      // The least values of a type wrap around when they are rounded down.
      const top = BigInt(high as number | bigint) + BigInt(width - 1);
      if ([32, 64].some((bits) => top >> BigInt(bits - 1) === 1n && top - BigInt(width) < 2n ** BigInt(bits - 1)))
        return {};
      return { min: low, max: type.name === "int4" ? Number(top) : top };
    }
    case "numeric": {
      const { coefficient, scale } = high as Decimal;
      return { min: low, max: { coefficient: coefficient + BigInt(width - 1), scale } };
    }
    case "text":
      return { min: low, max: aboveText(high as string, width) };
    default:
      return type.name === "bytea" ? { min: low } : {};
  }
}

function rotated(value: number, bits: number): number {
  return (value << bits) | (value >>> (32 - bits));
}

/** MurmurHash3's 32-bit form, with the seed 0. */
function murmur3(bytes: Uint8Array): number {
  let hash = 0;
  for (let at = 0; at < bytes.length; at += 4) {
    const word = bytes.subarray(at, at + 4).reduce((sum, byte, index) => sum | (byte << (8 * index)), 0);
    hash ^= Math.imul(rotated(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);
    if (at + 4 <= bytes.length) hash = (Math.imul(rotated(hash, 13), 5) + 0xe6546b64) | 0;
  }
  hash ^= bytes.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

function longBytes(value: bigint): Uint8Array {
  const bytes = new Uint8Array(8);
  viewOf(bytes).setBigInt64(0, value, true);
  return bytes;
}

/** At the column's scale, big-endian, in as few bytes as hold it. */
function decimalBytes(value: Decimal | string, type: SqlType): Uint8Array | undefined {
  if (typeof value === "string") return undefined;
  const unscaled = (value.coefficient * 10n ** BigInt(numericShape(type)?.scale ?? 0)) / 10n ** BigInt(value.scale);
  let length = 1;
  while (BigInt.asIntN(8 * length, unscaled) !== unscaled) length++;
  return Uint8Array.from({ length }, (_, at) => Number((unscaled >> BigInt(8 * (length - 1 - at))) & 0xffn));
}

function hashedBytes(value: Datum, type: SqlType): Uint8Array | undefined {
  switch (type.name) {
    case "int4":
    case "int8":
    case "time":
      return longBytes(BigInt(value as number | bigint));
    case "date":
      return longBytes(BigInt((value as number) + UNIX_DAYS_2000));
    case "timestamp":
    case "timestamptz":
      return longBytes((value as bigint) - UNIX_EPOCH);
    case "numeric":
      return decimalBytes(value as Decimal | string, type);
    case "text":
      return encodeUtf8(value as string);
    default:
      return value instanceof Uint8Array ? value : undefined;
  }
}

/** Undefined for a value that has none. */
export function bucketOf(value: Datum, type: SqlType, buckets: number): number | undefined {
  const bytes = hashedBytes(value, type);
  return bytes && (murmur3(bytes) & 0x7fffffff) % buckets;
}
