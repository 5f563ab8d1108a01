import { MICROS_PER_SECOND } from "../../types/datetime/calendar.ts";
import { findNamedZone, fixedZone, UTC, unknownZone, type Zone } from "../../types/datetime/zone.ts";
import { findAbbreviation } from "../../types/datetime/zones/abbreviations.ts";
import { toInstant, toLocalTimestamp } from "../datetime/stamps.ts";
import { constantArgument, timestampArgument, toInstants, toLocal } from "../datetime/vectors/timestamps.ts";
import type { Entry } from "../entry.ts";
import { type Kernel, scalar } from "../scalar.ts";

const OFFSET = /^(?:UTC|GMT)?([+-])(0?\d|1[0-5])(?::?([0-5]\d))?$/i;

/** 1 January and 1 July 2030, in seconds: one of them is in winter. */
const SEASONS = [946_771_200, 962_409_600];

/** As QuestDB reads it, `+02:00` lies east of Greenwich. Postgres's functions would put it west. */
function findSeriesZone(name: string): Zone | undefined {
  const [, sign, hours, minutes = 0] = OFFSET.exec(name) ?? [];
  if (sign !== undefined) return fixedZone((sign === "-" ? -60 : 60) * (Number(hours) * 60 + Number(minutes)));
  return findAbbreviation(name, UTC)?.zone ?? findNamedZone(name);
}

export function seriesZone(name: string): Zone {
  const zone = findSeriesZone(name);
  if (zone === undefined) throw unknownZone(name);
  return zone;
}

/** In microseconds, by the zone's present rules. */
export function standardOffset(zone: Zone): bigint {
  return BigInt(Math.min(...SEASONS.map((instant) => zone.offsetAt(instant))) * MICROS_PER_SECOND);
}

function shifting(shift: typeof toLocal): Kernel {
  return (call) => {
    const name = constantArgument(call, 1, "text");
    const zone = name === undefined ? undefined : findSeriesZone(name);
    return zone && shift(timestampArgument(call, 0), zone, call);
  };
}

export const ZONE_FUNCTIONS: readonly Entry[] = [
  ...(["timestamp", "timestamptz"] as const).map((type) =>
    scalar("to_timezone", [type, "text"], "timestamp", (time, zone) => toLocalTimestamp(time, seriesZone(zone)), {
      kernel: shifting(toLocal),
    }),
  ),
  scalar("to_utc", ["timestamp", "text"], "timestamp", (time, zone) => toInstant(time, seriesZone(zone)), {
    kernel: shifting(toInstants),
  }),
];
