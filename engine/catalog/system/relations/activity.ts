// What the server and the session are doing now.
import { oidOf } from "../../../types/registry.ts";
import type { Backend } from "../../activity.ts";
import { Oid } from "../oids.ts";
import { live, type Providers, type Row } from "../provider.ts";
import type { Snapshot } from "../snapshot.ts";

/** The owner may have logged in under a name that a role has been given since. */
function maySee({ user, createdRole }: Backend, { rights }: Snapshot): boolean {
  return rights.has("pg_read_all_stats") || (createdRole && rights.has(user));
}

function backendDetails(backend: Backend): Row {
  const isWaiting = backend.state !== "active";
  return {
    client_addr: backend.clientAddress,
    client_port: backend.clientPort,
    backend_start: backend.backendStart,
    xact_start: backend.transactionStart,
    query_start: backend.queryStart,
    state_change: backend.stateChange,
    wait_event_type: isWaiting ? "Client" : null,
    wait_event: isWaiting ? "ClientRead" : null,
    state: backend.state,
    query: backend.query,
    backend_type: "client backend",
  };
}

function backendRow(backend: Backend, snapshot: Snapshot): Row {
  return {
    datid: Oid.database,
    datname: backend.database,
    pid: backend.pid,
    usesysid: snapshot.roles.get(backend.user)?.oid ?? Oid.administrator,
    usename: backend.user,
    application_name: backend.applicationName,
    ...(maySee(backend, snapshot) ? backendDetails(backend) : { query: "<insufficient privilege>" }),
  };
}

export const ACTIVITY: Providers = {
  pg_stat_activity: live(({ activity, snapshot }) =>
    (activity.backends?.() ?? []).map((backend) => backendRow(backend, snapshot)),
  ),
  pg_stat_ssl: live(({ activity, snapshot }) =>
    (activity.backends?.() ?? [])
      .filter((backend) => maySee(backend, snapshot))
      .map(({ pid, tls }) => ({ pid, ssl: tls !== undefined, ...tls })),
  ),
  pg_stat_database: live(({ activity, snapshot }) => [
    { datid: Oid.database, datname: snapshot.listing.database, numbackends: activity.backends?.().length ?? 1 },
  ]),
  pg_cursors: live(({ activity }) =>
    (activity.cursors?.() ?? []).map(({ name, statement, holdable, binary, scrollable, created }) => ({
      name,
      statement,
      is_holdable: holdable,
      is_binary: binary,
      is_scrollable: scrollable,
      creation_time: created,
    })),
  ),
  pg_prepared_statements: live(({ activity }) =>
    (activity.preparedStatements?.() ?? []).map((each) => ({
      name: each.name,
      statement: each.statement,
      prepare_time: each.prepared,
      parameter_types: each.parameterTypes.map(oidOf),
      result_types: each.resultTypes?.map(oidOf),
      from_sql: each.fromSql,
      generic_plans: 0,
      custom_plans: each.executions,
    })),
  ),
};
