// The constants of the native format. docs/native-format.md describes it.
import type { EncodedStatistics, StoredColumn } from "../written.ts";

export const NATIVE = "native";
export const FORMAT_VERSION = 1;

/** "CLND", the last four bytes of a file. */
export const MAGIC = 0x444e4c43;
/** The footer's length, its checksum and the magic number. */
export const TRAILER_BYTES = 12;
/** The lane, the scale and two bounds. */
export const SEGMENT_HEADER_BYTES = 18;

/** The first byte of encoded values. */
export const Encoding = {
  constant: 0,
  runs: 1,
  dictionary: 2,
  packed: 3,
  delta: 4,
  factor: 5,
  decimal: 6,
  general: 7,
  strings: 8,
} as const;
export type Encoding = (typeof Encoding)[keyof typeof Encoding];

/** By the first byte of a blob. */
export const BLOB_CODECS = ["none", "lz4_raw", "zstd"] as const;

export interface SegmentEntry extends EncodedStatistics {
  /** Segments lie end to end from the start of the file. One whose rows are all NULL is empty. */
  readonly bytes: number;
  readonly checksum: number;
  readonly nullCount: number;
}

export interface FooterContents {
  readonly version: number;
  readonly columns: readonly StoredColumn[];
  readonly rowGroups: readonly { readonly rows: number; readonly segments: readonly SegmentEntry[] }[];
}
