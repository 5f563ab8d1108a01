import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

/** The room that `floatsToDecimals` asks for, for each row. */
export const FLOAT_DECIMAL_BYTES = 36;

/** See src/kernels/convert.zig. */
export interface ConvertKernels {
  integersToFloats(from: Lane, values: Pointer, divisor: number, rows: number, to: Lane, result: Pointer): void;
  floatsToIntegers(from: Lane, values: Pointer, validity: Pointer, rows: number, result: Pointer): 0 | 1;
  bitsToIntegers(mask: Pointer, rows: number, result: Pointer): void;
  floatsWiden(values: Pointer, rows: number, result: Pointer): void;
  floatsNarrow(values: Pointer, validity: Pointer, rows: number, result: Pointer): 0 | 1;
  decimalsToFloats(texts: Pointer, validity: Pointer, rows: number, to: Lane, result: Pointer): 0 | 1;
  floatsToDecimals(
    values: Pointer,
    validity: Pointer,
    rows: number,
    digits: number,
    heap: Pointer,
    texts: Pointer,
  ): 0 | 1;
}
