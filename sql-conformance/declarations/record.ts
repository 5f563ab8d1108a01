// Rewrites the answers in these transcripts with those of the reference Postgres: `npm run record:declarations -- PORT`.
import { readFileSync, writeFileSync } from "node:fs";
import { startCluster } from "../postgres/cluster.ts";
import { play } from "../wire/transcript.ts";
import { FOLDER, TRANSCRIPTS } from "./transcripts.ts";

const tables = readFileSync(`${FOLDER}tables.sql`, "utf8").replace(/^--.*|\n/g, " ");
for (const name of TRANSCRIPTS) {
  const cluster = startCluster(Number(process.argv[2] ?? 5418));
  try {
    await play(`> query ${tables}`, cluster.port);
    writeFileSync(FOLDER + name, await play(readFileSync(FOLDER + name, "utf8"), cluster.port));
  } finally {
    cluster.stop();
  }
}
