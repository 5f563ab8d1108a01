import { type Arena, withArena } from "../../../wasm/index.ts";
import { nullVector, type Vector } from "../../columnar/vector.ts";
import { notSupported } from "../../errors.ts";
import type { ColumnStatistics } from "../../plan/filter-groups.ts";
import type { ObjectInfo } from "../../storage/object-store.ts";
import { type ByteRange, type RangeStore, readRange } from "../../storage/ranges.ts";
import { decodeUtf8, viewOf } from "../../types/bytes.ts";
import { definitionOf } from "../../types/registry.ts";
import { checksumOf } from "../checksum.ts";
import type { StoredPart } from "../column-source.ts";
import { check, naming } from "../faults.ts";
import { metadataCache } from "../metadata-cache.ts";
import { type StoredColumn, writtenStatistics } from "../written.ts";
import { FORMAT_VERSION, type FooterContents, MAGIC, type SegmentEntry, TRAILER_BYTES } from "./layout.ts";
import { decodeSegment } from "./segment.ts";

/** Read from the end of a file in the hope that it holds the whole footer. */
const TAIL_BYTES = 16 * 1024;
/** What the objects of one segment take in memory. */
const SEGMENT_OBJECT_BYTES = 500;

const inFile = naming("native");

/** One column of one row group. */
export class StoredSegment implements StoredPart {
  readonly key: string;
  readonly extents: readonly ByteRange[];
  private readonly file: string;
  private readonly column: StoredColumn;
  private readonly rows: number;
  private readonly entry: SegmentEntry;
  private zoneMap: ColumnStatistics | undefined;

  constructor(object: ObjectInfo, column: StoredColumn, rows: number, start: number, entry: SegmentEntry) {
    this.key = `${object.key}\0${object.version}\0${start} ${column.id}`;
    this.extents = [{ start, end: start + entry.bytes }];
    this.file = object.key;
    this.column = column;
    this.rows = rows;
    this.entry = entry;
  }

  get statistics(): ColumnStatistics {
    this.zoneMap ??= writtenStatistics({ ...this.entry, type: this.column.type });
    return this.zoneMap;
  }

  decode([bytes]: readonly Uint8Array[], arena: Arena): Vector {
    const { rows, entry, column } = this;
    if (entry.nullCount === rows) return nullVector(definitionOf(column.type).lane, arena);
    return inFile(this.file, column.name, () => {
      check(checksumOf([bytes]) === entry.checksum, "a segment fails its checksum");
      return withArena((scratch) => decodeSegment(bytes, rows, rows - entry.nullCount, arena, scratch));
    });
  }
}

export interface Footer {
  readonly columns: readonly StoredColumn[];
  /** By row group, then by column. */
  readonly segments: readonly (readonly StoredSegment[])[];
}

function readTrailer(tail: Uint8Array, fileBytes: number): { length: number; checksum: number } {
  const trailer = viewOf(tail.subarray(-TRAILER_BYTES));
  check(fileBytes > TRAILER_BYTES && trailer.getUint32(8, true) === MAGIC, "it is truncated, or its end is damaged");
  const length = trailer.getUint32(0, true);
  check(length <= fileBytes - TRAILER_BYTES, "its footer is longer than the file");
  return { length, checksum: trailer.getInt32(4, true) };
}

function parseFooter(object: ObjectInfo, bytes: Uint8Array, checksum: number): Footer {
  check(checksumOf([bytes]) === checksum, "its footer fails its checksum");
  const { version, columns, rowGroups }: FooterContents = JSON.parse(decodeUtf8(bytes));
  if (version !== FORMAT_VERSION) throw notSupported(`format version ${version}`);
  let end = 0;
  const segments = rowGroups.map(({ rows, segments: entries }) =>
    entries.map((entry, column) => {
      end += entry.bytes;
      return new StoredSegment(object, columns[column], rows, end - entry.bytes, entry);
    }),
  );
  check(end + bytes.length + TRAILER_BYTES === object.size, "its size is not what its footer says");
  return { columns, segments };
}

async function readFooter(store: RangeStore, object: ObjectInfo): Promise<Footer> {
  const { key, size } = object;
  const tail = await readRange(store, object, { start: Math.max(0, size - TAIL_BYTES), end: size });
  const { length, checksum } = inFile(key, null, () => readTrailer(tail, size));
  const end = size - TRAILER_BYTES;
  const bytes =
    length + TRAILER_BYTES <= tail.length
      ? tail.subarray(-TRAILER_BYTES - length, -TRAILER_BYTES)
      : await readRange(store, object, { start: end - length, end });
  return inFile(key, null, () => parseFooter(object, bytes, checksum));
}

export function footerOf(store: RangeStore, object: ObjectInfo): Promise<Footer> {
  return metadataCache.get(
    object.key,
    object.version,
    () => readFooter(store, object),
    ({ columns, segments }) => (segments.length + 1) * columns.length * SEGMENT_OBJECT_BYTES,
  );
}
