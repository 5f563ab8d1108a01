import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import type { Logger } from "pino";
import { SqlError, SqlState } from "../engine/errors.ts";
import type { Database } from "../engine/session/session.ts";
import { Connection, type ConnectionContext } from "./connection/connection.ts";

export interface Listener {
  readonly port: number;
  /** Resolves once every connection has been dropped and its work has stopped. */
  close(): Promise<void>;
}

/** Clients read a process id as a signed 32-bit number, and some cancel only if it is positive. */
const PROCESS_ID_MAX = 2 ** 31 - 1;

/** Accepts Postgres clients. */
export async function listen(host: string, port: number, database: Database, log: Logger): Promise<Listener> {
  const connections = new Map<number, Connection>();
  const context: ConnectionContext = {
    database,
    log,
    cancel: ({ processId, secret }) => connections.get(processId)?.cancel(secret),
  };
  let lastId = 0;
  const server = createServer({ noDelay: true, keepAlive: true }, (socket) => {
    do lastId = (lastId % PROCESS_ID_MAX) + 1;
    while (connections.has(lastId));
    const processId = lastId;
    const connection = new Connection(socket, processId, context);
    connections.set(processId, connection);
    void connection.finished.then(() => connections.delete(processId));
  });
  await once(server.listen(port, host), "listening");
  server.on("error", (error) => log.error({ err: error }, "could not accept a connection"));
  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      server.close();
      const reason = new SqlError(SqlState.adminShutdown, "terminating connection due to administrator command");
      for (const connection of connections.values()) connection.terminate(reason);
      await Promise.all(Array.from(connections.values(), ({ finished }) => finished));
    },
  };
}
