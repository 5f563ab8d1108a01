// Arrays of values that hold no others. Arrow's types are close to Parquet's, whose conversions serve here too.
import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { Conversion } from "../../../wasm/kernels/parquet.ts";
import { narrow } from "../../columnar/reshape.ts";
import { readValues, vectorOf } from "../../columnar/values.ts";
import { bitAt, flatVector, nullVector, type PlainVector, withValidity } from "../../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { SCALED_SCALE_MAX } from "../../limits.ts";
import { parseValue } from "../../types/registry.ts";
import { TEXT } from "../../types/type.ts";
import type { Datum } from "../../types/value.ts";
import { check } from "../faults.ts";
import { convert } from "../parquet/convert.ts";
import { loadBuffer, loadOffsets, loadValidity, type Stored } from "./buffers.ts";
import type { ArrayNode } from "./layout.ts";
import type { ArrowField } from "./schema.ts";

const INTEGER_LANES: Readonly<Record<number, Lane>> = {
  1: Lane.i8,
  2: Lane.i16,
  4: Lane.i32,
  8: Lane.i64,
  16: Lane.i128,
};
const TIMES = [Conversion.timeMillis, Conversion.timeMillis, Conversion.timeMicros, Conversion.timeNanos];
const STAMPS = [
  Conversion.timestampMillis,
  Conversion.timestampMillis,
  Conversion.timestampMicros,
  Conversion.timestampNanos,
];
const DAY_MILLISECONDS = 86_400_000;
const VIEW_BYTES = 16;
const INLINE_BYTES_MAX = 12;

function outOfRange(): SqlError {
  return new SqlError(SqlState.datetimeFieldOverflow, "a date, time or duration is out of range");
}

function checked(integer: bigint, bits: number): bigint {
  if (BigInt.asIntN(bits, integer) !== integer) throw outOfRange();
  return integer;
}

/** Reads the values that are rare enough to do without a kernel. Undefined for the others. */
function rareReader({ kind, width, unit }: ArrowField): ((address: Pointer) => Datum) | undefined {
  const { view } = memory;
  const [int, long] = [
    (at: Pointer): number => view.getInt32(at, true),
    (at: Pointer): bigint => view.getBigInt64(at, true),
  ];
  if (kind === "duration") {
    return (at) => ({ months: 0, days: 0, microseconds: checked((long(at) * 1_000_000n) / 1000n ** BigInt(unit), 64) });
  }
  if (kind === "interval" && unit === 0) return (at) => ({ months: int(at), days: 0, microseconds: 0n });
  if (kind === "interval" && unit === 1)
    return (at) => ({ months: 0, days: int(at), microseconds: BigInt(int(at + 4) * 1000) });
  if (kind === "interval") return (at) => ({ months: int(at), days: int(at + 4), microseconds: long(at + 8) / 1000n });
  if (kind !== "decimal" || (width <= 16 && unit >= 0 && unit <= SCALED_SCALE_MAX)) return undefined;
  return (at) => {
    const bits = memory.u8.subarray(at, at + width).reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
    return {
      coefficient: BigInt.asIntN(width * 8, bits) * 10n ** BigInt(Math.max(-unit, 0)),
      scale: Math.max(unit, 0),
    };
  };
}

/** Brings the units and widths that Parquet lacks to ones that it has. NULL rows hold zero. */
function physical(
  { kind, width, unit }: ArrowField,
  data: Pointer,
  rows: number,
  arena: Arena,
): [PlainVector, Conversion?] {
  const integers = flatVector(INTEGER_LANES[width], data);
  const narrowed = (values: ArrayLike<number>): PlainVector => {
    const ints = arena.lane(Lane.i32, rows);
    memory.i32.set(values, ints / 4);
    return flatVector(Lane.i32, ints);
  };
  const [ints, longs] = [
    memory.i32.subarray(data / 4, data / 4 + rows),
    memory.i64.subarray(data / 8, data / 8 + rows),
  ];
  switch (kind) {
    case "float":
      return width === 2
        ? [fixedBytes(data, 2, rows, arena), Conversion.half]
        : [flatVector(width === 4 ? Lane.f32 : Lane.f64, data)];
    case "date": {
      const daysOf = (value: bigint): number =>
        Number(checked(BigInt(Math.floor(Number(value) / DAY_MILLISECONDS)), 32));
      return [unit === 0 ? integers : narrowed(Array.from(longs, daysOf)), Conversion.date];
    }
    case "time":
      return [
        unit === 0 ? narrowed(Array.from(ints, (value) => Number(checked(BigInt(value * 1000), 32)))) : integers,
        TIMES[unit],
      ];
    case "timestamp":
      if (unit === 0) longs.set(longs.map((value) => checked(value * 1000n, 64)));
      return [integers, STAMPS[unit]];
    default:
      if (kind === "decimal" || unit === 1) return [integers];
      if (width <= 2)
        return [narrowed(new (width === 1 ? Uint8Array : Uint16Array)(memory.u8.buffer as ArrayBuffer, data, rows))];
      return [integers, width === 4 ? Conversion.unsigned32 : Conversion.unsigned64];
  }
}

function fixedBytes(data: Pointer, width: number, rows: number, arena: Arena): PlainVector {
  const views = arena.lane(Lane.bytes, rows);
  kernels.parquetFixedArrays(data, width, rows, views);
  return flatVector(Lane.bytes, views);
}

function viewedBytes(node: ArrayNode, validity: Pointer, stored: Stored, arena: Arena): PlainVector {
  const { rows } = node;
  const sources = loadBuffer(node, 1, rows * VIEW_BYTES, stored, arena).address;
  const buffers = node.buffers.slice(2).map((_, index) => loadBuffer(node, index + 2, 0, stored, arena));
  const [views, { i32 }] = [arena.zeroed(rows * 8), memory];
  for (let row = 0; row < rows; row++) {
    if (validity !== 0 && !bitAt(validity, row)) continue;
    const source = sources / 4 + row * 4;
    const [length, buffer, offset] = [i32[source], buffers[i32[source + 2]], i32[source + 3]];
    const isInline = length <= INLINE_BYTES_MAX;
    check(
      isInline ? length >= 0 : offset >= 0 && offset + length <= buffer?.length,
      "a string lies outside its buffer",
    );
    i32[views / 4 + row * 2] = isInline ? source * 4 + 4 : buffer.address + offset;
    i32[views / 4 + row * 2 + 1] = length;
  }
  return flatVector(Lane.bytes, views);
}

function loadBytes(node: ArrayNode, validity: Pointer, stored: Stored, arena: Arena): PlainVector {
  const { rows, field } = node;
  if (field.kind.endsWith("View")) return viewedBytes(node, validity, stored, arena);
  if (field.kind === "fixedBinary") {
    return fixedBytes(loadBuffer(node, 1, rows * field.width, stored, arena).address, field.width, rows, arena);
  }
  const offsets = loadOffsets(node, 1, rows + 1, stored, arena).byteOffset;
  const [{ address, length }, views] = [loadBuffer(node, 2, 0, stored, arena), arena.lane(Lane.bytes, rows)];
  check(kernels.frameUnpackBytes(offsets, rows, address, length, views) === 1, "a string lies outside its buffer");
  if (validity !== 0) kernels.frameClearNulls(8, views, validity, rows);
  return flatVector(Lane.bytes, views);
}

function decodeBytes(node: ArrayNode, validity: Pointer, stored: Stored, arena: Arena): PlainVector {
  const { rows, field } = node;
  const isJson = field.type.name === "json";
  const bytes = convert(
    loadBytes(node, validity, stored, arena),
    rows,
    { type: isJson ? TEXT : field.type },
    arena,
    arena,
  );
  const vector = withValidity(bytes, validity);
  if (isJson)
    for (const text of readValues(vector, TEXT, rows))
      if (text !== null) parseValue(text as string, field.type, DEFAULT_ENVIRONMENT);
  return vector;
}

/** All that the result points to is in `arena`. */
export function decodeFlat(node: ArrayNode, stored: Stored, arena: Arena): PlainVector {
  const { rows, field } = node;
  const { kind, width, type } = field;
  if (kind === "null") return nullVector(Lane.bytes, arena);
  const validity = loadValidity(node, stored, arena);
  if (/binary|utf8/i.test(kind)) return decodeBytes(node, validity, stored, arena);
  const data = loadBuffer(node, 1, kind === "bool" ? rows / 8 : rows * width, stored, arena).address;
  if (kind === "bool") return flatVector(Lane.bit, data, validity);
  const read = rareReader(field);
  if (read !== undefined) {
    const valueAt = (_: unknown, row: number): Datum | null =>
      validity === 0 || bitAt(validity, row) ? read(data + row * width) : null;
    return vectorOf(Array.from({ length: rows }, valueAt), type, arena);
  }
  if (validity !== 0) kernels.frameClearNulls(width, data, validity, rows);
  const [values, conversion] = physical(field, data, rows, arena);
  const converted = convert(
    values,
    rows,
    { type, conversion, scale: kind === "decimal" ? field.unit : 0 },
    arena,
    arena,
  );
  return narrow(withValidity(converted, validity), rows, arena);
}
