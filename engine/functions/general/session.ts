import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { Entry } from "../entry.ts";
import { type ScalarOptions, scalar } from "../scalar.ts";

const STABLE: ScalarOptions = { volatility: "stable" };

function setting(name: string, { settings }: Environment, missingOk: boolean): string | null {
  if (Object.hasOwn(settings, name.toLowerCase())) return settings[name.toLowerCase()];
  if (missingOk) return null;
  throw new SqlError(SqlState.undefinedObject, `unrecognized configuration parameter "${name}"`);
}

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
  scalar("current_setting", ["text"], "text", (name, { environment }) => setting(name, environment, false), STABLE),
  scalar(
    "current_setting",
    ["text", "bool"],
    "text",
    (name, ok, { environment }) => setting(name, environment, ok),
    STABLE,
  ),
  scalar("pg_backend_pid", [], "int4", ({ environment }) => environment.backendPid, STABLE),
  scalar("pg_is_in_recovery", [], "bool", () => false, STABLE),
  ...["pg_client_encoding", "getdatabaseencoding"].map((name) => scalar(name, [], "name", () => "UTF8", STABLE)),
];
