// The compressive encodings of file versions 2.1 and later.
import { type Arena, kernels, memory } from "../../../wasm/index.ts";
import { notSupported } from "../../errors.ts";
import { viewOf } from "../../types/bytes.ts";
import { decompress } from "../compression.ts";
import { check } from "../faults.ts";
import type { Message } from "./protobuf.ts";
import { blank, fixedLists, flat, room, VARIABLE, type Values } from "./values.ts";

export const Encoding = {
  flat: 1,
  variable: 2,
  outOfLinePacking: 4,
  inlinePacking: 5,
  fsst: 6,
  runs: 8,
  split: 9,
  general: 10,
  fixedList: 11,
} as const;

const BLOCK_VALUES = 1024;
const SYMBOLS_HEADER_BYTES = 8;
const CUT_SHORT = "a buffer is too short for its values";
/** Encodings wrap each other only a few deep. */
const DEPTH_MAX = 16;

export function unknownEncoding({ choice }: Message): Error {
  return notSupported(
    choice === 12 || choice === 13 ? "Lance's packed struct encoding" : `Lance's encoding number ${choice}`,
  );
}

/** Little-endian, and exact up to 2^53. */
export function integerAt(bytes: Uint8Array, at: number, width: number): number {
  check(at + width <= bytes.length, CUT_SHORT);
  let value = 0;
  for (let byte = width - 1; byte >= 0; byte--) value = value * 256 + bytes[at + byte];
  return value;
}

/** `bytes` is in WASM memory, and starts with the length of the result. */
export function inflated(bytes: Uint8Array, scheme: string, arena: Arena): Uint8Array {
  if (scheme !== "lz4" && scheme !== "zstd") throw notSupported(`Lance's compression "${scheme}"`);
  if (bytes.length === 0) return bytes;
  const prefix = scheme === "lz4" ? 4 : 8;
  const length = integerAt(bytes, 0, prefix);
  const output = room(length, arena);
  decompress(
    scheme === "lz4" ? "lz4_raw" : "zstd",
    bytes.byteOffset + prefix,
    bytes.length - prefix,
    output,
    length,
    arena,
  );
  return memory.u8.subarray(output, output + length);
}

export function schemeOf(general: Message): string {
  return ["none", "lz4", "zstd"][general.message(1).size(1)] ?? "unknown";
}

/** Undoes FSST, in place. */
export function expandSymbols(values: Values, table: Uint8Array, arena: Arena): Values {
  check(values.bits === VARIABLE && table.length >= SYMBOLS_HEADER_BYTES + 9 * table[0], "a symbol table is malformed");
  const isUsed = (viewOf(table).getUint8(3) & 1) === 1;
  if (!isUsed) return values;
  const heap = room(8 * kernels.bytesLength(values.data, 0, values.count), arena);
  const used = kernels.lanceExpandSymbols(
    arena.copyIn(table) + SYMBOLS_HEADER_BYTES,
    table[0],
    values.data,
    values.count,
    heap,
  );
  check(used >= 0, "a string holds an unknown symbol");
  return values;
}

function flatBits(encoding: Message): number {
  if (encoding.choice !== Encoding.flat) throw unknownEncoding(encoding);
  return encoding.message(Encoding.flat).size(1);
}

function wordBytes(bits: number): number {
  check([8, 16, 32, 64].includes(bits), `integers of ${bits} bits are not valid`);
  return bits / 8;
}

/** Without `fixedWidth`, each block starts with its own. With it, a short last block may be left unpacked. */
function unpacked(
  bytes: Uint8Array,
  bits: number,
  fixedWidth: number | undefined,
  count: number,
  arena: Arena,
): Values {
  const word = wordBytes(bits);
  const { data } = blank(bits, count + BLOCK_VALUES, arena);
  for (let done = 0, at = 0; done < count; done += BLOCK_VALUES) {
    const [left, to] = [count - done, data + done * word];
    if (fixedWidth !== undefined && left < BLOCK_VALUES && bytes.length - at === left * word) {
      memory.u8.set(bytes.subarray(at), to);
      break;
    }
    const width = fixedWidth ?? integerAt(bytes, at, word);
    const start = fixedWidth === undefined ? at + word : at;
    at = start + (width * BLOCK_VALUES) / 8;
    check(width <= bits && at <= bytes.length, CUT_SHORT);
    kernels.lanceUnpack(bits, width, bytes.byteOffset + start, to);
  }
  return { count, bits, data, validity: 0 };
}

/** In a chunk, offsets count from the buffer's start. A block has a header, which says where the contents start. */
function variable(bytes: Uint8Array, details: Message, count: number, isBlock: boolean, arena: Arena): Values {
  const width = wordBytes(flatBits(details.message(1)));
  const offsets = flat(bytes.subarray(isBlock ? 2 * width : 0), width * 8, count + 1);
  const contents = bytes.subarray(isBlock ? integerAt(bytes, width, width) : 0);
  const result = blank(VARIABLE, count, arena);
  const isInside = kernels.lanceSlice(offsets.data, width, count, contents.byteOffset, contents.length, result.data);
  check(isInside === 1, "a string lies outside its buffer");
  return result;
}

/** A block has both buffers in one, after the length of the first. */
function runs(buffers: readonly Uint8Array[], details: Message, count: number, arena: Arena): Values {
  const cut = buffers.length === 1 ? 8 + integerAt(buffers[0], 0, 8) : undefined;
  const [stored, lengths] = cut === undefined ? buffers : [buffers[0].subarray(8, cut), buffers[0].subarray(cut)];
  const [bits, lengthWidth] = [flatBits(details.message(1)), wordBytes(flatBits(details.message(2)))];
  const runCount = Math.floor(lengths.length / lengthWidth);
  const [{ data }, result] = [flat(stored, bits, runCount), blank(bits, count, arena)];
  const isWhole =
    bits >= 8 &&
    kernels.lanceExpandRuns(data, bits / 8, lengths.byteOffset, lengthWidth, runCount, count, result.data) === 1;
  check(isWhole, "its runs end early");
  return result;
}

/** The buffers, in WASM memory, are those of a mini-block's values, or one block: a dictionary or levels. */
export function decodeValues(
  encoding: Message,
  buffers: readonly Uint8Array[],
  count: number,
  isBlock: boolean,
  arena: Arena,
  depth = 0,
): Values {
  check(buffers.length > 0 && depth < DEPTH_MAX, "an encoding is malformed");
  const [details, [first, ...others]] = [encoding.message(encoding.choice), buffers];
  const inner = (field: number, from: readonly Uint8Array[], items = count): Values =>
    decodeValues(details.message(field), from, items, isBlock, arena, depth + 1);
  switch (encoding.choice) {
    case Encoding.flat:
      return flat(first, details.size(1), count);
    case Encoding.variable:
      return variable(first, details, count, isBlock, arena);
    case Encoding.outOfLinePacking:
      return unpacked(first, details.size(1), flatBits(details.message(3)), count, arena);
    case Encoding.inlinePacking:
      return unpacked(first, details.size(1), undefined, count, arena);
    case Encoding.fsst:
      return expandSymbols(inner(2, buffers), details.bytes(1), arena);
    case Encoding.runs:
      return runs(buffers, details, count, arena);
    case Encoding.split: {
      const { bits, data } = inner(1, buffers);
      const result = blank(bits, count, arena);
      kernels.parquetUnsplit(data, wordBytes(bits), count, result.data);
      return result;
    }
    case Encoding.general:
      return inner(3, [inflated(first, schemeOf(details), arena), ...others]);
    case Encoding.fixedList: {
      const size = details.size(1);
      if (details.size(3) === 0) return fixedLists(inner(2, buffers, count * size), size, count);
      return fixedLists(
        { ...inner(2, others, count * size), validity: flat(first, 1, count * size).data },
        size,
        count,
      );
    }
    default:
      throw unknownEncoding(encoding);
  }
}
