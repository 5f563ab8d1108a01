import { notSupported } from "../../errors.ts";
import { spanOf } from "../../types/datetime/interval.ts";
import type { Entry } from "../entry.ts";
import { scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { clockTimestamp } from "./clock.ts";

const VOLATILE = { volatility: "volatile" } as const;

/** The task does the waiting, so that its thread serves others meanwhile. */
function sleep(milliseconds: number, { delay }: CallContext): string {
  if (delay === undefined) throw notSupported("pg_sleep in this part of a query");
  if (milliseconds > 0) delay(milliseconds);
  return "";
}

export const SLEEP_FUNCTIONS: readonly Entry[] = [
  scalar("pg_sleep", ["float8"], "void", (seconds, context) => sleep(seconds * 1000, context), VOLATILE),
  scalar(
    "pg_sleep_for",
    ["interval"],
    "void",
    (span, context) => sleep(Number(spanOf(span)) / 1000, context),
    VOLATILE,
  ),
  scalar(
    "pg_sleep_until",
    ["timestamptz"],
    "void",
    (end, context) => sleep(Number(end - clockTimestamp()) / 1000, context),
    VOLATILE,
  ),
];
