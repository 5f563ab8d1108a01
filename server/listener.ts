import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import type { Logger } from "pino";
import type { Database } from "../engine/session/session.ts";
import { BackendList } from "./connection/backends.ts";
import { Connection, type LoginPolicy } from "./connection/connection.ts";

export interface Listener {
  readonly port: number;
  /** Resolves once every connection has been dropped and its work has stopped. */
  close(): Promise<void>;
}

export interface ListenOptions {
  readonly host: string;
  readonly port: number;
  readonly policy: LoginPolicy;
  readonly log: Logger;
}

/** Accepts Postgres clients. */
export async function listen(database: Database, { host, port, policy, log }: ListenOptions): Promise<Listener> {
  const server = createServer({ noDelay: true, keepAlive: true });
  await once(server.listen(port, host), "listening");
  const boundPort = (server.address() as AddressInfo).port;
  const serverSettings = {
    listen_addresses: host,
    port: String(boundPort),
    ssl: policy.tls ? "on" : "off",
    max_connections: String(policy.connectionsMax),
  };
  const backends = new BackendList(policy.connectionsMax);
  const context = { database: { ...database, backends, serverSettings }, backends, policy, log };
  const unfinished = new Set<Connection>();
  server.on("connection", (socket) => {
    const connection = new Connection(socket, context);
    unfinished.add(connection);
    void connection.finished.then(() => unfinished.delete(connection));
  });
  server.on("error", (error) => log.error({ err: error }, "could not accept a connection"));
  return {
    port: boundPort,
    async close() {
      server.close();
      for (const connection of unfinished) connection.signal("terminate");
      await Promise.all(Array.from(unfinished, ({ finished }) => finished));
    },
  };
}
