// `timezone`, which is what AT TIME ZONE and AT LOCAL call.
import type { PlainVector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { infinitySign } from "../../types/datetime/interval.ts";
import { formatInterval } from "../../types/datetime/interval-styles.ts";
import { isFiniteTimestamp, SECOND, secondsOf, timeOf } from "../../types/datetime/timestamp.ts";
import { fixedZone, type Zone } from "../../types/datetime/zone.ts";
import type { Interval, TimeWithZone } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { type KernelCall, scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { constantZone, type Stamp, toInstant, toLocalTimestamp, zoneArgument, zoneOf } from "./stamps.ts";
import { constantArgument, ifCovered, timestampArgument, toInstants, toLocal } from "./vectors/timestamps.ts";

function zoneOfInterval(interval: Interval): Zone {
  if (interval.months === 0 && interval.days === 0) return fixedZone(Number(interval.microseconds / SECOND) | 0);
  const demand = infinitySign(interval) === 0 ? "not include months or days" : "be finite";
  const message = `interval time zone "${formatInterval(interval)}" must ${demand}`;
  throw new SqlError(SqlState.invalidParameterValue, message);
}

function constantIntervalZone(call: KernelCall): Zone | undefined {
  const interval = constantArgument(call, 0, "interval");
  return interval?.months === 0 && interval.days === 0 ? zoneOfInterval(interval) : undefined;
}

function conversions(
  from: Stamp["type"],
  to: Stamp["type"],
  convert: (timestamp: bigint, zone: Zone) => bigint,
  convertAll: typeof toLocal,
): Entry[] {
  function kernel(call: KernelCall, zone: Zone | undefined): PlainVector | undefined {
    return zone && ifCovered(convertAll(timestampArgument(call, call.args.length - 1), zone, call));
  }
  return [
    scalar(
      "timezone",
      ["text", from],
      to,
      (name, value, context) => (isFiniteTimestamp(value) ? convert(value, zoneArgument(name, context)) : value),
      { kernel: (call) => kernel(call, constantZone(call, 0)) },
    ),
    scalar(
      "timezone",
      ["interval", from],
      to,
      (offset, value) => (isFiniteTimestamp(value) ? convert(value, zoneOfInterval(offset)) : value),
      { kernel: (call) => kernel(call, constantIntervalZone(call)) },
    ),
    scalar("timezone", [from], to, (value, context) => convert(value, zoneOf(context)), {
      volatility: "stable",
      kernel: (call) => kernel(call, zoneOf(call.context)),
    }),
  ];
}

/** A time has no date, so it takes the offset that the zone has now. */
function timeInZone(time: TimeWithZone, zone: Zone, { environment }: CallContext): TimeWithZone {
  const offset = zone.offsetAt(secondsOf(environment.transactionStart));
  return { microseconds: timeOf(time.microseconds + BigInt(offset - time.offset) * SECOND), offset };
}

export const TIME_ZONE_FUNCTIONS: readonly Entry[] = [
  ...conversions("timestamptz", "timestamp", toLocalTimestamp, toLocal),
  ...conversions("timestamp", "timestamptz", toInstant, toInstants),
  scalar(
    "timezone",
    ["text", "timetz"],
    "timetz",
    (name, time, context) => timeInZone(time, zoneArgument(name, context), context),
    { volatility: "stable" },
  ),
  scalar("timezone", ["interval", "timetz"], "timetz", (offset, time, context) =>
    timeInZone(time, zoneOfInterval(offset), context),
  ),
  scalar("timezone", ["timetz"], "timetz", (time, context) => timeInZone(time, zoneOf(context), context), {
    volatility: "stable",
    total: true,
  }),
];
