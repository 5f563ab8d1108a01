// dateadd and datediff, which count in UTC whatever the session's zone.
import { kernels, Lane } from "../../../wasm/index.ts";
import { flatVector, measured, type PlainVector } from "../../columnar/vector.ts";
import { spanOf } from "../../types/datetime/interval.ts";
import { isFiniteTimestamp, overflow } from "../../types/datetime/timestamp.ts";
import { UTC } from "../../types/datetime/zone.ts";
import { addInterval, addIntervalToAll, isModest } from "../datetime/arithmetic.ts";
import { floorToGrid, monthNumber } from "../datetime/grid.ts";
import { forBothStamps, toInstant, toLocalTimestamp } from "../datetime/stamps.ts";
import {
  COVERED_MICROS,
  combined,
  constantArgument,
  ifCovered,
  isWithin,
  timestampArgument,
} from "../datetime/vectors/timestamps.ts";
import type { Entry } from "../entry.ts";
import { type KernelCall, scalar } from "../scalar.ts";
import { intervalOf } from "./units.ts";
import { seriesZone } from "./zones.ts";

function add(unit: string, count: bigint, time: bigint): bigint {
  return addInterval(time, intervalOf(unit, count), UTC);
}

function addAll(call: KernelCall): PlainVector | undefined {
  const [unit, count] = [constantArgument(call, 0, "text"), constantArgument(call, 1, "int8")];
  const times = timestampArgument(call, 2);
  if (unit === undefined || times === undefined) return undefined;
  const step = intervalOf(unit, count ?? 1000n);
  if (count !== undefined) return isModest(step) ? addIntervalToAll(times, step, UTC, call) : undefined;
  const counts = measured(call.args[1], call.rows, call.arena);
  const length = spanOf(step) / 1000n;
  if (step.months !== 0 || length === 0n || !isWithin(counts, COVERED_MICROS / Number(length))) return undefined;
  return ifCovered(combined(times, counts, length, call));
}

/** The whole units between two times, in either order. */
function difference(unit: string, a: bigint, b: bigint): bigint {
  if (!isFiniteTimestamp(a) || !isFiniteTimestamp(b)) throw overflow("cannot subtract infinite timestamps");
  const [early, late] = a < b ? [a, b] : [b, a];
  const step = intervalOf(unit, 1n);
  if (step.months === 0) return (late - early) / spanOf(step);
  const months = monthNumber(late) - monthNumber(early);
  const intoMonth = (time: bigint): bigint => time - floorToGrid(time, { months: 1, origin: 0 });
  return BigInt(months - Number(intoMonth(late) < intoMonth(early))) / BigInt(step.months);
}

function differenceOfAll(call: KernelCall): PlainVector | undefined {
  const unit = constantArgument(call, 0, "text");
  const [a, b] = [timestampArgument(call, 1), timestampArgument(call, 2)];
  const step = unit === undefined ? undefined : intervalOf(unit, 1n);
  if (step?.months !== 0 || a === undefined || b === undefined) return undefined;
  const data = call.arena.lane(Lane.i64, call.rows);
  kernels.timeDistance(a.data, b.data, spanOf(step), call.rows, data);
  return flatVector(Lane.i64, data, call.validity);
}

export const ARITHMETIC_FUNCTIONS: readonly Entry[] = forBothStamps(({ type }) => [
  scalar("dateadd", ["text", "int8", type], type, add, { kernel: addAll, light: true }),
  scalar("dateadd", ["text", "int8", type, "text"], type, (unit, count, time, name) => {
    const zone = seriesZone(name);
    return toInstant(add(unit, count, toLocalTimestamp(time, zone)), zone);
  }),
  scalar("datediff", ["text", type, type], "int8", difference, { kernel: differenceOfAll, light: true }),
]);
