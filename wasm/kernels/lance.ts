import type { Pointer } from "../heap.ts";

/** See src/kernels/lance.zig. */
export interface LanceKernels {
  lanceUnpack(bits: number, width: number, input: Pointer, result: Pointer): void;
  lanceExpandRuns(
    values: Pointer,
    width: number,
    lengths: Pointer,
    lengthWidth: number,
    runs: number,
    count: number,
    result: Pointer,
  ): 0 | 1;
  lanceLookUp(
    entries: Pointer,
    entriesValid: Pointer,
    width: number,
    size: number,
    codes: Pointer,
    codeWidth: number,
    first: number,
    count: number,
    result: Pointer,
    validity: Pointer,
  ): 0 | 1;
  lanceSlice(offsets: Pointer, width: number, count: number, contents: Pointer, length: number, result: Pointer): 0 | 1;
  lanceLengths(
    ends: Pointer,
    count: number,
    first: bigint,
    last: bigint,
    adjustment: bigint,
    lengths: Pointer,
    validity: Pointer,
  ): 0 | 1;
  lanceOffsets(lengths: Pointer, count: number, offsets: Pointer): void;
  lanceExpandSymbols(table: Pointer, symbols: number, values: Pointer, count: number, heap: Pointer): number;
  lanceUnzip(
    zip: Pointer,
    input: Pointer,
    length: number,
    capacity: number,
    repetitions: Pointer,
    definitions: Pointer,
    values: Pointer,
    counts: Pointer,
  ): 0 | 1;
  lanceFindRow(
    repetitions: Pointer,
    definitions: Pointer,
    count: number,
    rowLevel: number,
    visibleMax: number,
    rows: number,
    found: Pointer,
  ): void;
  lanceUnravel(
    repetitions: Pointer,
    definitions: Pointer,
    count: number,
    depth: number,
    visibleMax: number,
    innerMax: number,
    empty: number,
    validity: Pointer,
    lengths: Pointer,
  ): number;
  lanceStore(
    values: Pointer,
    validity: Pointer,
    count: number,
    offset: bigint,
    multiplier: number,
    divisor: number,
    width: number,
    isSigned: number,
    result: Pointer,
  ): 0 | 1;
  lanceNullLevels(validity: Pointer, count: number, levels: Pointer): void;
  lanceZip(
    zip: Pointer,
    controls: Pointer,
    count: number,
    rowControl: number,
    values: Pointer,
    result: Pointer,
    starts: Pointer,
  ): number;
  lanceEnds(lengths: Pointer, validity: Pointer, count: number, adjustment: number, ends: Pointer): void;
}
