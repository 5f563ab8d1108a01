import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startServer } from "../colonnade/server.ts";
import { play } from "../wire/transcript.ts";
import { FOLDER, TRANSCRIPTS } from "./transcripts.ts";

/** What Colonnade says of the keys and indexes that do less than Postgres's. */
const OWN_NOTICES =
  /^ {2}NoticeResponse NOTICE 00000 (foreign key|index) ".*" (is recorded|enforces uniqueness), but.*\n/gm;

test.each(TRANSCRIPTS)("answers %s as Postgres did", async (name) => {
  const store = mkdtempSync(join(tmpdir(), "colonnade-store-"));
  const server = await startServer(["serve", `${FOLDER}files`, "--store", store, "--threads", "1"]);
  onTestFinished(async () => {
    await server.stop();
    rmSync(store, { recursive: true });
  });
  const recorded = readFileSync(FOLDER + name, "utf8");
  expect((await play(recorded, server.port)).replace(OWN_NOTICES, "")).toBe(recorded);
});
