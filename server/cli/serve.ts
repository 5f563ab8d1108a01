import { isIPv6 } from "node:net";
import { destination, pino } from "pino";
import { LOG_BACKLOG_BYTES_MAX } from "../../engine/limits.ts";
import { listen } from "../listener.ts";
import { baseOf, parseSource } from "../mounts/spec.ts";
import { withDatabase } from "./database.ts";
import type { ServerOptions } from "./options.ts";
import { isLoopback, loginPolicy, takePassword } from "./policy.ts";

/** A second signal ends the process at once. */
function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((stop) => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, stop);
  });
}

/** Serves until the process is told to stop. `advice` is printed once clients can connect. */
export async function serve(folder: string, options: ServerOptions, advice: readonly string[] = []): Promise<void> {
  const { host, threads, memory, logLevel } = options;
  const policy = await loginPolicy(options, takePassword());
  const stream = destination({ dest: process.stderr.fd, sync: false, maxLength: LOG_BACKLOG_BYTES_MAX });
  const log = pino({ level: logLevel, base: undefined }, stream);
  // Work that a stopped query has left behind can still fail, and that is no reason to drop every client.
  process.on("unhandledRejection", (error) => log.error({ err: error }, "unhandled rejection"));
  const stopped = stopSignal();
  const warn = (error: unknown): void => log.error({ err: error }, "background work failed");
  await withDatabase(folder, options, { isServer: true, warn }, async (database) => {
    const { port, close } = await listen(database, { ...options, policy, log }).catch(
      (error: NodeJS.ErrnoException) => {
        throw error.code === "EADDRINUSE"
          ? new Error(`port ${options.port} is in use: choose another with --port`)
          : error;
      },
    );
    log.info({ folder: baseOf(parseSource(folder, process.env)), host, port, threads, memory }, "listening");
    if (!policy.tls && !isLoopback(host))
      log.warn("queries and results are not encrypted: give --tls-cert and --tls-key");
    const address = `${isIPv6(host) ? `[${host}]` : host}:${port}`;
    console.log([`Colonnade is ready on ${address}`, "", `  psql -h ${host} -p ${port}`, ...advice, ""].join("\n"));
    log.info({ signal: await stopped }, "shutting down");
    await close();
  });
}
