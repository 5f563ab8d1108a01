// The Arrow type that each SQL type is written as, and its buffers. What Arrow has no type for is written as text.
import { type Arena, kernels, Lane, laneWidth, memory, type Pointer } from "../../../../wasm/index.ts";
import { copyPlain, flattenAs } from "../../../columnar/reshape.ts";
import { readValues, vectorOf } from "../../../columnar/values.ts";
import type { PlainVector } from "../../../columnar/vector.ts";
import type { Environment } from "../../../environment.ts";
import { SqlError, SqlState } from "../../../errors.ts";
import { SCALED_SCALE_MAX } from "../../../limits.ts";
import { UNIX_DAYS_2000 } from "../../../types/datetime/calendar.ts";
import { isFiniteDate, isFiniteTimestamp, UNIX_EPOCH } from "../../../types/datetime/timestamp.ts";
import { definitionOf, formatValue, spellType } from "../../../types/registry.ts";
import { FLOAT4, numericShape, type SqlType, TEXT } from "../../../types/type.ts";
import type { Interval, Numeric, SqlArray } from "../../../types/value.ts";
import { KINDS, type Kind } from "../schema.ts";
import { type TableSpec, table } from "./flatbuffer.ts";

/** The arrays of a record batch, depth first. The buffers are WASM memory. */
export interface Body {
  readonly nodes: [rows: number, nulls: number][];
  readonly buffers: Uint8Array[];
  readonly arena: Arena;
  readonly environment: Environment;
}

interface Encoding {
  readonly kind: Kind;
  readonly details?: TableSpec;
  readonly extension?: string;
  readonly element?: SqlType;
  /** Adds what follows the validity. */
  add(vector: PlainVector, rows: number, body: Body): void;
}

const MICROSECOND_UNIT = 2;
const MONTH_DAY_NANOSECOND_UNIT = 2;

function span(address: Pointer, bytes: number): Uint8Array {
  return memory.u8.subarray(address, address + Math.ceil(bytes));
}

function unfit(what: string, type: SqlType): SqlError {
  return new SqlError(
    SqlState.featureNotSupported,
    `an Arrow file cannot hold ${what} in a column of type ${spellType(type)}`,
    {
      hint: "Cast the column to text.",
    },
  );
}

/** `adjust` may change the values, which are a copy, and zero in NULL rows. */
function fixed(lane: Lane, adjust?: (data: Pointer, rows: number) => void): Encoding["add"] {
  return (vector, rows, { buffers, arena }) => {
    const { data, validity } = copyPlain(flattenAs(vector, lane, rows, arena), rows, arena);
    if (validity !== 0 && lane !== Lane.bit) kernels.frameClearNulls(laneWidth(lane), data, validity, rows);
    adjust?.(data, rows);
    buffers.push(span(data, rows * laneWidth(lane)));
  };
}

/** Sixteen bytes a row, for the values that have no kernel. */
function wide<Held>(type: SqlType, write: (value: Held, at: Pointer) => void): Encoding["add"] {
  return (vector, rows, { buffers, arena }) => {
    const data = arena.zeroed(rows * 16);
    for (const [row, value] of readValues(vector, type, rows).entries())
      if (value !== null) write(value as Held, data + row * 16);
    buffers.push(span(data, rows * 16));
  };
}

const addBytes: Encoding["add"] = ({ data, validity }, rows, { buffers, arena }) => {
  const length = kernels.bytesLength(data, validity, rows);
  const [offsets, contents] = [arena.lane(Lane.i32, rows + 1), arena.allocate(length)];
  kernels.framePackBytes(data, validity, rows, offsets, contents);
  buffers.push(span(offsets, (rows + 1) * 4), span(contents, length));
};

function spelled(type: SqlType): Encoding["add"] {
  return (vector, rows, body) => {
    const texts = readValues(vector, type, rows).map((value) =>
      value === null ? null : formatValue(value, type, body.environment),
    );
    addBytes(vectorOf(texts, TEXT, body.arena), rows, body);
  };
}

function listed(type: SqlType, element: SqlType): Encoding["add"] {
  return (vector, rows, body) => {
    const arrays = readValues(vector, type, rows) as (SqlArray | null)[];
    const offsets = body.arena.zeroed((rows + 1) * 4) / 4;
    for (const [row, array] of arrays.entries()) {
      if (array !== null && array.dimensions.length > 1) throw unfit("an array of several dimensions", type);
      memory.i32[offsets + row + 1] = memory.i32[offsets + row] + (array?.elements.length ?? 0);
    }
    body.buffers.push(span(offsets * 4, (rows + 1) * 4));
    const elements = arrays.flatMap((array) => array?.elements ?? []);
    addArray(vectorOf(elements, element, body.arena), elements.length, element, body);
  };
}

/** The infinities are spelled as DuckDB spells them: the greatest integer, and its negation. */
function daysSince1970(data: Pointer, rows: number): void {
  const days = memory.i32.subarray(data / 4, data / 4 + rows);
  days.set(days.map((day) => (isFiniteDate(day) ? day + UNIX_DAYS_2000 : day + Number(day < 0))));
}

function microsecondsSince1970(type: SqlType): (data: Pointer, rows: number) => void {
  return (data, rows) => {
    const stamps = memory.i64.subarray(data / 8, data / 8 + rows);
    for (let row = 0; row < rows; row++) {
      const stamp = stamps[row];
      const moved = isFiniteTimestamp(stamp) ? stamp - UNIX_EPOCH : stamp + BigInt(stamp < 0n);
      stamps[row] = moved;
      if (stamps[row] !== moved) throw unfit("so late a time", type);
    }
  };
}

function decimal(type: SqlType): Encoding {
  const { precision, scale } = numericShape(type) ?? { precision: Infinity, scale: 0 };
  if (precision > SCALED_SCALE_MAX || scale < 0 || scale > precision) return { kind: "utf8", add: spelled(type) };
  const byValue = wide<Numeric>(type, (value, at) => {
    if (typeof value === "string") throw unfit(value, type);
    const coefficient = value.coefficient * 10n ** BigInt(scale - value.scale);
    memory.i64.set([coefficient, coefficient >> 64n], at / 8);
  });
  const add: Encoding["add"] = (vector, rows, body) =>
    (vector.lane !== Lane.bytes && vector.scale === scale ? fixed(Lane.i128) : byValue)(vector, rows, body);
  return { kind: "decimal", details: table(precision, scale, 128), add };
}

function interval(type: SqlType): Encoding {
  const add = wide<Interval>(type, ({ months, days, microseconds }, at) => {
    memory.i32.set([months, days], at / 4);
    memory.i64[at / 8 + 1] = microseconds * 1000n;
    if (memory.i64[at / 8 + 1] !== microseconds * 1000n) throw unfit("so long a time", type);
  });
  return { kind: "interval", details: table(MONTH_DAY_NANOSECOND_UNIT), add };
}

function embedding(type: SqlType, dimension: number): Encoding {
  const add: Encoding["add"] = (vector, rows, { nodes, buffers, arena }) => {
    const floats = arena.zeroed(rows * dimension * 4);
    for (const [row, value] of readValues(vector, type, rows).entries()) {
      if (value !== null) memory.u8.set(value as Uint8Array, floats + row * dimension * 4);
    }
    nodes.push([rows * dimension, 0]);
    buffers.push(span(0, 0), span(floats, rows * dimension * 4));
  };
  return { kind: "fixedList", details: table(dimension), element: FLOAT4, add };
}

function encodingOf(type: SqlType): Encoding {
  const { lane } = definitionOf(type);
  switch (type.name) {
    case "bool":
      return { kind: "bool", add: fixed(lane) };
    case "int2":
    case "int4":
    case "int8":
    case "oid":
      return { kind: "int", details: table(laneWidth(lane) * 8, 1), add: fixed(lane) };
    case "float4":
    case "float8":
      return { kind: "float", details: table(laneWidth(lane) / 4), add: fixed(lane) };
    case "numeric":
      return decimal(type);
    case "date":
      return { kind: "date", details: table(0), add: fixed(lane, daysSince1970) };
    case "time":
      return { kind: "time", details: table(MICROSECOND_UNIT, 64), add: fixed(lane) };
    case "timestamp":
    case "timestamptz": {
      const details = table(MICROSECOND_UNIT, type.name === "timestamptz" ? "UTC" : undefined);
      return { kind: "timestamp", details, add: fixed(lane, microsecondsSince1970(type)) };
    }
    case "interval":
      return interval(type);
    case "uuid": {
      const add = wide<Uint8Array>(type, (bytes, at) => memory.u8.set(bytes, at));
      return { kind: "fixedBinary", details: table(16), extension: "arrow.uuid", add };
    }
    case "bytea":
      return { kind: "binary", add: addBytes };
    case "text":
    case "varchar":
      return { kind: "utf8", add: addBytes };
    case "json":
    case "jsonb":
      return { kind: "utf8", extension: "arrow.json", add: addBytes };
    case "array":
      return { kind: "list", element: type.element, add: listed(type, type.element) };
    case "vector":
      return type.modifier === undefined ? { kind: "utf8", add: spelled(type) } : embedding(type, type.modifier);
    default:
      return { kind: "utf8", add: spelled(type) };
  }
}

export function fieldSpec(name: string, type: SqlType): TableSpec {
  const { kind, details = table(), extension, element } = encodingOf(type);
  const notes =
    extension === undefined ? [] : [table("ARROW:extension:name", extension), table("ARROW:extension:metadata", "")];
  return table(name, 1, KINDS.indexOf(kind), details, undefined, element ? [fieldSpec("item", element)] : [], notes);
}

export function addArray(vector: PlainVector, rows: number, type: SqlType, body: Body): void {
  const nulls = vector.validity === 0 ? 0 : rows - kernels.maskCount(vector.validity, rows);
  body.nodes.push([rows, nulls]);
  body.buffers.push(span(vector.validity, nulls === 0 ? 0 : rows / 8));
  encodingOf(type).add(vector, rows, body);
}
