import type { PlainVector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { infinitySign, intervalOutOfRange, isInt64, spanOf } from "../../types/datetime/interval.ts";
import { checkedTimestamp, isFiniteTimestamp, overflow } from "../../types/datetime/timestamp.ts";
import type { Interval } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { type KernelCall, scalar } from "../scalar.ts";
import { isModest } from "./arithmetic.ts";
import { floorAllToGrid, floorToGrid } from "./grid.ts";
import { forBothStamps } from "./stamps.ts";
import { COVERED_MICROS, constantArgument, ifCovered, timestampArgument } from "./vectors/timestamps.ts";

function bin(stride: Interval, timestamp: bigint, origin: bigint): bigint {
  if (!isFiniteTimestamp(timestamp)) return timestamp;
  if (!isFiniteTimestamp(origin)) throw overflow("origin out of range");
  if (infinitySign(stride) !== 0) throw overflow("timestamps cannot be binned into infinite intervals");
  if (stride.months !== 0) {
    const message = "timestamps cannot be binned into intervals containing months or years";
    throw new SqlError(SqlState.featureNotSupported, message);
  }
  const step = spanOf(stride);
  if (!isInt64(step)) throw intervalOutOfRange();
  if (step <= 0n) throw overflow("stride must be greater than zero");
  if (!isInt64(timestamp - origin)) throw intervalOutOfRange();
  return checkedTimestamp(floorToGrid(timestamp, { step, origin }));
}

function binAll(call: KernelCall): PlainVector | undefined {
  const [stride, origin] = [constantArgument(call, 0, "interval"), constantArgument(call, 2, "timestamp")];
  if (stride?.months !== 0 || !isModest(stride) || spanOf(stride) <= 0n) return undefined;
  if (origin === undefined || Math.abs(Number(origin)) > COVERED_MICROS) return undefined;
  const timestamps = timestampArgument(call, 1);
  return ifCovered(timestamps && floorAllToGrid(timestamps, { step: spanOf(stride), origin }, call));
}

export const BIN_FUNCTIONS: readonly Entry[] = forBothStamps(({ type }) => [
  scalar("date_bin", ["interval", type, type], type, bin, { kernel: binAll }),
]);
