import type { LockManner, SessionLocks } from "../../environment.ts";
import { notSupported } from "../../errors.ts";
import { type ScalarFunction, scalar } from "../scalar.ts";
import type { CallContext, ValueOf } from "../signature.ts";

const VOLATILE = { volatility: "volatile" } as const;

function locksOf({ environment }: CallContext): SessionLocks {
  if (environment.locks === undefined) throw notSupported("an advisory lock in this place");
  return environment.locks;
}

/** A lock goes by one bigint or by two integers, and the two kinds never meet. */
function byKey<Returns extends "void" | "bool">(
  name: string,
  returns: Returns,
  act: (locks: SessionLocks, key: string) => ValueOf<Returns>,
): ScalarFunction[] {
  return [
    scalar(name, ["int8"], returns, (key, context) => act(locksOf(context), `${key}`), VOLATILE),
    scalar(name, ["int4", "int4"], returns, (high, low, context) => act(locksOf(context), `${high} ${low}`), VOLATILE),
  ];
}

function locking(manner: LockManner): ScalarFunction[] {
  const name = `advisory_${manner.until === "transaction" ? "xact_" : ""}lock${manner.shared ? "_shared" : ""}`;
  const lock = (locks: SessionLocks, key: string): string => {
    locks.lock(key, manner);
    return "";
  };
  return [
    ...byKey(`pg_${name}`, "void", lock),
    ...byKey(`pg_try_${name}`, "bool", (locks, key) => locks.tryLock(key, manner)),
  ];
}

function unlockAll(context: CallContext): string {
  locksOf(context).release("session");
  return "";
}

export const LOCK_FUNCTIONS: readonly ScalarFunction[] = [
  ...[false, true].flatMap((shared) => [
    ...locking({ shared, until: "session" }),
    ...locking({ shared, until: "transaction" }),
    ...byKey(`pg_advisory_unlock${shared ? "_shared" : ""}`, "bool", (locks, key) => locks.unlock(key, shared)),
  ]),
  scalar("pg_advisory_unlock_all", [], "void", unlockAll, VOLATILE),
];
