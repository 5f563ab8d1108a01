// Encodes pages, uncompressed, in the layouts of each file version.
import { type Arena, kernels, memory, type Pointer } from "../../../../wasm/index.ts";
import { bitAt } from "../../../columnar/vector.ts";
import { concatBytes, viewOf } from "../../../types/bytes.ts";
import { ArrayEncoding, Nullability } from "../array-encodings.ts";
import { Encoding } from "../encodings.ts";
import type { Fields } from "../protobuf.ts";
import { blank, contentsOf, room, sliced, VARIABLE, type Values } from "../values.ts";
import type { StoredColumn } from "./physical.ts";

export interface EncodedPage {
  readonly rows: number;
  readonly buffers: readonly Uint8Array[];
  readonly encoding: Fields;
}

const Layer = { item: 1, nullableItem: 3, nullableEmptyableList: 6 } as const;
/** With values of up to CHUNKED_BITS_MAX, a chunk stays far below the 32 KiB that its size can tell. */
const CHUNK_BITS = 9;
const CHUNKED_BITS_MAX = 128;
/** The control words of a page of lists: a bit that starts a row, above two bits of definition level. */
const ListControl = { nullItem: 1, nullList: 2, emptyList: 3, row: 4 } as const;

function bytesAt(address: Pointer, length: number): Uint8Array {
  return memory.u8.subarray(address, address + Math.ceil(length));
}

function dataOf({ data, bits, count }: Values): Uint8Array {
  return bytesAt(data, (bits * count) / 8);
}

/** Version 2.0: a page for the lists, if there are any, and one for the values. */
export function arrayPages({ lists, values }: StoredColumn, arena: Arena): EncodedPage[] {
  let buffers: Uint8Array[] = [];
  const flat = (bits: number, bytes: Uint8Array): Fields => ({
    [ArrayEncoding.flat]: { 1: bits, 2: { 1: buffers.push(bytes) - 1 } },
  });
  const nullable = (inner: Fields, validity: Pointer = 0, count = 0): Fields => ({
    [ArrayEncoding.nullable]:
      validity === 0
        ? { [Nullability.none]: { 1: inner } }
        : { [Nullability.some]: { 1: flat(1, bytesAt(validity, count / 8)), 2: inner } },
  });
  const ends = (lengths: Pointer, { validity, count }: Values, total: number): Fields => {
    const result = blank(64, count, arena);
    kernels.lanceEnds(lengths, validity, count, total + 1, result.data);
    return nullable(flat(64, dataOf(result)));
  };
  const encode = (each: Values): Fields => {
    const { bits, items, validity, count } = each;
    if (items)
      return nullable({ [ArrayEncoding.fixedList]: { 1: items.size, 2: encode(items.values) } }, validity, count);
    if (bits !== VARIABLE) return nullable(flat(bits, dataOf(each)), validity, count);
    const { contents, lengths } = contentsOf(each, arena);
    return {
      [ArrayEncoding.binary]: { 1: ends(lengths, each, contents.length), 2: flat(8, contents), 3: contents.length + 1 },
    };
  };
  const page = (rows: number, encoding: Fields): EncodedPage => {
    const own = buffers;
    buffers = [];
    return { rows, encoding, buffers: own };
  };
  const { count } = values;
  const outer = lists
    ? [page(lists.count, { [ArrayEncoding.list]: { 1: ends(lists.data, lists, count), 2: count + 1, 3: count } })]
    : [];
  return [...outer, page(count, encode(values))];
}

function flatEncoding(bits: number): Fields {
  return { [Encoding.flat]: { 1: bits } };
}

function nullLevels({ validity, count }: Values, arena: Arena): Values {
  const levels = blank(16, count, arena);
  kernels.lanceNullLevels(validity, count, levels.data);
  return levels;
}

function padded(bytes: Uint8Array): Uint8Array[] {
  return [bytes, new Uint8Array(-bytes.length & 7)];
}

function miniBlockPage(values: Values, isLarge: boolean, arena: Arena): EncodedPage {
  const [{ count, validity }, width] = [values, isLarge ? 4 : 2];
  const levels = validity === 0 ? undefined : nullLevels(values, arena);
  const words = new Uint8Array(Math.ceil(count / 2 ** CHUNK_BITS) * width);
  const pieces: Uint8Array[] = [];
  for (let start = 0; start < count; start += 2 ** CHUNK_BITS) {
    const items = Math.min(2 ** CHUNK_BITS, count - start);
    const parts = (levels ? [levels, values] : [values]).map((each) => dataOf(sliced(each, start, items, arena)));
    // The padding supplies the high half of a size of four bytes, which is the last.
    const header = new Uint8Array(Uint16Array.of(levels ? items : 0, ...parts.map(({ length }) => length)).buffer);
    const chunk = [header, ...parts].flatMap(padded);
    const bytes = chunk.reduce((sum, { length }) => sum + length, 0);
    viewOf(words).setUint16(
      (start >>> CHUNK_BITS) * width,
      ((bytes / 8 - 1) << 4) | (start + items < count ? CHUNK_BITS : 0),
      true,
    );
    pieces.push(...chunk);
  }
  const layout = {
    2: levels ? [flatEncoding(16)] : [],
    3: flatEncoding(values.bits),
    6: levels ? Layer.nullableItem : Layer.item,
    7: 1,
    9: count,
    10: Number(isLarge),
  };
  return { rows: count, buffers: [words, concatBytes(pieces)], encoding: { 1: layout } };
}

function listControls(lists: Values, items: Values, arena: Arena): Values {
  const controls = blank(16, lists.count + items.count, arena);
  const words = new Uint16Array(memory.u8.buffer, controls.data, controls.count);
  let [count, item] = [0, 0];
  for (let row = 0; row < lists.count; row++) {
    const [first, length] = [count, memory.i32[lists.data / 4 + row]];
    if (length === 0)
      words[count++] =
        lists.validity === 0 || bitAt(lists.validity, row) ? ListControl.emptyList : ListControl.nullList;
    for (const end = item + length; item < end; item++)
      words[count++] = items.validity === 0 || bitAt(items.validity, item) ? 0 : ListControl.nullItem;
    words[first] |= ListControl.row;
  }
  return { ...controls, count };
}

function fullZipPage({ lists, values }: StoredColumn, lengthBits: number, arena: Arena): EncodedPage {
  const [{ bits, count, items }, rows] = [values, (lists ?? values).count];
  const [isVariable, definitionBits] = [bits === VARIABLE, lists ? 2 : Number(values.validity !== 0)];
  const controls = lists ? listControls(lists, values, arena) : nullLevels(values, arena);
  const views = isVariable ? values.data : room(count * 8, arena);
  if (!isVariable) kernels.parquetFixedArrays(values.data, bits / 8, count, views);
  const words = Uint32Array.of(
    Math.sign(definitionBits),
    definitionBits,
    1,
    isVariable ? 0 : bits / 8,
    isVariable ? lengthBits / 8 : 0,
  );
  const [zipped, starts] = [
    room(kernels.bytesLength(views, 0, count) + controls.count * 9, arena),
    blank(32, rows + 1, arena),
  ];
  const length = kernels.lanceZip(
    arena.copyIn(new Uint8Array(words.buffer)),
    controls.data,
    controls.count,
    lists ? ListControl.row : 0,
    views,
    zipped,
    starts.data,
  );
  const fixed = items
    ? { [Encoding.fixedList]: { 1: items.size, 2: flatEncoding(items.values.bits) } }
    : flatEncoding(bits);
  const layout = {
    1: Number(lists !== undefined),
    2: definitionBits,
    [isVariable ? 4 : 3]: isVariable ? lengthBits : bits,
    5: controls.count,
    6: count,
    7: isVariable ? { [Encoding.variable]: { 1: flatEncoding(lengthBits) } } : fixed,
    8: [definitionBits > 0 ? Layer.nullableItem : Layer.item, ...(lists ? [Layer.nullableEmptyableList] : [])],
  };
  return {
    rows,
    buffers: [bytesAt(zipped, length), ...(lists || isVariable ? [dataOf(starts)] : [])],
    encoding: { 3: layout },
  };
}

/** Version 2.1, or with `isLarge` 2.2. The length of a string has `lengthBits`, as its type's offsets do. */
export function leveledPage(column: StoredColumn, lengthBits: number, isLarge: boolean, arena: Arena): EncodedPage {
  const { bits, items } = column.values;
  const isSmall = bits !== VARIABLE && bits <= CHUNKED_BITS_MAX && !items && !column.lists;
  return isSmall ? miniBlockPage(column.values, isLarge, arena) : fullZipPage(column, lengthBits, arena);
}
