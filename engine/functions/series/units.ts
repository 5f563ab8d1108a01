// QuestDB's units of time, each a letter whose case matters.
import { SqlError, SqlState } from "../../errors.ts";
import { checkedInterval } from "../../types/datetime/interval.ts";
import { SECOND } from "../../types/datetime/timestamp.ts";
import type { Interval } from "../../types/value.ts";

const MICROSECONDS = new Map([
  ["U", 1n],
  ["u", 1n],
  ["T", 1000n],
  ["s", SECOND],
  ["m", 60n * SECOND],
  ["h", 3600n * SECOND],
  ["H", 3600n * SECOND],
]);

const DAYS = new Map([
  ["d", 1],
  ["w", 7],
]);

const MONTHS = new Map([
  ["M", 1],
  ["y", 12],
]);

function invalid(message: string, hint?: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message, { hint });
}

/** So many of a unit. */
export function intervalOf(unit: string, count: bigint): Interval {
  if (unit === "n") {
    if (count % 1000n === 0n) return intervalOf("U", count / 1000n);
    throw invalid(`${count} nanoseconds is not a whole number of microseconds`);
  }
  if (!MICROSECONDS.has(unit) && !DAYS.has(unit) && !MONTHS.has(unit)) {
    throw invalid(`unit "${unit}" not recognized`, "The units are n, U, T, s, m, h, d, w, M and y.");
  }
  const [months, days] = [MONTHS, DAYS].map((lengths) => (lengths.get(unit) ?? 0) * Number(count) + 0);
  return checkedInterval(months, days, (MICROSECONDS.get(unit) ?? 0n) * count);
}

/** A count and a unit, such as `15m`. The count of `m` alone is 1. */
export function readSpan(text: string): Interval {
  const [, count, unit] = /^(\d*)(.*)$/s.exec(text) ?? [];
  return intervalOf(unit, BigInt(count || 1));
}
