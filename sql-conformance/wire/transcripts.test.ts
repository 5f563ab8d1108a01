import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type Server, startServer } from "../colonnade/server.ts";
import { play, TRANSCRIPTS } from "./transcript.ts";

let server: Server;
beforeAll(async () => {
  server = await startServer(["serve", fileURLToPath(new URL("transcripts", import.meta.url)), "--threads", "2"]);
});
afterAll(() => server.stop());

test.each(TRANSCRIPTS)("answers $name as Postgres did", async ({ path }) => {
  const recorded = readFileSync(path, "utf8");
  expect(await play(recorded, server.port)).toBe(recorded);
});
