import { type Arena, memory, type Pointer } from "../../../wasm/index.ts";
import { ARROW_BUFFER_BYTES_MAX } from "../../limits.ts";
import type { ByteRange } from "../../storage/ranges.ts";
import { viewOf } from "../../types/bytes.ts";
import { decompress } from "../compression.ts";
import { check } from "../faults.ts";
import type { ArrayNode } from "./layout.ts";

/** Gives a range of the file, in WASM memory. */
export type Stored = (range: ByteRange) => Uint8Array;

export interface Buffer {
  readonly address: Pointer;
  readonly length: number;
}

const LENGTH_BYTES = 8;

function unpacked(bytes: Uint8Array, codec: ArrayNode["codec"], arena: Arena): Buffer {
  if (codec === undefined || bytes.length === 0) return { address: arena.copyIn(bytes), length: bytes.length };
  check(bytes.length >= LENGTH_BYTES, "a compressed buffer is cut short");
  const [length, packed] = [Number(viewOf(bytes).getBigInt64(0, true)), bytes.subarray(LENGTH_BYTES)];
  if (length === -1) return unpacked(packed, undefined, arena);
  check(length >= 0 && length <= ARROW_BUFFER_BYTES_MAX, `a buffer claims to hold ${length} bytes`);
  const address = arena.allocate(length);
  if (length > 0) decompress(codec, packed.byteOffset, packed.length, address, length, arena);
  return { address, length };
}

/** A copy, in `arena`, of one of an array's buffers. */
export function loadBuffer(node: ArrayNode, index: number, bytesMin: number, stored: Stored, arena: Arena): Buffer {
  const buffer = unpacked(stored(node.buffers[index]), node.codec, arena);
  check(buffer.length >= bytesMin, "a buffer is too short for its array");
  return buffer;
}

export function loadValidity(node: ArrayNode, stored: Stored, arena: Arena): Pointer {
  return node.nulls === 0 ? 0 : loadBuffer(node, 0, node.rows / 8, stored, arena).address;
}

/** As 32-bit integers, whatever their width in the file. */
export function loadOffsets(node: ArrayNode, index: number, count: number, stored: Stored, arena: Arena): Int32Array {
  const isLarge = node.field.kind.startsWith("large");
  const first = loadBuffer(node, index, node.rows === 0 ? 0 : count * (isLarge ? 8 : 4), stored, arena).address / 4;
  const { i32 } = memory;
  for (let at = 0; isLarge && node.rows > 0 && at < count; at++) {
    check(i32[first + at * 2 + 1] === 0, "an offset is out of range");
    i32[first + at] = i32[first + at * 2];
  }
  return i32.subarray(first, first + count);
}
