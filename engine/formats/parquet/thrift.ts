// Checked access to what hyparquet's Thrift reader returns. Field numbers are those of parquet.thrift.
import { deserializeTCompactProtocol } from "hyparquet/src/thrift.js";
import { check, corrupt } from "./faults.ts";

const MALFORMED = "its metadata is malformed";

/** More than any valid run of field headers and a varint has. */
const HIGH_BYTES_MAX = 64;

/** Stops at an endless varint, on which the reader would spend quadratic time. */
class GuardedView extends DataView<ArrayBufferLike> {
  private highBytes = 0;

  override getUint8(offset: number): number {
    const byte = super.getUint8(offset);
    this.highBytes = byte < 0x80 ? 0 : this.highBytes + 1;
    if (this.highBytes > HIGH_BYTES_MAX) throw new RangeError("varint is too long");
    return byte;
  }
}

const FIELD_KEYS = Array.from({ length: 32 }, (_, id) => `field_${id}`);

export function asInteger(value: unknown): number {
  check(typeof value === "bigint" || Number.isInteger(value), MALFORMED);
  return Number(value);
}

export function asBytes(value: unknown): Uint8Array {
  check(value instanceof Uint8Array, MALFORMED);
  return value;
}

export function asStruct(value: unknown): Struct {
  check(typeof value === "object" && value !== null && value.constructor === Object, MALFORMED);
  return new Struct(value as Record<string, unknown>);
}

/** A field of the wrong type, or a required one that is missing, raises XX001. */
export class Struct {
  private readonly fields: Record<string, unknown>;

  constructor(fields: Record<string, unknown>) {
    this.fields = fields;
  }

  has(id: number): boolean {
    return this.fields[FIELD_KEYS[id]] !== undefined;
  }

  /** Which field of a union is set; -1 for one far beyond those known. */
  get choice(): number {
    return FIELD_KEYS.indexOf(Object.keys(this.fields)[0]);
  }

  flag(id: number, absent: boolean): boolean {
    const value = this.fields[FIELD_KEYS[id]] ?? absent;
    check(typeof value === "boolean", MALFORMED);
    return value;
  }

  /** A required count, size or offset. */
  size(id: number): number {
    const value = asInteger(this.fields[FIELD_KEYS[id]]);
    check(value >= 0 && Number.isSafeInteger(value), MALFORMED);
    return value;
  }

  required<T>(id: number, as: (value: unknown) => T): T {
    return as(this.fields[FIELD_KEYS[id]]);
  }

  optional<T>(id: number, as: (value: unknown) => T): T | undefined {
    return this.has(id) ? this.required(id, as) : undefined;
  }

  /** Empty if it is missing. */
  list<T>(id: number, as: (value: unknown) => T): T[] {
    const values = this.fields[FIELD_KEYS[id]] ?? [];
    check(Array.isArray(values), MALFORMED);
    return values.map((value) => as(value));
  }
}

/** The struct that `bytes` starts with, and its length. Undefined if they hold no whole one. */
export function tryReadStruct(bytes: Uint8Array): { struct: Struct; length: number } | undefined {
  const reader = { view: new GuardedView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  try {
    return { struct: new Struct(deserializeTCompactProtocol(reader)), length: reader.offset };
  } catch {
    return undefined;
  }
}

export function readStruct(bytes: Uint8Array): Struct {
  const read = tryReadStruct(bytes);
  if (read === undefined) throw corrupt(MALFORMED);
  return read.struct;
}

/** The headers of an i32 field, a list field and an i64 field, each numbered one more than the field before. */
const NEXT_FIELD = { i32: 0x15, list: 0x19, i64: 0x16 };
const LONG_LIST = 15;

/**
 * The first three fields of a file's metadata, without the row groups that follow and make up nearly all of it.
 * Undefined unless they come first, in order, as every known writer puts them.
 */
export function readSchemaAndRows(bytes: Uint8Array): { elements: Struct[]; rows: number } | undefined {
  let at = 0;
  const varint = (): number => {
    let value = 0;
    for (let unit = 1; at < bytes.length; unit *= 0x80) {
      value += (bytes[at] & 0x7f) * unit;
      if (bytes[at++] < 0x80) break;
    }
    return value;
  };
  if (bytes[at++] !== NEXT_FIELD.i32) return undefined;
  varint();
  if (bytes[at++] !== NEXT_FIELD.list) return undefined;
  const shortLength = bytes[at++] >> 4;
  const elements: Struct[] = [];
  for (let left = shortLength === LONG_LIST ? varint() : shortLength; left > 0; left--) {
    const read = tryReadStruct(bytes.subarray(at));
    if (!read?.length) return undefined;
    elements.push(read.struct);
    at += read.length;
  }
  // The count is zigzag-encoded.
  return bytes[at++] === NEXT_FIELD.i64 ? { elements, rows: varint() / 2 } : undefined;
}
