// The current date and time.
import { UNIX_EPOCH } from "../../types/datetime/timestamp.ts";
import type { Entry } from "../entry.ts";
import { scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { timestampSubject } from "./format/patterns.ts";
import { outputTemplate } from "./format/write.ts";
import { zoneOf } from "./stamps.ts";

/** The wall clock's milliseconds less those of the monotonic one, which is finer but stands still while a laptop sleeps. */
let origin = performance.timeOrigin;

export function clockTimestamp(): bigint {
  const [before, elapsed, after] = [Date.now(), performance.now(), Date.now()];
  if (origin + elapsed < before - 1 || origin + elapsed > after + 2) origin = after - elapsed;
  return BigInt(Math.round((origin + elapsed) * 1000)) + UNIX_EPOCH;
}

function timeOfDay(context: CallContext): string {
  return outputTemplate("Dy Mon DD HH24:MI:SS.US YYYY TZ").write(timestampSubject(clockTimestamp(), zoneOf(context)));
}

const STABLE = { volatility: "stable", total: true } as const;
const VOLATILE = { volatility: "volatile", total: true } as const;

export const CLOCK_FUNCTIONS: readonly Entry[] = [
  ...["now", "transaction_timestamp"].map((name) =>
    scalar(name, [], "timestamptz", ({ environment }) => environment.transactionStart, STABLE),
  ),
  scalar("statement_timestamp", [], "timestamptz", ({ environment }) => environment.statementStart, STABLE),
  scalar("clock_timestamp", [], "timestamptz", clockTimestamp, VOLATILE),
  scalar("timeofday", [], "text", timeOfDay, VOLATILE),
];
