import type { Environment } from "../../environment.ts";
import { clientEncodingOf } from "../../types/wire-value.ts";
import type { Entry } from "../entry.ts";
import { type ScalarOptions, scalar } from "../scalar.ts";
import { SETTING_FUNCTIONS } from "./settings.ts";

const STABLE: ScalarOptions = { volatility: "stable" };

/** Clients read the release from the second word. */
function version({ settings }: Environment): string {
  const [release] = (settings.server_version ?? "18.0").split(" ");
  return `PostgreSQL ${release} (Colonnade) on wasm32, compiled by Zig, 64-bit`;
}

export const SESSION_FUNCTIONS: readonly Entry[] = [
  scalar("version", [], "text", ({ environment }) => version(environment), STABLE),
  scalar("current_database", [], "name", ({ environment }) => environment.database, STABLE),
  scalar("current_user", [], "name", ({ environment }) => environment.user, STABLE),
  scalar(
    "session_user",
    [],
    "name",
    ({ environment: { settings, user } }) => settings.session_authorization ?? user,
    STABLE,
  ),
  ...SETTING_FUNCTIONS,
  scalar("pg_backend_pid", [], "int4", ({ environment }) => environment.backendPid, STABLE),
  ...(["client", "server"] as const).flatMap((end) => [
    scalar(
      `inet_${end}_addr`,
      [],
      "inet",
      ({ environment }) => environment.addresses?.[`${end}Address`] ?? null,
      STABLE,
    ),
    scalar(`inet_${end}_port`, [], "int4", ({ environment }) => environment.addresses?.[`${end}Port`] ?? null, STABLE),
  ]),
  scalar("pg_is_in_recovery", [], "bool", () => false, STABLE),
  scalar("pg_client_encoding", [], "name", ({ environment }) => clientEncodingOf(environment), STABLE),
  scalar("getdatabaseencoding", [], "name", () => "UTF8", STABLE),
];
