// Parsed metadata, from JSON or Avro, and checked access to it: a file may hold anything.
import { SqlError } from "../errors.ts";
import { decodeUtf8 } from "../types/bytes.ts";
import { type JsonBuilder, parseJson } from "../types/json/parser.ts";
import { corrupt } from "./parquet/faults.ts";

/** An integer is a bigint only where a number would not be exact. */
export type Plain = null | boolean | number | bigint | string | Uint8Array | readonly Plain[] | PlainMap;
export interface PlainMap extends ReadonlyMap<Plain, Plain> {}

const PLAIN: JsonBuilder<Plain> = {
  string: (value) => value,
  literal(kind, text) {
    if (kind !== "number") return kind === "null" ? null : text === "true";
    return /^-?\d{16,20}$/.test(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : Number(text);
  },
  array: (elements) => elements,
  object: (members) => new Map(members),
};

/** Unlike `JSON.parse`, it keeps 64-bit integers. */
export function parsePlain(bytes: Uint8Array): Plain {
  try {
    return parseJson(decodeUtf8(bytes), PLAIN);
  } catch (error) {
    throw error instanceof SqlError
      ? corrupt(`it holds invalid JSON (${error.fields.detail ?? error.message})`)
      : error;
  }
}

/** Gives undefined for a value of another kind. */
export type Cast<T> = (value: Plain) => T | undefined;

export const asText: Cast<string> = (value) => (typeof value === "string" ? value : undefined);
export const asBoolean: Cast<boolean> = (value) => (typeof value === "boolean" ? value : undefined);
export const asBinary: Cast<Uint8Array> = (value) => (value instanceof Uint8Array ? value : undefined);
export const asInt: Cast<number> = (value) => (Number.isSafeInteger(value) ? (value as number) : undefined);
export const asCount: Cast<number> = (value) => ((asInt(value) ?? -1) >= 0 ? (value as number) : undefined);
export const asMap: Cast<PlainMap> = (value) => (value instanceof Map ? value : undefined);
export const asMembers: Cast<Members> = (value) => (value instanceof Map ? new Members(value) : undefined);
export const asAny: Cast<Plain> = (value) => value;

export const asLong: Cast<bigint> = (value) => {
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? value : undefined;
  return Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
};

export function asListOf<T>(cast: Cast<T>): Cast<T[]> {
  return (value) => {
    const items = Array.isArray(value) ? value.map((item: Plain) => cast(item)) : undefined;
    return items?.includes(undefined) ? undefined : (items as T[] | undefined);
  };
}

/** Those of an object or record. A missing or malformed one raises XX001, to which the caller adds the file's name. */
export class Members {
  readonly all: PlainMap;

  constructor(all: PlainMap) {
    this.all = all;
  }

  static of(value: Plain): Members {
    const members = asMembers(value);
    if (members === undefined) throw corrupt("it holds another value where an object belongs");
    return members;
  }

  /** Null counts as absent. */
  optional<T>(name: string, cast: Cast<T>): T | undefined {
    const value = this.all.get(name) ?? null;
    if (value === null) return undefined;
    const result = cast(value);
    if (result === undefined) throw corrupt(`its "${name}" is malformed`);
    return result;
  }

  required<T>(name: string, cast: Cast<T>): T {
    const result = this.optional(name, cast);
    if (result === undefined) throw corrupt(`its "${name}" is missing`);
    return result;
  }

  /** Empty if absent. */
  objects(name: string): Members[] {
    return this.optional(name, asListOf(asMembers)) ?? [];
  }

  /** The members of an object that are strings. Empty if it is absent. */
  texts(name: string): Record<string, string> {
    const entries = [...(this.optional(name, asMap) ?? [])];
    return Object.fromEntries(entries.filter(([, value]) => typeof value === "string"));
  }
}
