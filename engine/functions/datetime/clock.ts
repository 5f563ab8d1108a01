// The current date and time.
import { UNIX_EPOCH } from "../../types/datetime/timestamp.ts";
import type { Entry } from "../entry.ts";
import { scalar } from "../scalar.ts";

function clockTimestamp(): bigint {
  return BigInt(Math.round((performance.timeOrigin + performance.now()) * 1000)) + UNIX_EPOCH;
}

const STABLE = { volatility: "stable", total: true } as const;
const VOLATILE = { volatility: "volatile", total: true } as const;

export const CLOCK_FUNCTIONS: readonly Entry[] = [
  ...["now", "transaction_timestamp"].map((name) =>
    scalar(name, [], "timestamptz", ({ environment }) => environment.transactionStart, STABLE),
  ),
  scalar("statement_timestamp", [], "timestamptz", ({ environment }) => environment.statementStart, STABLE),
  scalar("clock_timestamp", [], "timestamptz", clockTimestamp, VOLATILE),
];
