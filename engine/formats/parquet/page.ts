// Page headers, and the way from a page's stored bytes to its levels and values.
import { CompressionCodecs, Encodings } from "hyparquet/src/constants.js";
import { type Arena, kernels, memory, type Pointer } from "../../../wasm/index.ts";
import { notSupported } from "../../errors.ts";
import type { Span } from "../compress.ts";
import { type Codec, decompress } from "../compression.ts";
import { check, corrupt } from "./faults.ts";
import type { Chunk } from "./footer.ts";
import { asInteger, asStruct, type Struct, tryReadStruct } from "./thrift.ts";

/** Bytes in WASM memory. */
export type { Span };

export interface PageHeader {
  readonly kind: "data" | "dataV2" | "dictionary" | "other";
  /** Level entries, or a dictionary's values. */
  readonly count: number;
  readonly encoding: string;
  readonly headerBytes: number;
  readonly storedBytes: number;
  readonly uncompressedBytes: number;
  readonly checksum: number | undefined;
  /** The part that is particular to the kind. */
  readonly details: Struct;
}

export interface Page {
  readonly header: PageHeader;
  /** Of the bytes after the header. */
  readonly address: Pointer;
}

/** Levels are hybrid runs, and empty where the leaf has none. */
export interface DataPage {
  readonly repetitions: Span;
  readonly definitions: Span;
  readonly values: Span;
}

/** By PageType: the kind, the header's field for its details, and their field for the encoding. */
const PAGE_TYPES: Readonly<Record<number, readonly [PageHeader["kind"], number, number] | undefined>> = {
  0: ["data", 5, 2],
  2: ["dictionary", 7, 2],
  3: ["dataV2", 8, 4],
};

const CODECS: Readonly<Record<string, Codec | undefined>> = {
  SNAPPY: "snappy",
  GZIP: "gzip",
  BROTLI: "brotli",
  LZ4: "lz4",
  ZSTD: "zstd",
  LZ4_RAW: "lz4_raw",
};

/** A page up to this size is believed even if it is larger than its chunk says: writers get that total wrong. */
const PLAUSIBLE_PAGE_BYTES = 16 * 2 ** 20;

export const PAGE_TOO_SHORT = "a page is too short for its values";
export const HEADER_MALFORMED = "a page header is malformed";

/** Undefined if `bytes` do not start with a whole header. */
export function readPageHeader(bytes: Uint8Array): PageHeader | undefined {
  const read = tryReadStruct(bytes);
  if (read === undefined) return undefined;
  const { struct, length } = read;
  const type = PAGE_TYPES[struct.size(1)];
  const details = type ? struct.required(type[1], asStruct) : struct;
  return {
    kind: type?.[0] ?? "other",
    count: type ? details.size(1) : 0,
    encoding: (type && Encodings[details.size(type[2])]) ?? "unknown",
    headerBytes: length,
    storedBytes: struct.size(3),
    uncompressedBytes: struct.size(2),
    checksum: struct.optional(4, asInteger),
    details,
  };
}

export function isData({ kind }: PageHeader): boolean {
  return kind === "data" || kind === "dataV2";
}

/** The pages that lie end to end in each of `extents`, which are views of WASM memory, up to the chunk's last. */
export function listPages(extents: readonly Uint8Array[], chunk: Chunk): { pages: Page[]; entries: number } {
  const pages: Page[] = [];
  let entries = 0;
  for (const bytes of extents) {
    for (let at = 0; at < bytes.length && entries < chunk.entries; ) {
      const header = readPageHeader(bytes.subarray(at));
      check(header !== undefined, HEADER_MALFORMED);
      pages.push({ header, address: bytes.byteOffset + at + header.headerBytes });
      at += header.headerBytes + header.storedBytes;
      check(at <= bytes.length, "a page runs past the end of its column chunk");
      if (isData(header)) entries += header.count;
    }
  }
  check(entries <= chunk.entries, "its pages hold more values than the footer says");
  return { pages, entries };
}

export function split({ address, length }: Span, headBytes: number): [head: Span, rest: Span] {
  check(headBytes <= length, PAGE_TOO_SHORT);
  return [
    { address, length: headBytes },
    { address: address + headBytes, length: length - headBytes },
  ];
}

/** Splits off bytes that follow their own length. */
export function splitPrefixed(span: Span): [head: Span, rest: Span] {
  return split(split(span, 4)[1], memory.view.getUint32(span.address, true));
}

export function levelWidth(levelMax: number): number {
  return 32 - Math.clz32(levelMax);
}

/** Opens the pages of one chunk. What it returns may point into the stored page, unless it is given a `home`. */
export class PageOpener {
  private readonly chunk: Chunk;
  private readonly codec: Codec | undefined;
  private readonly scratch: Arena;

  constructor(chunk: Chunk, scratch: Arena) {
    const name: string | undefined = CompressionCodecs[chunk.codec];
    if (name === undefined) throw corrupt(`compression codec ${chunk.codec} is unknown`);
    if (name === "LZO") throw notSupported("LZO compression");
    this.chunk = chunk;
    this.codec = CODECS[name];
    this.scratch = scratch;
  }

  /** All of a dictionary page or a version 1 data page. */
  body(page: Page, home?: Arena): Span {
    return this.inflate(this.verified(page), page.header.uncompressedBytes, this.codec, home);
  }

  data(page: Page, home?: Arena): DataPage {
    const { kind, details, count, uncompressedBytes } = page.header;
    if (kind === "data") {
      const { repetition, definition } = this.chunk.leaf;
      const [repetitions, rest] = this.splitLevels(this.body(page, home), repetition, details.size(4), count);
      const [definitions, values] = this.splitLevels(rest, definition, details.size(3), count);
      return { repetitions, definitions, values };
    }
    const [repetitions, rest] = split(this.verified(page), details.size(6));
    const [definitions, stored] = split(rest, details.size(5));
    const codec = details.flag(7, true) && stored.length > 0 ? this.codec : undefined;
    const values = this.inflate(stored, uncompressedBytes - repetitions.length - definitions.length, codec, home);
    return { repetitions, definitions, values };
  }

  private verified({ header, address }: Page): Span {
    const { checksum, storedBytes } = header;
    check(
      checksum === undefined || checksum === kernels.parquetChecksum(address, storedBytes),
      "a page fails its checksum",
    );
    return { address, length: storedBytes };
  }

  private inflate(stored: Span, length: number, codec: Codec | undefined, home: Arena | undefined): Span {
    if (codec === undefined) {
      if (home === undefined) return stored;
      return { ...stored, address: home.copyIn(memory.u8.subarray(stored.address, stored.address + stored.length)) };
    }
    check(length >= 0 && length <= Math.max(this.chunk.uncompressedBytes, PLAUSIBLE_PAGE_BYTES), HEADER_MALFORMED);
    const address = (home ?? this.scratch).allocate(length);
    if (length > 0) decompress(codec, stored.address, stored.length, address, length, this.scratch);
    return { address, length };
  }

  private splitLevels(span: Span, levelMax: number, encoding: number, count: number): [levels: Span, rest: Span] {
    if (levelMax === 0) return split(span, 0);
    if (Encodings[encoding] === "RLE") return splitPrefixed(span);
    check(Encodings[encoding] === "BIT_PACKED", "a page's levels have an unknown encoding");
    const width = levelWidth(levelMax);
    const [packed, rest] = split(span, Math.ceil((count * width) / 8));
    const address = this.scratch.allocate(packed.length + 8);
    return [{ address, length: kernels.parquetRepack(packed.address, width, count, address) }, rest];
  }
}
