// `npm run test:clients -- [--installed] [--serve] [NAME...]`, where a name is a suite's folder or one of its programs.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { isPostgresInstalled } from "../../postgres/cluster.ts";
import { compare, type NamedProgram } from "./compare.ts";
import { type Servers, startServers } from "./servers.ts";
import { shell, stopCommands } from "./shell.ts";
import type { Suite } from "./suite.ts";

interface ChosenSuite {
  readonly name: string;
  readonly folder: string;
  readonly install: string;
  readonly programs: readonly NamedProgram[];
}

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const INSTALL_TIMEOUT_MS = 600_000;

const { values: flags, positionals: names } = parseArgs({
  options: { installed: { type: "boolean" }, serve: { type: "boolean" } },
  allowPositionals: true,
});

async function chooseSuites(): Promise<ChosenSuite[]> {
  const suites: ChosenSuite[] = [];
  const known: string[] = [];
  for (const name of readdirSync(ROOT).filter(
    (name) => existsSync(join(ROOT, name, "suite.ts")) && name !== "harness",
  )) {
    const folder = join(ROOT, name);
    const suite: Suite = (await import(pathToFileURL(join(folder, "suite.ts")).href)).default;
    known.push(name, ...Object.keys(suite.programs));
    const programs = Object.entries(suite.programs)
      .filter(
        ([program]) => (names.length === 0 && !suite.onlyByName) || names.includes(name) || names.includes(program),
      )
      .map(([name, program]) => ({ ...program, name, folder }));
    if (programs.length > 0) suites.push({ name, folder, install: suite.install, programs });
  }
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`there is no client "${unknown}"; there are ${known.join(", ")}`);
  return suites;
}

/** Prints how a step went, and returns whether it passed. */
async function step(title: string, work: () => Promise<readonly string[]>): Promise<boolean> {
  const start = performance.now();
  const faults = await work();
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log([`${faults.length === 0 ? "ok    " : "FAILED"} ${title} (${seconds} s)`, ...faults].join("\n"));
  if (faults.length > 0) process.exitCode = 1;
  return faults.length === 0;
}

function install(name: string, command: string, folder: string): Promise<boolean> {
  return step(`install ${name}`, async () => {
    const { stdout, failure } = await shell(command, { folder, timeoutMs: INSTALL_TIMEOUT_MS });
    return failure === undefined ? [] : [stdout, failure];
  });
}

/** Installs mostly wait for the network, so they overlap; programs take turns. */
async function test(suites: readonly ChosenSuite[], { targets }: Servers): Promise<void> {
  let turn = Promise.resolve();
  const run = async ({ programs }: ChosenSuite): Promise<void> => {
    for (const program of programs) await step(program.name, () => compare(program, targets));
  };
  await Promise.all(
    suites.map(async (suite) => {
      if (flags.installed || (await install(suite.name, suite.install, suite.folder)))
        turn = turn.then(() => run(suite));
    }),
  );
  await turn;
}

function serve({ targets }: Servers): Promise<never> {
  for (const { name, env } of targets) {
    console.log(
      `# ${name}\nexport ${Object.entries(env)
        .map(([variable, value]) => `${variable}=${value}`)
        .join(" ")}`,
    );
  }
  return new Promise(() => {});
}

const cleanUps: (() => unknown)[] = [];

async function cleanUp(): Promise<void> {
  stopCommands();
  for (const work of cleanUps.splice(0).reverse()) await work();
}

for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => cleanUp().finally(() => process.exit(1)));
try {
  const suites = await chooseSuites();
  if (!isPostgresInstalled()) await install("Postgres", "npm ci", join(ROOT, ".."));
  const servers = await startServers((work) => cleanUps.push(work));
  await step("declarations", async () => servers.faults);
  await (flags.serve ? serve(servers) : test(suites, servers));
} finally {
  await cleanUp();
}
