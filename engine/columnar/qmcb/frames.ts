// Whole-frame helpers: joining, cutting, merging, and reading single values.
import { Arena, Lane, withArena } from "../../../wasm/index.ts";
import type { Environment } from "../../environment.ts";
import { formatValue } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import type { Batch } from "../batch.ts";
import { BatchBuilder } from "../builder.ts";
import { mergeSorted } from "../merge.ts";
import type { SortColumn } from "../order.ts";
import { valueReader } from "../values.ts";
import { type DecodedFrame, decodeFrame } from "./decode.ts";
import { encodeFrame } from "./encode.ts";

/** Joins one or more frames of the same columns. The result lives in `arena`. */
export function concatDecoded(frames: readonly DecodedFrame[], arena: Arena): DecodedFrame {
  const { names } = frames[0];
  const builder = new BatchBuilder(
    names.map(() => Lane.bytes),
    arena,
  );
  withArena((scratch) => {
    for (const { batch } of frames) {
      builder.append(batch, scratch);
      scratch.reset();
    }
  });
  const shapes = names.map(
    (_, index) => (frames.find(({ shapes }) => shapes[index] !== "null") ?? frames[0]).shapes[index],
  );
  return { names, shapes, batch: builder.batch };
}

export function concatFrames(frames: readonly Uint8Array[]): Uint8Array {
  return withArena((arena) => {
    const { names, batch, shapes } = concatDecoded(
      frames.map((frame) => decodeFrame(frame, arena)),
      arena,
    );
    return encodeFrame(names, batch, shapes);
  });
}

/** Up to `rows` rows from `start`. */
export function sliceFrame(frame: Uint8Array, start: number, rows: number): Uint8Array {
  return withArena((arena) => {
    const { names, batch, shapes } = decodeFrame(frame, arena);
    const first = Math.min(start, batch.rows);
    return encodeFrame(names, batch.slice(first, Math.min(rows, batch.rows - first), arena), shapes);
  });
}

/** The batches of a stream of frames, each valid until the next is asked for. */
export async function* decodeFrames(
  frames: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  arena: Arena,
): AsyncGenerator<Batch> {
  const scratch = arena.child();
  for await (const frame of frames) {
    scratch.reset();
    yield decodeFrame(frame, scratch).batch;
  }
  scratch.release();
}

/** The k-way merge of streams of sorted frames. */
export async function* mergeFrames(
  streams: readonly (AsyncIterable<Uint8Array> | Iterable<Uint8Array>)[],
  names: readonly string[],
  order: readonly SortColumn[],
): AsyncGenerator<Uint8Array> {
  const arena = new Arena();
  try {
    const inputs = streams.map((frames) => decodeFrames(frames, arena));
    for await (const batch of mergeSorted(inputs, order, arena)) yield encodeFrame(names, batch);
  } finally {
    arena.release();
  }
}

export function frameValue(frame: Uint8Array, column: number, row: number, type: SqlType): Value {
  return withArena((arena) => valueReader(decodeFrame(frame, arena).batch.column(column), type)(row));
}

type JsonCell = null | boolean | number | string;

/** Booleans, and numbers that JSON holds exactly, stay as they are; the rest take Postgres's text form. */
function jsonCell(value: Value, type: SqlType, environment: Environment): JsonCell {
  if (value === null || typeof value === "boolean") return value;
  const text = formatValue(value, type, environment);
  const number = Number(text);
  if (type.name === "float4" || type.name === "float8") return Number.isFinite(number) ? number : text;
  return ["int2", "int4", "int8"].includes(type.name) && Number.isSafeInteger(number) ? number : text;
}

/** An object for each row, ready for `JSON.stringify`. */
export function frameJsonRows(
  frame: Uint8Array,
  types: readonly SqlType[],
  environment: Environment,
): Record<string, JsonCell>[] {
  return withArena((arena) => {
    const { names, batch } = decodeFrame(frame, arena);
    const readers = types.map((type, index) => valueReader(batch.column(index), type));
    return Array.from({ length: batch.rows }, (_, row) =>
      Object.fromEntries(names.map((name, index) => [name, jsonCell(readers[index](row), types[index], environment)])),
    );
  });
}
