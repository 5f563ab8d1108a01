// A timestamp without a zone computes just as one in UTC does, so most functions are written once for both types.
import { checkedTimestamp, daysOf, instantOf, isFiniteTimestamp, localOf } from "../../types/datetime/timestamp.ts";
import { findNamedZone, sessionZone, UTC, unknownZone, type Zone } from "../../types/datetime/zone.ts";
import { findAbbreviation } from "../../types/datetime/zones/abbreviations.ts";
import type { Entry } from "../entry.ts";
import type { KernelCall, ScalarOptions } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { constantArgument } from "./vectors/timestamps.ts";

export interface Stamp {
  readonly type: "timestamp" | "timestamptz";
  readonly volatility: ScalarOptions["volatility"];
  readonly zoneOf: (context: CallContext) => Zone;
}

export const WITHOUT_ZONE: Stamp = { type: "timestamp", volatility: "immutable", zoneOf: () => UTC };
export const WITH_ZONE: Stamp = { type: "timestamptz", volatility: "stable", zoneOf };

export function zoneOf(context: CallContext): Zone {
  return sessionZone(context.environment);
}

/** The date in the session's zone when the transaction began. */
export function today(context: CallContext): number {
  return daysOf(localOf(context.environment.transactionStart, zoneOf(context)));
}

export function forBothStamps(entries: (stamp: Stamp) => Entry[]): Entry[] {
  return [WITHOUT_ZONE, WITH_ZONE].flatMap(entries);
}

function findZoneArgument(name: string, context: CallContext): Zone | undefined {
  return findAbbreviation(name, zoneOf(context))?.zone ?? findNamedZone(name);
}

/** A zone given to a function, where abbreviations come before names. */
export function zoneArgument(name: string, context: CallContext): Zone {
  const zone = findZoneArgument(name, context);
  if (zone === undefined) throw unknownZone(name);
  return zone;
}

/** The same for a kernel: undefined unless the argument is a constant and names a zone. */
export function constantZone(call: KernelCall, index: number): Zone | undefined {
  const name = constantArgument(call, index, "text");
  return name === undefined ? undefined : findZoneArgument(name, call.context);
}

export function toLocalTimestamp(instant: bigint, zone: Zone): bigint {
  return isFiniteTimestamp(instant) ? checkedTimestamp(localOf(instant, zone)) : instant;
}

export function toInstant(local: bigint, zone: Zone): bigint {
  return isFiniteTimestamp(local) ? checkedTimestamp(instantOf(local, zone)) : local;
}
