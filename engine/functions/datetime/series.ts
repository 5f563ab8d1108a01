import { SqlError, SqlState } from "../../errors.ts";
import { infinitySign, spanOf } from "../../types/datetime/interval.ts";
import type { Zone } from "../../types/datetime/zone.ts";
import type { Interval } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { setReturning } from "../set.ts";
import { addInterval } from "./arithmetic.ts";
import { forBothStamps, zoneArgument } from "./stamps.ts";

/** Each step starts from the last, so a series of months that meets 28 February stays on the 28th. */
function* series(first: bigint, last: bigint, step: Interval, zone: Zone): Iterable<bigint> {
  const span = spanOf(step);
  if (span === 0n) throw new SqlError(SqlState.invalidParameterValue, "step size cannot equal zero");
  if (infinitySign(step) !== 0) throw new SqlError(SqlState.invalidParameterValue, "step size cannot be infinite");
  for (let at = first; span > 0n ? at <= last : at >= last; at = addInterval(at, step, zone)) yield at;
}

export const SERIES_FUNCTIONS: readonly Entry[] = [
  ...forBothStamps(({ type, zoneOf }) => [
    setReturning("generate_series", [type, type, "interval"], type, (first, last, step, context) =>
      series(first, last, step, zoneOf(context)),
    ),
  ]),
  setReturning(
    "generate_series",
    ["timestamptz", "timestamptz", "interval", "text"],
    "timestamptz",
    (first, last, step, zone, context) => series(first, last, step, zoneArgument(zone, context)),
  ),
];
