// `age`, the `justify` family and `isfinite`.
import { civilFromDays, DAYS_PER_MONTH, daysInMonth, quotient } from "../../types/datetime/calendar.ts";
import { checkedInterval, infiniteSum, infinitySign, spanOf } from "../../types/datetime/interval.ts";
import { DAY, daysOf, isFiniteDate, isFiniteTimestamp, localOf, timeOf } from "../../types/datetime/timestamp.ts";
import type { Zone } from "../../types/datetime/zone.ts";
import type { Interval } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { scalar } from "../scalar.ts";
import { timestampInfinitySign } from "./arithmetic.ts";
import { dateToTimestamp } from "./casts.ts";
import { forBothStamps, today } from "./stamps.ts";

/** Subtracts field by field. A borrowed month has the length of the earlier timestamp's. */
function age(a: bigint, b: bigint, zone: Zone): Interval {
  const infinite = infiniteSum(timestampInfinitySign(a), -timestampInfinitySign(b));
  if (infinite !== undefined) return infinite;
  const sign = a < b ? -1 : 1;
  const [earlier, later] = (a < b ? [a, b] : [b, a]).map((instant) => localOf(instant, zone));
  const [from, to] = [civilFromDays(daysOf(earlier)), civilFromDays(daysOf(later))];
  let months = (to.year - from.year) * 12 + to.month - from.month;
  let days = to.day - from.day - (timeOf(later) < timeOf(earlier) ? 1 : 0);
  for (; days < 0; months--) days += daysInMonth(from.year, from.month);
  return checkedInterval(sign * months, sign * days, BigInt(sign) * timeOf(later - earlier));
}

function justifyHours({ months, days, microseconds }: Interval): Interval {
  const span = BigInt(days) * DAY + microseconds;
  return checkedInterval(months, Number(span / DAY), span % DAY);
}

function justifyDays({ months, days, microseconds }: Interval): Interval {
  const span = months * DAYS_PER_MONTH + days;
  return checkedInterval(quotient(span, DAYS_PER_MONTH), span % DAYS_PER_MONTH, microseconds);
}

function justifyInterval(interval: Interval): Interval {
  const span = spanOf(interval);
  return justifyDays({ months: 0, days: Number(span / DAY), microseconds: span % DAY });
}

const JUSTIFIERS = { justify_hours: justifyHours, justify_days: justifyDays, justify_interval: justifyInterval };

export const INTERVAL_FUNCTIONS: readonly Entry[] = [
  ...forBothStamps(({ type, volatility, zoneOf }) => [
    scalar("age", [type, type], "interval", (a, b, context) => age(a, b, zoneOf(context)), { volatility }),
    scalar(
      "age",
      [type],
      "interval",
      (since, context) => age(dateToTimestamp(today(context), zoneOf(context)), since, zoneOf(context)),
      { volatility: "stable" },
    ),
    scalar("isfinite", [type], "bool", isFiniteTimestamp, { total: true }),
  ]),
  scalar("isfinite", ["date"], "bool", isFiniteDate, { total: true }),
  scalar("isfinite", ["interval"], "bool", (interval) => infinitySign(interval) === 0, { total: true }),
  ...Object.entries(JUSTIFIERS).map(([name, justify]) =>
    scalar(name, ["interval"], "interval", (interval) => (infinitySign(interval) === 0 ? justify(interval) : interval)),
  ),
];
