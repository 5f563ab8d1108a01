// Rewrites the answers in every transcript with those of the reference Postgres: `npm run record:wire -- PORT`.
import { readFileSync, writeFileSync } from "node:fs";
import { startCluster } from "../postgres/cluster.ts";
import { play, TRANSCRIPTS } from "./transcript.ts";

const cluster = startCluster(Number(process.argv[2] ?? 5418));
try {
  for (const { path } of TRANSCRIPTS) writeFileSync(path, await play(readFileSync(path, "utf8"), cluster.port));
} finally {
  cluster.stop();
}
