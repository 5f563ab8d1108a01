import type { Pointer } from "../heap.ts";

/** The offsets of the fields of one step of a path, and its size. */
export const StepLayout = { keyAddress: 0, keyLength: 4, index: 8, hasKey: 12, hasIndex: 13, bytes: 16 } as const;

/** See src/kernels/json.zig. */
export interface JsonKernels {
  jsonExtract(
    values: Pointer,
    validity: Pointer,
    rows: number,
    steps: Pointer,
    stepCount: number,
    normalized: boolean,
    asText: boolean,
    result: Pointer,
    found: Pointer,
    others: Pointer,
  ): number;
}
