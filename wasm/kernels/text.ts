import type { Pointer } from "../heap.ts";

/** See src/kernels/text.zig. Those that return a number for a Boolean return 0 for false. */
export interface TextKernels {
  textLength(values: Pointer, rows: number, inCharacters: boolean, result: Pointer): void;
  textSubstring(
    values: Pointer,
    starts: Pointer,
    counts: Pointer,
    validity: Pointer,
    rows: number,
    result: Pointer,
  ): number;
  textEnd(values: Pointer, counts: Pointer, rows: number, last: boolean, result: Pointer): void;
  textTrim(values: Pointer, rows: number, set: Pointer, leading: boolean, trailing: boolean, result: Pointer): void;
  textPosition(values: Pointer, needles: Pointer, rows: number, result: Pointer): void;
  textSplitPart(
    values: Pointer,
    separators: Pointer,
    numbers: Pointer,
    validity: Pointer,
    rows: number,
    result: Pointer,
  ): number;
  /** `columns` holds a pointer to the values, and one to the validity, of each. */
  textJoin(
    columns: Pointer,
    count: number,
    separators: Pointer,
    rows: number,
    contents: Pointer,
    result: Pointer,
  ): void;
  textReplacedLength(values: Pointer, olds: Pointer, news: Pointer, rows: number): number;
  textReplace(values: Pointer, olds: Pointer, news: Pointer, rows: number, contents: Pointer, result: Pointer): void;
  textAsciiCase(
    values: Pointer,
    rows: number,
    upper: boolean,
    contents: Pointer,
    result: Pointer,
    others: Pointer,
  ): number;
}
