import type { Backend, Backends } from "../catalog/activity.ts";
import type { Declared } from "../catalog/description.ts";
import type { BackendSignal } from "../environment.ts";
import { SqlError, SqlState } from "../errors.ts";
import { Privileges } from "../security/privileges.ts";
import type { Notify } from "./command.ts";

/** Who is looking, among which roles. */
export interface Viewer {
  readonly user: string;
  readonly declared: Declared;
}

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

function concealed({ pid, user, createdRole, database, applicationName }: Backend): Backend {
  return { pid, user, createdRole, database, applicationName, query: "<insufficient privilege>" };
}

/** The server's backends, as far as one session may see and stop them. */
export class VisibleBackends {
  private readonly all: Backends | undefined;
  private readonly viewer: () => Viewer;
  private readonly notify: Notify;

  constructor(all: Backends | undefined, viewer: () => Viewer, notify: Notify) {
    this.all = all;
    this.viewer = viewer;
    this.notify = notify;
  }

  list(): Backend[] {
    const { user, declared } = this.viewer();
    const privileges = new Privileges(user, declared);
    const readsAll = ["pg_read_all_stats", "pg_monitor"].some((role) => privileges.has(role));
    const mayRead = (backend: Backend): boolean => readsAll || (backend.createdRole && privileges.has(backend.user));
    return (this.all?.list() ?? []).map((backend) => (mayRead(backend) ? backend : concealed(backend)));
  }

  /** Returns whether there is such a backend. */
  signal(pid: number, signal: BackendSignal): boolean {
    const target = this.all?.find(pid);
    if (target === undefined) {
      this.notify("WARNING", { code: SqlState.warning, message: `PID ${pid} is not a PostgreSQL backend process` });
      return false;
    }
    const { user, declared } = this.viewer();
    const privileges = new Privileges(user, declared);
    const isSuperuser = !target.createdRole || new Privileges(target.user, declared).superuser;
    if (isSuperuser ? !privileges.superuser : !privileges.has(target.user) && !privileges.has("pg_signal_backend")) {
      const { message, superuser, other } = REFUSALS[signal];
      throw new SqlError(SqlState.insufficientPrivilege, message, { detail: isSuperuser ? superuser : other });
    }
    this.all?.signal(pid, signal);
    return true;
  }
}
