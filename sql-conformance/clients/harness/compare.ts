import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Target } from "./servers.ts";
import { shell } from "./shell.ts";
import type { Program } from "./suite.ts";

export interface NamedProgram extends Program {
  readonly name: string;
  /** Its suite's. */
  readonly folder: string;
}

const OUTPUT = fileURLToPath(new URL("../.cache/output", import.meta.url));
const PROGRAM_TIMEOUT_MS = 180_000;
const DIFFERENCE_LINES_MAX = 80;

/** Keeps what it printed in a file, and returns what went wrong. */
async function runOn({ name, folder, command, normalise }: NamedProgram, target: Target): Promise<string[]> {
  const scratch = join(OUTPUT, `${name}.${target.name}`);
  rmSync(scratch, { recursive: true, force: true });
  mkdirSync(scratch, { recursive: true });
  const env = { ...target.env, SCRATCH: scratch };
  const { stdout, failure } = await shell(command, { folder, env, timeoutMs: PROGRAM_TIMEOUT_MS });
  writeFileSync(`${scratch}.txt`, normalise?.(stdout) ?? stdout);
  if (failure !== undefined) return [`against ${target.name} it ${failure}`];
  return stdout === "" ? [`against ${target.name} it printed nothing`] : [];
}

/** Runs a program against both servers, and returns what went wrong. */
export async function compare(program: NamedProgram, targets: readonly Target[]): Promise<string[]> {
  const wanted = targets.filter(({ name }) => !program.alone || name === "colonnade");
  const faults = (await Promise.all(wanted.map((target) => runOn(program, target)))).flat();
  if (program.alone) return faults;
  const files = targets.map(({ name }) => `'${join(OUTPUT, `${program.name}.${name}.txt`)}'`);
  const { stdout, failure } = await shell(`diff -U1 ${files.join(" ")}`, { folder: OUTPUT, timeoutMs: 10_000 });
  if (failure !== undefined) faults.push(stdout.split("\n", DIFFERENCE_LINES_MAX).join("\n") || failure);
  return faults;
}
