// Between vectors and single values. This costs an object a row, so hot paths use kernels instead.
import { type Arena, Lane, memory, type Pointer } from "../../wasm/index.ts";
import { SCALED_SCALE_MAX, VALUE_BYTES_MAX } from "../limits.ts";
import { decodeUtf8, encodeUtf8 } from "../types/bytes.ts";
import { definitionOf } from "../types/registry.ts";
import { utf8Length } from "../types/string/characters.ts";
import type { SqlType } from "../types/type.ts";
import type { Datum, Decimal, Numeric, Value } from "../types/value.ts";
import { filledMask } from "./mask.ts";
import { narrow } from "./reshape.ts";
import { asConstant, bitAt, type Dictionary, flatVector, type PlainVector, type Vector, validityOf } from "./vector.ts";

export type Reader<T> = (row: number) => T;

/** A view of one value of a flat bytes vector. It is WASM memory: copy what is kept. */
export function bytesAt(vector: PlainVector, row: number): Uint8Array {
  const address = memory.view.getUint32(vector.data + row * 8, true);
  return memory.u8.subarray(address, address + memory.view.getUint32(vector.data + row * 8 + 4, true));
}

/** Exact up to 2^53. */
export function numberReader({ lane, data }: PlainVector): Reader<number> {
  const { view } = memory;
  switch (lane) {
    case Lane.i8:
      return (row) => view.getInt8(data + row);
    case Lane.i16:
      return (row) => view.getInt16(data + row * 2, true);
    case Lane.i32:
      return (row) => view.getInt32(data + row * 4, true);
    case Lane.f32:
      return (row) => view.getFloat32(data + row * 4, true);
    case Lane.f64:
      return (row) => view.getFloat64(data + row * 8, true);
    default: {
      const width = lane === Lane.i64 ? 8 : 16;
      return (row) => view.getInt32(data + row * width + 4, true) * 2 ** 32 + view.getUint32(data + row * width, true);
    }
  }
}

export function bigintReader(vector: PlainVector): Reader<bigint> {
  const { view } = memory;
  const { lane, data } = vector;
  if (lane === Lane.i64) return (row) => view.getBigInt64(data + row * 8, true);
  if (lane === Lane.i128) {
    return (row) => (view.getBigInt64(data + row * 16 + 8, true) << 64n) | view.getBigUint64(data + row * 16, true);
  }
  const read = numberReader(vector);
  return (row) => BigInt(read(row));
}

/** Types of the i64 lane are bigints in TypeScript, but for oid and its like, which only need the lane to be unsigned. */
function isBigint(type: SqlType): boolean {
  const { lane, length } = definitionOf(type);
  return lane === Lane.i64 && length !== 4;
}

/** A join repeats a value by repeating its view, so such a run is decoded once. */
function onceForRepeats({ data }: PlainVector, decode: Reader<Datum>): Reader<Datum> {
  const { view } = memory;
  let [lastAddress, lastLength] = [-1, -1];
  let value: Datum;
  return (row) => {
    const address = view.getInt32(data + row * 8, true);
    const length = view.getInt32(data + row * 8 + 4, true);
    if (address !== lastAddress || length !== lastLength) value = decode(row);
    lastAddress = address;
    lastLength = length;
    return value;
  };
}

function datumReader(vector: PlainVector, type: SqlType): Reader<Datum> {
  if (vector.lane === Lane.bit) return (row) => bitAt(vector.data, row);
  const { stored } = definitionOf(type);
  if (stored !== undefined && vector.lane === Lane.bytes) {
    return onceForRepeats(vector, (row) => stored.decode(bytesAt(vector, row), type));
  }
  if (type.name !== "numeric") return isBigint(type) ? bigintReader(vector) : numberReader(vector);
  const read = bigintReader(vector);
  return (row) => ({ coefficient: read(row), scale: vector.scale });
}

/** A dictionary's strings, as far as they have been asked for. A larger one would keep too many. */
const decodedEntries = new WeakMap<Dictionary, Datum[]>();
const DECODED_ENTRIES_MAX = 4096;

function entryReader(dictionary: Dictionary, type: SqlType): Reader<Datum> {
  const read = datumReader(dictionary.values, type);
  if (dictionary.size > DECODED_ENTRIES_MAX || definitionOf(type).stored?.decode !== decodeUtf8) return read;
  const entries = decodedEntries.get(dictionary) ?? new Array<Datum>(dictionary.size);
  decodedEntries.set(dictionary, entries);
  return (code) => {
    entries[code] ??= read(code);
    return entries[code];
  };
}

export function valueReader(vector: Vector, type: SqlType): Reader<Value> {
  const validity = validityOf(vector);
  if (vector.form === "constant") {
    const value = validity === 0 ? datumReader(vector, type)(0) : null;
    return () => value;
  }
  let read: Reader<Datum>;
  if (vector.form === "dictionary") {
    const code = numberReader(vector.codes);
    const entry = entryReader(vector.dictionary, type);
    read = (row) => entry(code(row));
  } else {
    read = datumReader(vector, type);
  }
  return validity === 0 ? read : (row) => (bitAt(validity, row) ? read(row) : null);
}

export function readValues(vector: Vector, type: SqlType, rows: number): Value[] {
  const read = valueReader(vector, type);
  return Array.from({ length: rows }, (_, row) => read(row));
}

function maskOf<T>(values: readonly T[], test: (value: T) => boolean, arena: Arena): Pointer {
  const mask = filledMask(false, values.length, arena);
  for (let row = 0; row < values.length; row++) if (test(values[row])) memory.u8[mask + (row >> 3)] |= 1 << (row & 7);
  return mask;
}

function validityFor(values: readonly unknown[], arena: Arena): Pointer {
  return values.includes(null) ? maskOf(values, (value) => value !== null, arena) : 0;
}

export function bytesVector(values: readonly (Uint8Array | null)[], arena: Arena): PlainVector {
  const data = arena.lane(Lane.bytes, values.length);
  let at = arena.allocate(values.reduce((sum, value) => sum + (value?.length ?? 0), 0));
  values.forEach((value, row) => {
    const length = value?.length ?? 0;
    if (value !== null) memory.u8.set(value, at);
    memory.i32[data / 4 + row * 2] = at;
    memory.i32[data / 4 + row * 2 + 1] = length;
    at += length;
  });
  return flatVector(Lane.bytes, data, validityFor(values, arena));
}

function fitsOneString(texts: readonly Value[]): texts is readonly (string | null)[] {
  return texts.reduce<number>((sum, text) => sum + ((text as string | null)?.length ?? 0), 0) <= VALUE_BYTES_MAX;
}

/** Encodes all the values at once: doing so for each would cost more than most functions on text do. */
function textVector(values: readonly (string | null)[], arena: Arena): PlainVector {
  const data = arena.lane(Lane.bytes, values.length);
  const joined = values.join("");
  const contents = encodeUtf8(joined);
  const isAscii = contents.length === joined.length;
  let at = arena.copyIn(contents);
  values.forEach((value, row) => {
    const length = isAscii ? (value?.length ?? 0) : utf8Length(value ?? "");
    memory.i32[data / 4 + row * 2] = at;
    memory.i32[data / 4 + row * 2 + 1] = length;
    at += length;
  });
  return flatVector(Lane.bytes, data, validityFor(values, arena));
}

const SCALED_LIMIT = 10n ** 38n;

/** Undefined unless the values are finite, of one scale and at most 38 digits. */
function scaledVector(values: readonly (Numeric | null)[], arena: Arena): PlainVector | undefined {
  const first = values.find((value) => value !== null);
  const scale = typeof first === "object" ? first.scale : 0;
  const fits = (value: Numeric | null): value is Decimal | null =>
    value === null ||
    (typeof value === "object" &&
      value.scale === scale &&
      value.coefficient < SCALED_LIMIT &&
      value.coefficient > -SCALED_LIMIT);
  if (scale > SCALED_SCALE_MAX || !values.every(fits)) return undefined;
  const data = arena.lane(Lane.i128, values.length);
  values.forEach((value, row) => {
    const coefficient = value?.coefficient ?? 0n;
    memory.i64[data / 8 + row * 2] = coefficient;
    memory.i64[data / 8 + row * 2 + 1] = coefficient >> 64n;
  });
  return narrow({ ...flatVector(Lane.i128, data, validityFor(values, arena)), scale }, values.length, arena);
}

function numberArray(lane: Lane): Int16Array | Int32Array | Float32Array | Float64Array {
  if (lane === Lane.i16) return memory.i16;
  if (lane === Lane.i32) return memory.i32;
  return lane === Lane.f32 ? memory.f32 : memory.f64;
}

export function vectorOf(values: readonly Value[], type: SqlType, arena: Arena): PlainVector {
  const scaled = type.name === "numeric" && scaledVector(values as readonly (Numeric | null)[], arena);
  if (scaled) return scaled;
  const { lane, stored } = definitionOf(type);
  if (stored?.encode === encodeUtf8 && fitsOneString(values)) return textVector(values, arena);
  if (stored !== undefined) {
    const encoded = values.map((value) => (value === null ? null : stored.encode(value, type)));
    return bytesVector(encoded, arena);
  }
  const validity = validityFor(values, arena);
  if (lane === Lane.bit) return flatVector(lane, maskOf(values, Boolean, arena), validity);
  const data = arena.lane(lane, values.length);
  if (lane === Lane.i64 && !isBigint(type)) {
    const { i32 } = memory;
    i32.fill(0, data / 4, data / 4 + 2 * values.length);
    for (let row = 0; row < values.length; row++) i32[data / 4 + 2 * row] = values[row] as number;
  } else if (lane === Lane.i64) {
    for (let row = 0; row < values.length; row++) memory.i64[data / 8 + row] = BigInt((values[row] as bigint) ?? 0);
  } else {
    const array = numberArray(lane);
    array.set(values as readonly number[], data / array.BYTES_PER_ELEMENT);
  }
  return narrow(flatVector(lane, data, validity), values.length, arena);
}

export function constantOf(value: Value, type: SqlType, arena: Arena): PlainVector {
  return asConstant(vectorOf([value], type, arena));
}
