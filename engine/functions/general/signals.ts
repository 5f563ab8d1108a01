import type { BackendSignal } from "../../environment.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { type ScalarFunction, scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";

function send(pid: number, signal: BackendSignal, { environment }: CallContext): boolean {
  if (environment.signalBackend === undefined) throw notSupported(`pg_${signal}_backend outside a query`);
  return environment.signalBackend(pid, signal);
}

export const SIGNAL_FUNCTIONS: readonly ScalarFunction[] = [
  scalar("pg_cancel_backend", ["int4"], "bool", (pid, context) => send(pid, "cancel", context), {
    volatility: "volatile",
  }),
  scalar(
    "pg_terminate_backend",
    ["int4", "int8"],
    "bool",
    (pid, timeout, context) => {
      if (timeout < 0) throw new SqlError(SqlState.numericValueOutOfRange, '"timeout" must not be negative');
      // The backend is gone at once, so there is nothing to wait for.
      return send(pid, "terminate", context);
    },
    { volatility: "volatile", argumentNames: ["pid", "timeout"], defaults: ["0"] },
  ),
];
