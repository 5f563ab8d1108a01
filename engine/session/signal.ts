import type { BackendSignal } from "../environment.ts";
import { SqlError, SqlState } from "../errors.ts";
import type { StatementContext } from "./command.ts";

const REFUSALS = {
  cancel: {
    message: "permission denied to cancel query",
    superuser: "Only roles with the SUPERUSER attribute may cancel queries of roles with the SUPERUSER attribute.",
    other:
      'Only roles with privileges of the role whose query is being canceled or with privileges of the "pg_signal_backend" role may cancel this query.',
  },
  terminate: {
    message: "permission denied to terminate process",
    superuser: "Only roles with the SUPERUSER attribute may terminate processes of roles with the SUPERUSER attribute.",
    other:
      'Only roles with privileges of the role whose process is being terminated or with privileges of the "pg_signal_backend" role may terminate this process.',
  },
};

/** Stops another session's statement, or the session, if `user` may. Returns whether there is such a session. */
export function signalBackend(
  pid: number,
  signal: BackendSignal,
  user: string,
  { backends, authority, notify }: StatementContext,
): boolean {
  const target = backends?.find(pid);
  if (target === undefined) {
    notify("WARNING", { code: SqlState.warning, message: `PID ${pid} is not a PostgreSQL backend process` });
    return false;
  }
  const rights = authority.privileges(user);
  const isSuperuser = !target.createdRole || authority.privileges(target.user).superuser;
  if (isSuperuser ? !rights.superuser : !rights.has(target.user) && !rights.has("pg_signal_backend")) {
    const { message, superuser, other } = REFUSALS[signal];
    throw new SqlError(SqlState.insufficientPrivilege, message, { detail: isSuperuser ? superuser : other });
  }
  backends?.signal(pid, signal);
  return true;
}
