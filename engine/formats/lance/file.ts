// A data file's footer and the pages of its columns.
import type { Arena } from "../../../wasm/index.ts";
import { notSupported } from "../../errors.ts";
import type { ObjectInfo } from "../../storage/object-store.ts";
import type { ByteRange, RangeStore } from "../../storage/ranges.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import type { Stored } from "../arrow/buffers.ts";
import { check } from "../faults.ts";
import { readMetadata } from "../iceberg/files.ts";
import { metadataCache } from "../metadata-cache.ts";
import { integerAt } from "./encodings.ts";
import { Message } from "./protobuf.ts";

export const MAGIC = "LANC";
const FOOTER_BYTES = 40;
/** Parsed metadata takes about this many times its stored size. */
export const PARSED_GROWTH = 20;

export interface Page {
  readonly rows: number;
  readonly buffers: readonly ByteRange[];
  readonly encoding: Message;
}

export interface Footer {
  /** From version 2.1 on, only leaves have columns, and levels describe what is above them. */
  readonly hasLevels: boolean;
  readonly columns: readonly Uint8Array[];
  readonly bytes: number;
}

/** Rows, or the items of lists. */
export type Span = ByteRange;

export type Decoder<T> = (stored: Stored, arena: Arena) => T;

async function readFooter(store: RangeStore, object: ObjectInfo): Promise<Footer> {
  check(object.size >= FOOTER_BYTES, "it is too short to be a Lance file");
  const tail = await readMetadata(store, object, object.size - FOOTER_BYTES, FOOTER_BYTES);
  check(decodeUtf8(tail.subarray(-MAGIC.length)) === MAGIC, "it does not end as a Lance file does");
  const version = `${integerAt(tail, 32, 2)}.${integerAt(tail, 34, 2)}`;
  if (!["0.3", "2.0", "2.1", "2.2"].includes(version)) throw notSupported(`Lance file version ${version}`);
  const [start, table, count] = [integerAt(tail, 0, 8), integerAt(tail, 8, 8), integerAt(tail, 28, 4)];
  check(start <= table && table + count * 16 <= object.size, "its footer points outside the file");
  const bytes = await readMetadata(store, object, start, table + count * 16 - start);
  const columns = Array.from({ length: count }, (_, column) => {
    const entry = table - start + column * 16;
    const [at, length] = [integerAt(bytes, entry, 8) - start, integerAt(bytes, entry + 8, 8)];
    check(at >= 0 && at + length <= bytes.length, "its footer points outside the file");
    return bytes.subarray(at, at + length);
  });
  return { hasLevels: version > "2.0", columns, bytes: bytes.length };
}

export function footerOf(store: RangeStore, object: ObjectInfo): Promise<Footer> {
  return metadataCache.get(
    `lance\0${object.key}`,
    object.version,
    () => readFooter(store, object),
    ({ bytes }) => bytes + FOOTER_BYTES,
  );
}

/** Part of a buffer. */
export function within(buffer: ByteRange | undefined, start = 0, end?: number): ByteRange {
  check(buffer !== undefined, "a page lacks a buffer");
  const range = { start: buffer.start + start, end: end === undefined ? buffer.end : buffer.start + end };
  check(range.start <= range.end && range.end <= buffer.end, "a buffer is too short for its values");
  return range;
}

/** Works out which bytes of a file hold some rows of a column. */
export class Planner {
  readonly extents: ByteRange[] = [];
  private readonly store: RangeStore;
  private readonly object: ObjectInfo;
  private readonly footer: Footer;

  constructor(store: RangeStore, object: ObjectInfo, footer: Footer) {
    this.store = store;
    this.object = object;
    this.footer = footer;
  }

  pages(column: number | undefined): Page[] {
    const stored = this.footer.columns[column ?? -1];
    check(stored !== undefined, "it lacks a column that the manifest names");
    const metadata = new Message(stored);
    if (unwrapped(metadata.message(1)).choice > 1) throw notSupported("Lance's blob encoding");
    return metadata.messages(2).map((page) => {
      const sizes = page.integers(2);
      const buffers = page.integers(1).map((start, at) => ({ start, end: start + sizes[at] }));
      check(
        buffers.every(({ start, end }) => start >= 0 && start <= end && end <= this.object.size),
        "a page lies outside the file",
      );
      return { rows: page.size(3), buffers, encoding: unwrapped(page.message(4)) };
    });
  }

  /** Has the range read before decoding. */
  want(range: ByteRange): (stored: Stored) => Uint8Array {
    if (range.start === range.end) return () => new Uint8Array(0);
    this.extents.push(range);
    return (stored) => stored(range);
  }

  /** Reads now what says where values lie. */
  async peek({ start, end }: ByteRange): Promise<Uint8Array> {
    if (start === end) return new Uint8Array(0);
    const { store, object } = this;
    const load = (): Promise<Uint8Array> => readMetadata(store, object, start, end - start);
    return metadataCache.get(
      `lance\0${object.key}\0${start} ${end}`,
      object.version,
      load,
      ({ length }) => length + 200,
    );
  }

  async peekInteger(buffer: ByteRange | undefined, index: number, width: number): Promise<number> {
    return integerAt(await this.peek(within(buffer, index * width, (index + 1) * width)), 0, width);
  }
}

/** An encoding is held directly, as a protobuf `Any`. */
function unwrapped(encoding: Message): Message {
  return encoding.message(2).message(1).message(2);
}

/** The pages that hold some of the span, each with its own part of it. */
export function overlapping(pages: readonly Page[], { start, end }: Span): { page: Page; span: Span }[] {
  const found = [];
  let first = 0;
  for (const page of pages) {
    const span = { start: Math.max(start - first, 0), end: Math.min(end - first, page.rows) };
    if (span.start < span.end) found.push({ page, span });
    first += page.rows;
  }
  check(end <= first, "a column has fewer rows than the manifest says");
  return found;
}
