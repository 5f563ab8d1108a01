import type { Pointer } from "../heap.ts";

/** Mirrors `DayFunction` in src/kernels/time.zig. */
export const DayFunction = {
  year: 0,
  quarter: 1,
  month: 2,
  day: 3,
  dayOfYear: 4,
  dayOfWeek: 5,
  isoDayOfWeek: 6,
  isoYear: 7,
  isoWeek: 8,
  decade: 9,
  century: 10,
  millennium: 11,
  floorMonths: 12,
  addMonths: 13,
} as const;
export type DayFunction = (typeof DayFunction)[keyof typeof DayFunction];

/** See src/kernels/time.zig. */
export interface TimeKernels {
  timeDistance(a: Pointer, b: Pointer, step: bigint, rows: number, result: Pointer): void;
  timeFloor(values: Pointer, base: bigint, span: number, step: bigint, rows: number, result: Pointer): void;
  timeSteps(
    values: Pointer,
    base: bigint,
    span: number,
    step: bigint,
    period: bigint,
    first: number,
    rows: number,
    result: Pointer,
  ): void;
  timeLinear(values: Pointer, factor: bigint, addend: bigint, others: Pointer, rows: number, result: Pointer): void;
  timeShift(
    values: Pointer,
    base: bigint,
    span: bigint,
    changes: Pointer,
    shifts: Pointer,
    changeCount: number,
    rows: number,
    result: Pointer,
  ): void;
  timeToFloat(values: Pointer, divisor: number, wholeUnit: bigint, rows: number, result: Pointer): void;
  timeFromSeconds(
    seconds: Pointer,
    validity: Pointer,
    origin: number,
    limit: number,
    rows: number,
    result: Pointer,
  ): number;
  timeToIntervals(durations: Pointer, rows: number, heap: Pointer, result: Pointer): void;
  timeFromIntervals(intervals: Pointer, validity: Pointer, rows: number, result: Pointer): number;
  dayApply(apply: DayFunction, months: number, origin: number, days: Pointer, rows: number, result: Pointer): void;
  dayPositions(days: Pointer, first: number, count: number, rows: number, result: Pointer): void;
  dayAdd(left: Pointer, right: Pointer, sign: number, rows: number, result: Pointer): void;
}
