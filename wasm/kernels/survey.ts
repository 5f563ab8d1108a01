import type { Pointer } from "../heap.ts";
import type { Lane } from "../lane.ts";

/** See src/kernels/survey.zig. */
export interface SurveyKernels {
  surveyExtremes(lane: Lane, values: Pointer, rows: number, result: Pointer): void;
  surveyRuns(lane: Lane, values: Pointer, rows: number, runsMax: number, starts: Pointer, lengths: Pointer): number;
  surveyDistinct(
    lane: Lane,
    values: Pointer,
    rows: number,
    sizeMax: number,
    slots: Pointer,
    slotBits: number,
    codes: Pointer,
    firstRows: Pointer,
  ): number;
}
