// Pages of large values, each of which lies whole after its own levels.
import { type Arena, kernels, Lane, memory } from "../../../wasm/index.ts";
import { bytesAt } from "../../columnar/values.ts";
import { flatVector } from "../../columnar/vector.ts";
import { notSupported } from "../../errors.ts";
import type { ByteRange } from "../../storage/ranges.ts";
import { check } from "../faults.ts";
import { Encoding, expandSymbols, inflated, schemeOf, unknownEncoding } from "./encodings.ts";
import { type Decoder, type Page, type Planner, type Span, within } from "./file.ts";
import { layersOf, unravel } from "./levels.ts";
import type { Message } from "./protobuf.ts";
import { blank, contentsOf, fixedLists, flat, room, VARIABLE, type Values } from "./values.ts";

const Layout = {
  repetitionBits: 1,
  definitionBits: 2,
  valueBits: 3,
  lengthBits: 4,
  items: 5,
  values: 7,
  layers: 8,
} as const;

/** Changes where each value points. */
function repoint({ data, count }: Values, change: (bytes: Uint8Array, at: number) => Uint8Array): void {
  const views = flatVector(Lane.bytes, data);
  for (let at = 0; at < count; at++) {
    const { byteOffset, length } = change(bytesAt(views, at), at);
    memory.i32[data / 4 + at * 2] = byteOffset;
    memory.i32[data / 4 + at * 2 + 1] = length;
  }
}

function fixedValues(encoding: Message, contents: Uint8Array, count: number): Values {
  const details = encoding.message(encoding.choice);
  if (encoding.choice === Encoding.flat) return flat(contents, details.size(1), count);
  if (encoding.choice !== Encoding.fixedList) throw unknownEncoding(encoding);
  if (details.size(3)) throw notSupported("NULLs inside nested fixed-size lists of a Lance file");
  return fixedLists(fixedValues(details.message(2), contents, count * details.size(1)), details.size(1), count);
}

/** Each list starts with a bit for each of its items. */
function nullableLists(details: Message, zipped: Values, arena: Arena): Values {
  const [size, { count }] = [details.size(1), zipped];
  const validity = room((size * count) / 8, arena);
  repoint(zipped, (bytes, at) => {
    kernels.maskCopy(flat(bytes, 1, size).data, 0, size, validity, at * size);
    return bytes.subarray(Math.ceil(size / 8));
  });
  const items = fixedValues(details.message(2), contentsOf(zipped, arena).contents, count * size);
  return fixedLists({ ...items, validity }, size, count);
}

function decodeZipped(encoding: Message, zipped: Values, arena: Arena): Values {
  const details = encoding.message(encoding.choice);
  if (encoding.choice === Encoding.variable) return zipped;
  if (encoding.choice === Encoding.fsst) return expandSymbols(zipped, details.bytes(1), arena);
  if (encoding.choice === Encoding.general) {
    repoint(zipped, (bytes) => inflated(bytes, schemeOf(details), arena));
    return decodeZipped(details.message(3), zipped, arena);
  }
  if (encoding.choice === Encoding.fixedList && details.size(3)) return nullableLists(details, zipped, arena);
  return fixedValues(encoding, contentsOf(zipped, arena).contents, zipped.count);
}

/** Rows that differ in size have an index of where each starts. */
async function rangeOf(planner: Planner, { buffers, rows }: Page, rowBytes: number, span: Span): Promise<ByteRange> {
  const [contents, index] = buffers;
  if (index === undefined) return within(contents, span.start * rowBytes, span.end * rowBytes);
  const width = (index.end - index.start) / (rows + 1);
  check(Number.isInteger(width) && width <= 8, "a page's index is malformed");
  const [start, end] = await Promise.all([span.start, span.end].map((row) => planner.peekInteger(index, row, width)));
  return within(contents, start, end);
}

export async function planFullZip(
  planner: Planner,
  page: Page,
  layout: Message,
  span: Span,
): Promise<Decoder<Values[]>> {
  const [repetitionBits, definitionBits] = [layout.size(Layout.repetitionBits), layout.size(Layout.definitionBits)];
  const [valueWidth, lengthWidth] = [layout.size(Layout.valueBits) >>> 3, layout.size(Layout.lengthBits) >>> 3];
  check(Math.max(repetitionBits, definitionBits) <= 16 && lengthWidth <= 8, "a page's layout is malformed");
  const controlBytes = Math.ceil((repetitionBits + definitionBits) / 8);
  const controlWidth = controlBytes === 3 ? 4 : controlBytes;
  const contents = planner.want(await rangeOf(planner, page, controlWidth + valueWidth, span));
  const [layers, rows] = [layersOf(layout.integers(Layout.layers)), span.end - span.start];
  const words = Uint32Array.of(controlWidth, definitionBits, layers[0].visibleMax, valueWidth, lengthWidth);
  return (stored, arena) => {
    const bytes = contents(stored);
    const capacity = repetitionBits === 0 ? rows : Math.min(layout.size(Layout.items), bytes.length);
    const [repetitions, definitions, zipped] = [16, 16, VARIABLE].map((bits) => blank(bits, capacity, arena));
    const [zip, counts] = [arena.copyIn(new Uint8Array(words.buffer)), arena.allocate(8)];
    const isWhole = kernels.lanceUnzip(
      zip,
      bytes.byteOffset,
      bytes.length,
      capacity,
      repetitions.data,
      definitions.data,
      zipped.data,
      counts,
    );
    check(isWhole === 1, "a value is cut short");
    const [count, visible] = memory.i32.subarray(counts / 4, counts / 4 + 2);
    const values = decodeZipped(layout.message(Layout.values), { ...zipped, count: visible }, arena);
    const leveled = { repetitions: { ...repetitions, count }, definitions: { ...definitions, count }, values };
    return unravel(leveled, layers, { start: 0, end: rows }, arena);
  };
}
