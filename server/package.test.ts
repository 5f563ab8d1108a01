// Installs the product as a user would, and runs it. The git URL gives the last commit, not the working tree.
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { serialize } from "pg-protocol";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { startServer } from "../sql-conformance/colonnade/server.ts";
import { WireClient } from "../sql-conformance/wire/client.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const INSTALL_TIMEOUT_MS = 600_000;

const scratch = mkdtempSync(join(tmpdir(), "colonnade-package-"));
afterAll(() => rmSync(scratch, { recursive: true }));

async function run(cwd: string, program: string, ...args: string[]): Promise<string> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => name !== "npm_config_local_prefix"));
  return (await promisify(execFile)(program, args, { cwd, env })).stdout.trim();
}

async function packed(): Promise<string> {
  const output = await run(ROOT, "npm", "pack", "--silent", "--pack-destination", scratch);
  return join(scratch, output.slice(output.lastIndexOf("\n") + 1));
}

async function gitUrl(): Promise<string> {
  return `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}#${await run(ROOT, "git", "rev-parse", "HEAD")}`;
}

test.each([
  ["a tarball", packed],
  ["a git URL", gitUrl],
])(
  "installed from %s, it serves a folder",
  async (name, source) => {
    const folder = join(scratch, name);
    mkdirSync(join(folder, "data"), { recursive: true });
    writeFileSync(join(folder, "data", "pets.csv"), "name,legs\ncat,4\nhen,2\n");
    await run(folder, "npm", "install", "--prefix", ".", "--no-audit", "--no-fund", await source());

    const command = [join(folder, "node_modules", ".bin", "colonnade")];
    const server = await startServer(["serve", join(folder, "data")], { command });
    onTestFinished(async () => void (await server.stop()));
    const client = await WireClient.open(server.port);
    await client.start();
    expect(await client.exchange(serialize.query("SELECT sum(legs) FROM pets"))).toContain("DataRow '6'");
  },
  INSTALL_TIMEOUT_MS,
);
