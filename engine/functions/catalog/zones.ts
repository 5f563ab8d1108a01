// The time zones and their abbreviations, as of the transaction's start.
import { MICROS_PER_SECOND, SECONDS_PER_DAY } from "../../types/datetime/calendar.ts";
import { findNamedZone, UTC } from "../../types/datetime/zone.ts";
import { abbreviationNames, findAbbreviation } from "../../types/datetime/zones/abbreviations.ts";
import { ianaNames } from "../../types/datetime/zones/iana.ts";
import type { Interval, SqlRecord } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { setReturning } from "../set.ts";
import type { CallContext } from "../signature.ts";

const SEASON_SECONDS = 91 * SECONDS_PER_DAY;

const OUTPUTS = [
  { name: "abbrev", type: "text" },
  { name: "utc_offset", type: "interval" },
  { name: "is_dst", type: "bool" },
] as const;

function nowOf({ environment }: CallContext): number {
  return Math.floor(Number(environment.transactionStart) / MICROS_PER_SECOND);
}

function intervalOf(seconds: number): Interval {
  return { months: 0, days: 0, microseconds: BigInt(seconds * MICROS_PER_SECOND) };
}

/** Intl does not say what is daylight time, so that is whatever is ahead of another season of the year. */
function* zoneRows(context: CallContext): Generator<SqlRecord> {
  const now = nowOf(context);
  for (const name of ianaNames()) {
    const rules = findNamedZone(name)?.rules;
    if (rules === undefined) continue;
    const offset = rules.offsetAt(now);
    const isDaylight = [1, 2, 3].some((seasons) => rules.offsetAt(now + seasons * SEASON_SECONDS) < offset);
    yield { fields: [name, rules.abbreviationAt(now), intervalOf(offset), isDaylight] };
  }
}

function* abbreviationRows(context: CallContext): Generator<SqlRecord> {
  for (const name of abbreviationNames()) {
    const meaning = findAbbreviation(name, UTC);
    if (meaning) yield { fields: [name, intervalOf(meaning.zone.rules.offsetAt(nowOf(context))), meaning.daylight] };
  }
}

export const ZONE_FUNCTIONS: readonly Entry[] = [
  setReturning("pg_timezone_names", [], "record", zoneRows, { outputs: [{ name: "name", type: "text" }, ...OUTPUTS] }),
  setReturning("pg_timezone_abbrevs", [], "record", abbreviationRows, { outputs: OUTPUTS }),
];
