import { type Arena, kernels, Lane, laneWidth, memory, type Pointer, withArena } from "../../../wasm/index.ts";
import { concatBytes, encodeUtf8 } from "../../types/bytes.ts";
import type { Batch } from "../batch.ts";
import { intersectMasks, invertMask } from "../mask.ts";
import { copyPlain, flatten } from "../reshape.ts";
import { bytesAt } from "../values.ts";
import { isValid, type PlainVector, type Vector } from "../vector.ts";
import { MAGIC, type Shape, TAG_BY_LANE, Tag } from "./layout.ts";

/** Pieces of a frame. Most are views of WASM memory, so each byte is copied out once. */
type Pieces = Uint8Array[];

function u16(value: number): Uint8Array {
  return Uint8Array.of(value, value >> 8);
}

function u32(value: number): Uint8Array {
  return Uint8Array.of(value, value >> 8, value >> 16, value >> 24);
}

function span(address: Pointer, bytes: number): Uint8Array {
  return memory.u8.subarray(address, address + bytes);
}

function bits(mask: Pointer, rows: number): Pieces {
  const whole = span(mask, rows >> 3);
  return rows % 8 === 0 ? [whole] : [whole, Uint8Array.of(memory.u8[mask + (rows >> 3)] & ((1 << (rows % 8)) - 1))];
}

function flatPayload(vector: PlainVector, rows: number, arena: Arena): Pieces {
  const { lane, data, validity } = vector;
  if (lane === Lane.bit) return bits(intersectMasks(validity, data, rows, arena), rows);
  if (lane === Lane.bytes) {
    const length = kernels.bytesLength(data, validity, rows);
    const offsets = arena.allocate((rows + 1) * 4 + length);
    kernels.framePackBytes(data, validity, rows, offsets, offsets + (rows + 1) * 4);
    return [u32(length), span(offsets, (rows + 1) * 4 + length)];
  }
  if (validity === 0) return [span(data, rows * laneWidth(lane))];
  const cleared = copyPlain(vector, rows, arena).data;
  kernels.frameClearNulls(laneWidth(lane), cleared, validity, rows);
  return [span(cleared, rows * laneWidth(lane))];
}

function floatVectorPayload(vector: PlainVector, dimension: number, rows: number): Pieces {
  const floats = new Uint8Array(rows * dimension * 4);
  for (let row = 0; row < rows; row++) if (isValid(vector, row)) floats.set(bytesAt(vector, row), row * dimension * 4);
  return [u32(dimension), floats];
}

function encodeColumn(
  vector: Vector,
  shape: Shape,
  rows: number,
  arena: Arena,
): { tag: number; validity: Pointer; payload: Pieces } {
  if (shape === "null") return { tag: Tag.null, validity: 0, payload: [] };
  if (shape === undefined && vector.form === "dictionary" && vector.dictionary.size * 2 <= rows) {
    const { codes, dictionary } = vector;
    const entries = [u32(dictionary.size), ...flatPayload(dictionary.values, dictionary.size, arena)];
    const payload = [...entries, Uint8Array.of(TAG_BY_LANE[codes.lane]), ...flatPayload(codes, rows, arena)];
    return { tag: Tag.dictionary, validity: codes.validity, payload };
  }
  const flat = flatten(vector, rows, arena);
  const { validity } = flat;
  if (shape !== undefined)
    return { tag: Tag.f32vec, validity, payload: floatVectorPayload(flat, shape.dimension, rows) };
  const tag = TAG_BY_LANE[flat.lane];
  const payload = flatPayload(flat, rows, arena);
  if (flat.scale === 0) return { tag, validity, payload };
  return { tag: Tag.scaled, validity, payload: [u16(flat.scale), Uint8Array.of(tag), ...payload] };
}

/** The frame has a buffer of its own, so it can be transferred. */
export function encodeFrame(names: readonly string[], batch: Batch, shapes: readonly Shape[] = []): Uint8Array {
  const { rows } = batch;
  return withArena((arena) => {
    const head: Pieces = [u32(MAGIC), u32(rows), u16(names.length)];
    const body: Pieces = [];
    names.forEach((name, index) => {
      const { tag, validity, payload } = encodeColumn(batch.column(index), shapes[index], rows, arena);
      const hasNulls = validity !== 0 && kernels.maskCount(validity, rows) < rows;
      const nameBytes = encodeUtf8(name);
      head.push(u16(nameBytes.length), nameBytes, Uint8Array.of(tag, Number(hasNulls)));
      if (hasNulls) body.push(...bits(invertMask(validity, rows, arena), rows));
      body.push(...payload);
    });
    return concatBytes([...head, ...body]);
  });
}
