import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

/** See src/kernels/hash.zig. A table is six u32: slots, slot mask, keys, count, width, plain width. */
export interface HashKernels {
  keysPack(
    lane: Lane,
    values: Pointer,
    validity: Pointer,
    factor: number,
    rows: number,
    width: number,
    word: number,
    nullBit: number,
    packed: Pointer,
  ): void;
  keysOfDecimals(texts: Pointer, rows: number, millionths: Pointer, rest: Pointer): void;
  keysHash(packed: Pointer, rows: number, width: number, plainWidth: number): void;
  keysPartition(
    packed: Pointer,
    rows: number,
    width: number,
    partitions: number,
    partition: number,
    mask: Pointer,
  ): void;
  tableInsert(table: Pointer, packed: Pointer, rows: number, ids: Pointer, added: Pointer): void;
  tableFind(table: Pointer, packed: Pointer, rows: number, ids: Pointer): void;
  tableRehash(from: Pointer, fromCount: number, to: Pointer, toMask: number): void;
  tableOwnBytes(table: Pointer, first: number, heap: Pointer): number;
  codesAppend(
    lane: Lane,
    values: Pointer,
    validity: Pointer,
    least: number,
    radix: number,
    first: boolean,
    rows: number,
    codes: Pointer,
  ): void;
  runsSpread(starts: Pointer, rows: number, runIds: Pointer, ids: Pointer): void;
  codesLookUp(codes: Pointer, rows: number, known: Pointer, ids: Pointer, missing: Pointer): number;
}
