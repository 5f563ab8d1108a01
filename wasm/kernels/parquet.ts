import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

/** Mirrors `Conversion` in src/kernels/parquet/convert.zig. */
export const Conversion = {
  unsigned32: 0,
  unsigned64: 1,
  half: 2,
  decimal64: 3,
  decimal128: 4,
  date: 5,
  timeMillis: 6,
  timeMicros: 7,
  timeNanos: 8,
  timestampMillis: 9,
  timestampMicros: 10,
  timestampNanos: 11,
  int96: 12,
} as const;
export type Conversion = (typeof Conversion)[keyof typeof Conversion];

/** See src/kernels/parquet.zig. */
export interface ParquetKernels {
  parquetChecksum(input: Pointer, length: number): number;
  parquetHybrid(
    input: Pointer,
    length: number,
    width: number,
    limit: number,
    count: number,
    lane: Lane,
    result: Pointer,
  ): number;
  parquetHybridBits(input: Pointer, length: number, count: number, mask: Pointer, row: number): number;
  parquetRepack(input: Pointer, width: number, count: number, result: Pointer): number;
  parquetDelta(input: Pointer, length: number, count: number, lane: Lane, result: Pointer): number;
  parquetAlp(input: Pointer, length: number, count: number, lane: Lane, result: Pointer): number;
  parquetUnsplit(input: Pointer, width: number, count: number, result: Pointer): void;
  parquetSpread(lane: Lane, values: Pointer, count: number, validity: Pointer, rows: number): void;
  parquetPrefixedArrays(input: Pointer, length: number, count: number, result: Pointer): number;
  parquetFixedArrays(input: Pointer, width: number, count: number, result: Pointer): void;
  parquetSlicedArrays(input: Pointer, length: number, lengths: Pointer, count: number, result: Pointer): number;
  parquetJoinedLength(prefixes: Pointer, suffixes: Pointer, count: number, width: number): number;
  parquetJoinArrays(prefixes: Pointer, values: Pointer, count: number, heap: Pointer): void;
  parquetFindInvalidText(values: Pointer, count: number): number;
  parquetConvert(conversion: Conversion, values: Pointer, count: number, result: Pointer): number;
  parquetCountLevel(levels: Pointer, count: number, level: number): number;
  parquetSkipRows(cursor: Pointer, rows: number): number;
  parquetAssemble(
    nodes: Pointer,
    cursors: Pointer,
    first: number,
    end: number,
    heap: Pointer,
    capacity: number,
    result: Pointer,
    validity: Pointer,
  ): number;
}
