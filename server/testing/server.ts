import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { type Server, startServer } from "../../sql-conformance/colonnade/server.ts";
import { WireClient } from "../../sql-conformance/wire/client.ts";

export interface TestServer {
  /** The served folder, which starts empty. */
  readonly folder: string;
  readonly running: Server;
  /** A client that is closed when the test ends. */
  connect(config?: pg.ClientConfig): Promise<pg.Client>;
  /** The same for a bare socket. */
  open(): Promise<WireClient>;
}

/** The built product, serving for as long as the tests of the calling file run. */
export function useServer(...flags: string[]): TestServer {
  return useServerWith({}, ...flags);
}

/** The same, with environment variables. */
export function useServerWith(env: Record<string, string>, ...flags: string[]): TestServer {
  const folder = mkdtempSync(join(tmpdir(), "colonnade-test-"));
  let running: Server;
  beforeAll(async () => {
    running = await startServer(["serve", folder, "--threads", "2", ...flags], { env });
  });
  afterAll(async () => {
    await running?.stop();
    rmSync(folder, { recursive: true });
  });
  return {
    folder,
    get running() {
      return running;
    },
    async connect(config) {
      const client = new pg.Client({ host: running.host, port: running.port, user: "test", ssl: false, ...config });
      await client.connect();
      onTestFinished(() => client.end());
      return client;
    },
    async open() {
      const client = await WireClient.open(running.port);
      onTestFinished(() => void client.socket.destroy());
      return client;
    },
  };
}
