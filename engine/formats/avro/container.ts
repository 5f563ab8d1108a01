// Avro's object container files, for metadata: the values are JavaScript's, and the whole file is in memory.
import { notSupported } from "../../errors.ts";
import { crc32 } from "../../functions/string/digest.ts";
import { AVRO_RECORD_VALUES_MAX, AVRO_RECORDS_MAX, TABLE_METADATA_BYTES_MAX } from "../../limits.ts";
import { compareBytes, decodeUtf8, viewOf } from "../../types/bytes.ts";
import { decompressWhole } from "../compression.ts";
import { Members, parsePlain } from "../members.ts";
import { check } from "../parquet/faults.ts";
import { Cursor } from "./cursor.ts";
import { type Decoder, decoderOf } from "./schema.ts";

const MAGIC = "Obj\x01";
const SYNC_BYTES = 16;
const CHECKSUM_BYTES = 4;

/** Real records have at most a few values that take no bytes for each one that does. */
const VALUES_PER_BYTE_MAX = 8;

export interface AvroFile {
  readonly properties: ReadonlyMap<string, Uint8Array>;
  /** Can be gone through once. */
  readonly records: Iterable<Members>;
}

function unpack(codec: string, block: Uint8Array, bytesMax: number): Uint8Array {
  if (codec === "null") return block;
  if (codec === "deflate") return decompressWhole(codec, block, bytesMax);
  if (codec === "zstandard") return decompressWhole("zstd", block, bytesMax);
  if (codec !== "snappy") throw notSupported(`the Avro codec "${codec}"`);
  check(block.length >= CHECKSUM_BYTES, "an Avro block has no checksum");
  const data = decompressWhole(codec, block.subarray(0, -CHECKSUM_BYTES), bytesMax);
  check(crc32(data) === viewOf(block).getUint32(block.length - CHECKSUM_BYTES), "an Avro block fails its checksum");
  return data;
}

function* readBlock(data: Uint8Array, count: number, decode: Decoder): Generator<Members> {
  const cursor = new Cursor(data);
  let valuesLeft = VALUES_PER_BYTE_MAX * data.length;
  for (let record = 0; record < count; record++) {
    const allowed = Math.min(valuesLeft, AVRO_RECORD_VALUES_MAX);
    cursor.valuesLeft = allowed;
    yield Members.of(decode(cursor));
    valuesLeft -= allowed - cursor.valuesLeft;
  }
  check(cursor.isAtEnd, "an Avro block is longer than its records");
}

function* readBlocks(cursor: Cursor, codec: string, decode: Decoder): Generator<Members> {
  const sync = cursor.fixed(SYNC_BYTES);
  let [recordsLeft, bytesLeft] = [AVRO_RECORDS_MAX, TABLE_METADATA_BYTES_MAX];
  while (!cursor.isAtEnd) {
    const count = cursor.int();
    recordsLeft -= count;
    check(count >= 0 && recordsLeft >= 0, "it claims too many Avro records");
    const block = cursor.bytes();
    check(compareBytes(cursor.fixed(SYNC_BYTES), sync) === 0, "an Avro block does not end in the file's marker");
    const data = unpack(codec, block, bytesLeft);
    bytesLeft -= data.length;
    yield* readBlock(data, count, decode);
  }
}

/** The caller adds the file's name to errors. */
export function readAvro(bytes: Uint8Array): AvroFile {
  check(decodeUtf8(bytes.subarray(0, MAGIC.length)) === MAGIC, "it is not an Avro file");
  const cursor = new Cursor(bytes.subarray(MAGIC.length));
  const properties = new Map<string, Uint8Array>();
  cursor.items(() => properties.set(cursor.string(), cursor.bytes()));
  const [schema, codec] = [properties.get("avro.schema"), properties.get("avro.codec")];
  check(schema !== undefined, "it has no Avro schema");
  return { properties, records: readBlocks(cursor, codec ? decodeUtf8(codec) : "null", decoderOf(parsePlain(schema))) };
}
