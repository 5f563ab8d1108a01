// `npm run test:histories -- [--seed N] [--count N] [--length N] [--print]`: random writes, beside a live Postgres.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { startServer } from "../colonnade/server.ts";
import { startCluster } from "../postgres/cluster.ts";
import { freePort } from "../postgres/port.ts";
import { play } from "../wire/transcript.ts";
import { history } from "./history.ts";

const { values: flags } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    count: { type: "string", default: "10" },
    length: { type: "string", default: "300" },
    print: { type: "boolean" },
  },
});

async function agrees(seed: number, ports: readonly number[]): Promise<boolean> {
  const script = history(seed, Number(flags.length));
  const answers = await Promise.all(ports.map((port) => play(script, port)));
  const [expected, actual] = answers.map((transcript) => transcript.split(/^(?=>)/m));
  const at = expected.findIndex((exchange, index) => exchange !== actual[index]);
  if (flags.print) process.stdout.write(answers[0]);
  if (at < 0) console.error(`seed ${seed}: ${expected.length} statements agree`);
  else console.error(`seed ${seed}, statement ${at + 1}\nPostgres:\n${expected[at]}Colonnade:\n${actual[at]}`);
  return at < 0;
}

const folder = mkdtempSync(join(tmpdir(), "colonnade-histories-"));
const postgres = startCluster(await freePort());
try {
  const colonnade = await startServer(["serve", folder, "--threads", "2"]);
  try {
    for (let run = 0; run < Number(flags.count); run++) {
      if (!(await agrees(Number(flags.seed) + run, [postgres.port, colonnade.port]))) process.exitCode = 1;
    }
  } finally {
    await colonnade.stop();
  }
} finally {
  postgres.stop();
  rmSync(folder, { recursive: true });
}
