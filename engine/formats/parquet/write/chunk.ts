// One column chunk: a dictionary page if there are codes, and one data page of version 1.
import { CompressionCodecs, ParquetTypes } from "hyparquet/src/constants.js";
import { type Arena, kernels, Lane, laneWidth, memory } from "../../../../wasm/index.ts";
import { slice } from "../../../columnar/reshape.ts";
import { bytesAt } from "../../../columnar/values.ts";
import type { PlainVector } from "../../../columnar/vector.ts";
import { BOUND_BYTES_MAX } from "../../../limits.ts";
import { findExtremes, type Values } from "../../column-survey.ts";
import { compress, type Span, type WrittenCodec } from "../../compress.ts";
import { bytesIn, type FileBuffer } from "../../file-encoder.ts";
import { CHUNK_CHECKSUM_KEY } from "../footer.ts";
import { levelWidth } from "../page.ts";
import { type LeafContents, ListLevel } from "./leaf.ts";
import type { Mapping } from "./mapping.ts";
import { serialize, type ThriftFields } from "./thrift.ts";

const Encoding = { plain: 0, rle: 3, rleDictionary: 8 } as const;
const PageType = { data: 0, dictionary: 2 } as const;

export function physicalTypeOf({ physical }: Mapping): number {
  return ParquetTypes.indexOf(physical);
}

function concatenated(parts: readonly Uint8Array[], arena: Arena): Span {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const address = arena.allocate(length);
  let at = address;
  for (const part of parts) {
    memory.u8.set(part, at);
    at += part.length;
  }
  return { address, length };
}

function plain({ vector: { lane, data }, count }: Values, { width }: Mapping, arena: Arena): Span {
  if (lane !== Lane.bytes && lane !== Lane.i128) return { address: data, length: Math.ceil(count * laneWidth(lane)) };
  const length = width === undefined ? kernels.bytesLength(data, 0, count) + 4 * count : width * count;
  const address = arena.allocate(length);
  if (lane === Lane.i128) kernels.pagesBigEndian(data, count, address);
  else if (width === undefined) kernels.pagesPrefixed(data, count, address);
  else kernels.bytesCopy(data, 0, count, address, arena.lane(Lane.bytes, count));
  return { address, length };
}

function hybrid({ vector, count }: Values, width: number, arena: Arena): Uint8Array {
  const address = arena.allocate(Math.ceil((count * (width + 2)) / 8) + 64);
  return bytesIn({ address, length: kernels.pagesHybrid(vector.data, count, width, address) });
}

function levels(values: Values, levelMax: number, arena: Arena): Uint8Array[] {
  const runs = hybrid(values, levelWidth(levelMax), arena);
  return [new Uint8Array(Uint32Array.of(runs.length).buffer), runs];
}

function dataPage({ definitions, repetitions, values, codes }: LeafContents, mapping: Mapping, arena: Arena): Span {
  const width = Math.max(1, levelWidth(values.count - 1));
  const parts = [
    ...(repetitions ? levels(repetitions, 1, arena) : []),
    ...levels(definitions, repetitions ? ListLevel.element : 1, arena),
    ...(codes ? [Uint8Array.of(width), hybrid(codes, width, arena)] : [bytesIn(plain(values, mapping, arena))]),
  ];
  return concatenated(parts, arena);
}

/** A zero bound takes the sign that covers both zeros, as the format asks. */
function boundAt({ vector }: Values, row: number, zero: number, mapping: Mapping, arena: Arena): Uint8Array {
  if (vector.lane === Lane.bytes) return bytesAt(vector, row).slice();
  const one = slice(vector, row, 1, arena) as PlainVector;
  const bytes = bytesIn(plain({ vector: one, count: 1 }, mapping, arena)).slice();
  if (vector.lane !== Lane.f32 && vector.lane !== Lane.f64) return bytes;
  const float = vector.lane === Lane.f32 ? new Float32Array(bytes.buffer) : new Float64Array(bytes.buffer);
  if (float[0] === 0) float[0] = zero;
  return bytes;
}

/** Readers disagree on where NaN ranks, so a chunk that has one gets no bounds. */
function bounds(values: Values, mapping: Mapping, arena: Arena): ThriftFields {
  if (values.count === 0 || mapping.unordered) return {};
  if (values.vector.lane === Lane.bit) {
    const trues = kernels.maskCount(values.vector.data, values.count);
    return { 5: Uint8Array.of(Number(trues > 0)), 6: Uint8Array.of(Number(trues === values.count)) };
  }
  const { least, greatest, hasNaN } = findExtremes(values, arena);
  const [min, max] = [boundAt(values, least, -0, mapping, arena), boundAt(values, greatest, 0, mapping, arena)];
  if (hasNaN || Math.max(min.length, max.length) > BOUND_BYTES_MAX) return {};
  const nanCount = mapping.physical === "FLOAT" || mapping.physical === "DOUBLE" ? 0n : undefined;
  return { 5: max, 6: min, 9: nanCount };
}

function statistics({ definitions, values, codes }: LeafContents, mapping: Mapping, arena: Arena): ThriftFields {
  const nullCount = BigInt(definitions.count - (codes ?? values).count);
  return { 3: nullCount, 4: codes && BigInt(values.count), ...bounds(values, mapping, arena) };
}

interface Page {
  readonly header: Uint8Array;
  readonly stored: Uint8Array;
  readonly uncompressedBytes: number;
}

function page(type: number, body: Span, details: ThriftFields, codec: WrittenCodec, arena: Arena): Page {
  const stored = compress(codec, body, arena);
  const checksum = kernels.parquetChecksum(stored.address, stored.length);
  const header = serialize({ 1: type, 2: body.length, 3: stored.length, 4: checksum, ...details });
  return { header, stored: bytesIn(stored), uncompressedBytes: header.length + body.length };
}

function pagesOf(contents: LeafContents, mapping: Mapping, codec: WrittenCodec, arena: Arena): Page[] {
  const { definitions, values, codes } = contents;
  const encoding = codes ? Encoding.rleDictionary : Encoding.plain;
  const details = { 5: { 1: definitions.count, 2: encoding, 3: Encoding.rle, 4: Encoding.rle } };
  const data = page(PageType.data, dataPage(contents, mapping, arena), details, codec, arena);
  if (codes === undefined) return [data];
  const entries = { 7: { 1: values.count, 2: Encoding.plain } };
  return [page(PageType.dictionary, plain(values, mapping, arena), entries, codec, arena), data];
}

/** A chunk that is encoded, and has yet to get its place in the file. */
export interface EncodedChunk {
  readonly uncompressedBytes: number;
  /** Gives its ColumnChunk. */
  appendTo(buffer: FileBuffer, path: readonly string[]): ThriftFields;
}

/** The result keeps its bytes in `arena`, and nothing in `scratch`. */
export function encodeChunk(
  contents: LeafContents,
  mapping: Mapping,
  codec: WrittenCodec,
  arena: Arena,
  scratch: Arena,
): EncodedChunk {
  const pages = pagesOf(contents, mapping, codec, scratch);
  const whole = concatenated(
    pages.flatMap(({ header, stored }) => [header, stored]),
    arena,
  );
  const dictionaryBytes = pages.length > 1 ? pages[0].header.length + pages[0].stored.length : 0;
  const uncompressedBytes = pages.reduce((sum, each) => sum + each.uncompressedBytes, 0);
  const metadata: ThriftFields = {
    1: physicalTypeOf(mapping),
    2: [Encoding.plain, Encoding.rle, ...(contents.codes ? [Encoding.rleDictionary] : [])],
    4: (CompressionCodecs as readonly string[]).indexOf(codec === "none" ? "UNCOMPRESSED" : codec.toUpperCase()),
    5: BigInt(contents.definitions.count),
    6: BigInt(uncompressedBytes),
    7: BigInt(whole.length),
    8: [{ 1: CHUNK_CHECKSUM_KEY, 2: String(kernels.nativeChecksum(whole.address, whole.length)) }],
    12: statistics(contents, mapping, scratch),
  };
  return {
    uncompressedBytes,
    appendTo(buffer, path) {
      const start = BigInt(buffer.length);
      buffer.append(bytesIn(whole));
      const offsets = { 9: start + BigInt(dictionaryBytes), 11: dictionaryBytes > 0 ? start : undefined };
      return { 2: 0n, 3: { ...metadata, 3: path, ...offsets } };
    },
  };
}
