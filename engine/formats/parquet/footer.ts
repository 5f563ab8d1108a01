import { notSupported } from "../../errors.ts";
import type { ObjectInfo } from "../../storage/object-store.ts";
import { type ByteRange, type RangeStore, readRange } from "../../storage/ranges.ts";
import { decodeUtf8, viewOf } from "../../types/bytes.ts";
import { checksumOf } from "../checksum.ts";
import type { Shape } from "../format.ts";
import { metadataCache } from "../metadata-cache.ts";
import { check, inFile } from "./faults.ts";
import { type Column, type Leaf, readSchema } from "./schema.ts";
import { asBytes, asInteger, asStruct, readSchemaAndRows, readStruct, type Struct } from "./thrift.ts";

/** The pages of one leaf in one row group. */
export interface Chunk extends ByteRange {
  readonly leaf: Leaf;
  readonly codec: number;
  /** Level entries, which is the number of rows unless the leaf is repeated. */
  readonly entries: number;
  readonly uncompressedBytes: number;
  readonly statistics: Struct | undefined;
  /** Of all its bytes, page headers included. Only files that were written here have one. */
  readonly checksum: number | undefined;
  readonly offsetIndex: ByteRange | undefined;
  readonly columnIndex: ByteRange | undefined;
}

export interface RowGroup {
  readonly rows: number;
  /** By leaf. */
  readonly chunks: readonly Chunk[];
}

/** Rows of a row group, counted from its first. */
export interface RowRange {
  readonly start: number;
  readonly end: number;
}

export interface Footer {
  readonly object: ObjectInfo;
  readonly columns: readonly Column[];
  /** Those with rows. */
  readonly rowGroups: readonly RowGroup[];
  /** For each leaf, whether `min_value`, `max_value` and the column index are in the order of its type. */
  readonly ordered: readonly boolean[];
  readonly retainedBytes: number;
}

const MAGIC_BYTES = 4;
/** The footer's length and the magic number. */
const TRAILER_BYTES = 8;
/** Enough to get most footers in one read. */
const TAIL_BYTES = 64 * 1024;
/** The objects that describe a chunk, with its statistics once they are decoded. */
const CHUNK_OBJECT_BYTES = 1000;
/** Pages count their values in 32 bits, and readers their rows. */
const ROW_GROUP_ROWS_MAX = 2 ** 31 - 1;

/** parquet-mr before 1.2.9 left the dictionary page's header out of a chunk's size. */
const SHORT_CHUNK_WRITERS = /^parquet-mr(?: version 1\.(?:[01]\.|2\.[0-8]\b)|$)/;
const DICTIONARY_HEADER_BYTES_MAX = 100;
/** Arrow before 4.0 compared the bytes of decimals wrongly. */
const MISORDERED_DECIMAL_WRITERS = /^parquet-cpp(?: |-arrow version [0-3]\.)/;

function indexRange(chunk: Struct, offsetField: number, fileBytes: number): ByteRange | undefined {
  const start = chunk.optional(offsetField, asInteger) ?? 0;
  const length = chunk.optional(offsetField + 1, asInteger) ?? 0;
  if (start <= 0 || length <= 0) return undefined;
  check(start + length <= fileBytes, "a page index lies outside the file");
  return { start, end: start + length };
}

export const CHUNK_CHECKSUM_KEY = "colonnade.xxh32";

function chunkChecksum(metadata: Struct): number | undefined {
  const pair = metadata.list(8, asStruct).find((each) => decodeUtf8(each.required(1, asBytes)) === CHUNK_CHECKSUM_KEY);
  return pair && Number(decodeUtf8(pair.required(2, asBytes)));
}

function readChunk(struct: Struct, leaf: Leaf, fileBytes: number, writer: string): Chunk {
  if (struct.has(8)) throw notSupported("encryption");
  if (struct.optional(1, asBytes)?.length) throw notSupported("column data in another file");
  const metadata = struct.required(3, asStruct);
  const dataOffset = metadata.size(9);
  const dictionaryOffset = metadata.optional(11, asInteger) ?? 0;
  const start = dictionaryOffset > 0 && dictionaryOffset < dataOffset ? dictionaryOffset : dataOffset;
  const end = start + metadata.size(7);
  check(start >= MAGIC_BYTES && end <= fileBytes, "a column chunk lies outside the file");
  return {
    leaf,
    start,
    end: SHORT_CHUNK_WRITERS.test(writer) ? Math.min(end + DICTIONARY_HEADER_BYTES_MAX, fileBytes) : end,
    codec: metadata.size(4),
    entries: metadata.size(5),
    uncompressedBytes: metadata.size(6),
    statistics: metadata.optional(12, asStruct),
    checksum: chunkChecksum(metadata),
    offsetIndex: indexRange(struct, 4, fileBytes),
    columnIndex: indexRange(struct, 6, fileBytes),
  };
}

function readRowGroup(struct: Struct, leaves: readonly Leaf[], fileBytes: number, writer: string): RowGroup {
  const rows = struct.size(3);
  const structs = struct.list(1, asStruct);
  check(structs.length === leaves.length, "a row group does not have the schema's columns");
  const agrees = (chunk: Struct, index: number): boolean => {
    const entries = chunk.optional(3, asStruct)?.size(5) ?? rows;
    return entries === rows || (leaves[index].repetition > 0 && rows > 0 && entries > rows);
  };
  check(rows <= ROW_GROUP_ROWS_MAX && structs.every(agrees), "a row group and its columns differ in length");
  // The chunks of an empty row group may point anywhere.
  return {
    rows,
    chunks: rows === 0 ? [] : structs.map((chunk, index) => readChunk(chunk, leaves[index], fileBytes, writer)),
  };
}

function isOrdered(leaf: Leaf, order: Struct | undefined, writer: string): boolean {
  if (leaf.bounds === "none" || order === undefined) return false;
  if (leaf.scale !== undefined && leaf.bounds === "current" && MISORDERED_DECIMAL_WRITERS.test(writer)) return false;
  // The type's own order, or IEEE 754's total order, which differs only in zeros and NaN.
  return order.has(1) || order.has(2);
}

function parseFooter(object: ObjectInfo, bytes: Uint8Array): Footer {
  const metadata = readStruct(bytes);
  const { columns, leaves } = readSchema(metadata.list(2, asStruct));
  const writer = decodeUtf8(metadata.optional(6, asBytes) ?? new Uint8Array());
  const rowGroups = metadata.list(4, (group) => readRowGroup(asStruct(group), leaves, object.size, writer));
  // Some writers leave the file's own count at 0.
  const rows = rowGroups.reduce((sum, group) => sum + group.rows, 0);
  check(metadata.size(3) <= rows, "some of its row groups are missing");
  const orders = metadata.list(7, asStruct);
  return {
    object,
    columns,
    rowGroups: rowGroups.filter((group) => group.rows > 0),
    ordered: leaves.map((leaf) => isOrdered(leaf, orders[leaf.index], writer)),
    retainedBytes: bytes.length + (rowGroups.length + 1) * leaves.length * CHUNK_OBJECT_BYTES,
  };
}

function footerLength(tail: Uint8Array, fileBytes: number): number {
  const magic = decodeUtf8(tail.subarray(-MAGIC_BYTES));
  if (magic === "PARE") throw notSupported("encryption");
  check(magic === "PAR1" && fileBytes > MAGIC_BYTES + TRAILER_BYTES, "it is truncated, or is not a Parquet file");
  const length = viewOf(tail).getUint32(tail.length - TRAILER_BYTES, true);
  check(length <= fileBytes - MAGIC_BYTES - TRAILER_BYTES, "its footer is longer than the file");
  return length;
}

async function footerBytes(store: RangeStore, object: ObjectInfo): Promise<Uint8Array> {
  const { key, size } = object;
  const tail = await readRange(store, object, { start: Math.max(0, size - TAIL_BYTES), end: size });
  const length = inFile(key, null, () => footerLength(tail, size));
  const end = size - TRAILER_BYTES;
  return length + TRAILER_BYTES <= tail.length
    ? tail.slice(-TRAILER_BYTES - length, -TRAILER_BYTES)
    : readRange(store, object, { start: end - length, end });
}

async function readFooter(store: RangeStore, object: ObjectInfo, checksum: number | undefined): Promise<Footer> {
  const bytes = await footerBytes(store, object);
  return inFile(object.key, null, () => {
    check(checksum === undefined || checksum === checksumOf([bytes]), "its footer fails its checksum");
    return parseFooter(object, bytes);
  });
}

/** Undefined where the row groups would have to be read too: some writers leave the file's own count at 0. */
export async function shapeOf(store: RangeStore, object: ObjectInfo): Promise<Shape | undefined> {
  const head = readSchemaAndRows(await footerBytes(store, object));
  if (head === undefined || !Number.isSafeInteger(head.rows) || head.rows === 0) return undefined;
  return { columns: inFile(object.key, null, () => readSchema(head.elements)).columns, estimatedRows: head.rows };
}

export function footerOf(store: RangeStore, object: ObjectInfo, checksum?: number): Promise<Footer> {
  return metadataCache.get(
    object.key,
    object.version,
    () => readFooter(store, object, checksum),
    (footer) => footer.retainedBytes,
  );
}
