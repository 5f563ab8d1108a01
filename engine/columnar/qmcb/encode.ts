import { type Arena, kernels, Lane, laneWidth, memory, type Pointer, withArena } from "../../../wasm/index.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import type { Batch } from "../batch.ts";
import { intersectMasks, invertMask } from "../mask.ts";
import { copyPlain, flatten } from "../reshape.ts";
import { bytesAt } from "../values.ts";
import { isValid, type PlainVector, type Vector, validityOf } from "../vector.ts";
import { MAGIC, type Shape, TAG_BY_LANE, Tag } from "./layout.ts";

/** Up to this length, a loop copies bytes in less time than making a view of them takes. */
const LOOPED_BYTES_MAX = 48;

/** Bytes of a frame, noted by where they lie in WASM memory, so that each is copied out once. */
class Pieces {
  /** In pairs: an address and a length, or a number and minus the bytes that it is to take. */
  private readonly pairs: number[] = [];
  length = 0;

  number(value: number, bytes: 1 | 2 | 4): void {
    this.pairs.push(value, -bytes);
    this.length += bytes;
  }

  span(address: Pointer, bytes: number): void {
    this.pairs.push(address, bytes);
    this.length += bytes;
  }

  bits(mask: Pointer, rows: number): void {
    this.span(mask, rows >> 3);
    if (rows % 8 !== 0) this.number(memory.u8[mask + (rows >> 3)] & ((1 << (rows % 8)) - 1), 1);
  }

  copyTo(frame: Uint8Array, start: number): void {
    const { pairs } = this;
    const { u8 } = memory;
    for (let pair = 0, at = start; pair < pairs.length; pair += 2) {
      const source = pairs[pair];
      const bytes = pairs[pair + 1];
      if (bytes < 0) for (let byte = 0; byte < -bytes; byte++) frame[at + byte] = source >> (8 * byte);
      else if (bytes > LOOPED_BYTES_MAX) frame.set(u8.subarray(source, source + bytes), at);
      else for (let byte = 0; byte < bytes; byte++) frame[at + byte] = u8[source + byte];
      at += Math.abs(bytes);
    }
  }
}

function addFlat(body: Pieces, vector: PlainVector, rows: number, arena: Arena): void {
  const { lane, data, validity } = vector;
  if (lane === Lane.bit) {
    body.bits(intersectMasks(validity, data, rows, arena), rows);
  } else if (lane === Lane.bytes) {
    const length = kernels.bytesLength(data, validity, rows);
    const offsets = arena.allocate((rows + 1) * 4 + length);
    kernels.framePackBytes(data, validity, rows, offsets, offsets + (rows + 1) * 4);
    body.number(length, 4);
    body.span(offsets, (rows + 1) * 4 + length);
  } else {
    const cleared = validity === 0 ? data : copyPlain(vector, rows, arena).data;
    if (validity !== 0) kernels.frameClearNulls(laneWidth(lane), cleared, validity, rows);
    body.span(cleared, rows * laneWidth(lane));
  }
}

function addFloatVectors(body: Pieces, vector: PlainVector, dimension: number, rows: number, arena: Arena): void {
  const width = dimension * 4;
  const floats = arena.zeroed(rows * width);
  for (let row = 0; row < rows; row++)
    if (isValid(vector, row)) memory.u8.set(bytesAt(vector, row), floats + row * width);
  body.number(dimension, 4);
  body.span(floats, rows * width);
}

/** Returns the column's tag. `vector` is flat, or a dictionary that is to stay one. */
function addPayload(body: Pieces, vector: Vector, shape: Exclude<Shape, "null">, rows: number, arena: Arena): number {
  if (vector.form === "dictionary") {
    const { codes, dictionary } = vector;
    body.number(dictionary.size, 4);
    addFlat(body, dictionary.values, dictionary.size, arena);
    body.number(TAG_BY_LANE[codes.lane], 1);
    addFlat(body, codes, rows, arena);
    return Tag.dictionary;
  }
  if (shape !== undefined && kernels.vectorsHaveDimension(vector.data, vector.validity, rows, shape.dimension)) {
    addFloatVectors(body, vector, shape.dimension, rows, arena);
    return Tag.f32vec;
  }
  const tag = TAG_BY_LANE[vector.lane];
  if (vector.scale !== 0) {
    body.number(vector.scale, 2);
    body.number(tag, 1);
  }
  addFlat(body, vector, rows, arena);
  return vector.scale === 0 ? tag : Tag.scaled;
}

/** Adds the column's data to `body`, and its tag and whether it has NULLs to `head`. */
function addColumn(head: Pieces, body: Pieces, given: Vector, shape: Shape, rows: number, arena: Arena): void {
  if (shape === "null") {
    head.number(Tag.null, 1);
    head.number(0, 1);
    return;
  }
  const staysCoded = shape === undefined && given.form === "dictionary" && given.dictionary.size * 2 <= rows;
  const vector = staysCoded ? given : flatten(given, rows, arena);
  const validity = validityOf(vector);
  const hasNulls = validity !== 0 && kernels.maskCount(validity, rows) < rows;
  if (hasNulls) body.bits(invertMask(validity, rows, arena), rows);
  head.number(addPayload(body, vector, shape, rows, arena), 1);
  head.number(Number(hasNulls), 1);
}

/** The frame has a buffer of its own, so it can be transferred. */
export function encodeFrame(names: readonly string[], batch: Batch, shapes: readonly Shape[] = []): Uint8Array {
  const { rows } = batch;
  return withArena((arena) => {
    const [head, body] = [new Pieces(), new Pieces()];
    head.number(MAGIC, 4);
    head.number(rows, 4);
    head.number(names.length, 2);
    for (const [index, name] of names.entries()) {
      const nameBytes = encodeUtf8(name);
      head.number(nameBytes.length, 2);
      for (const byte of nameBytes) head.number(byte, 1);
      addColumn(head, body, batch.column(index), shapes[index], rows, arena);
    }
    const frame = new Uint8Array(head.length + body.length);
    head.copyTo(frame, 0);
    body.copyTo(frame, head.length);
    return frame;
  });
}
