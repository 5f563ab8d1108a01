// Rewrites the outcomes in golden files with those of the reference Postgres: `npm run record -- [FILE...]`.
import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { startCluster } from "../postgres/cluster.ts";
import { playScript } from "./play.ts";
import { listScripts, parseScript, printScript } from "./script.ts";

const { values, positionals } = parseArgs({ options: { port: { type: "string" } }, allowPositionals: true });
const paths = positionals.length > 0 ? positionals : listScripts().map(({ path }) => path);
const cluster = startCluster(Number(values.port ?? 5418));
try {
  for (const path of paths) {
    writeFileSync(path, printScript(await playScript(parseScript(readFileSync(path, "utf8")), cluster.port)));
  }
} finally {
  cluster.stop();
}
