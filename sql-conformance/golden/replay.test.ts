import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type Server, startServer } from "../colonnade/server.ts";
import { playScript } from "./play.ts";
import { listScripts, parseScript, printScript, withoutMessage } from "./script.ts";

/** The largest files take some seconds of CPU, which a busy machine stretches many times over. */
const FILE_TIMEOUT_MS = 300_000;

let server: Server;
beforeAll(async () => {
  server = await startServer(["serve", fileURLToPath(new URL("tables", import.meta.url)), "--threads", "2"]);
});
afterAll(() => server.stop());

test.each(listScripts())(
  "answers $name as Postgres did",
  async ({ path }) => {
    const recorded = parseScript(readFileSync(path, "utf8"));
    const played = await playScript(recorded, server.port);
    expect(printScript(played.map(withoutMessage))).toBe(printScript(recorded.map(withoutMessage)));
  },
  FILE_TIMEOUT_MS,
);
