import { rankOfTimeWithZone } from "../../types/datetime/index.ts";
import type { Interval, TimeWithZone } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { nonStrict, type ScalarOptions } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { addInterval } from "./arithmetic.ts";
import { addIntervalToTime } from "./operators.ts";
import { forBothStamps } from "./stamps.ts";

type Point = bigint | null;

/** The ends in order, with an unknown one last. Null if neither is known. */
function periodOf(a: Point, b: Point): { start: bigint; end: Point } | null {
  if (a === null) return b === null ? null : { start: b, end: null };
  return b !== null && b < a ? { start: b, end: a } : { start: a, end: b };
}

/** Periods include their start but not their end. The answer is NULL only if an unknown end could change it. */
function overlaps(...[a, b, c, d]: Point[]): boolean | null {
  const [left, right] = [periodOf(a, b), periodOf(c, d)];
  if (left === null || right === null) return null;
  const [first, second] = left.start < right.start ? [left, right] : [right, left];
  if (first.end === null) return null;
  if (first.start < second.start && second.start < first.end) return true;
  return second.end === null ? null : first.start === second.start;
}

/** Each period ends with a point or lasts for an interval. */
function overloads(
  type: "time" | "timestamp" | "timestamptz",
  add: (start: bigint, length: Interval, context: CallContext) => bigint,
  volatility?: ScalarOptions["volatility"],
): Entry[] {
  function endOf(start: Point, end: Point | Interval, context: CallContext): Point {
    if (end === null || typeof end === "bigint") return end;
    return start === null ? null : add(start, end, context);
  }
  const ends = [type, "interval"] as const;
  return ends.flatMap((firstEnd) =>
    ends.map((secondEnd) =>
      nonStrict(
        "overlaps",
        [type, firstEnd, type, secondEnd],
        "bool",
        (a, b, c, d, context) => overlaps(a, endOf(a, b, context), c, endOf(c, d, context)),
        firstEnd === type && secondEnd === type ? { total: true } : { volatility },
      ),
    ),
  );
}

const rankOf = (time: TimeWithZone | null): Point => time && rankOfTimeWithZone(time);

export const OVERLAP_FUNCTIONS: readonly Entry[] = [
  ...forBothStamps(({ type, volatility, zoneOf }) =>
    overloads(type, (start, length, context) => addInterval(start, length, zoneOf(context)), volatility),
  ),
  ...overloads("time", addIntervalToTime),
  nonStrict(
    "overlaps",
    ["timetz", "timetz", "timetz", "timetz"],
    "bool",
    (a, b, c, d) => overlaps(...[a, b, c, d].map(rankOf)),
    { total: true },
  ),
];
