// The cloud tier in local workerd, with a folder pushed to it and a server in front.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { cleanEnvironment, MAIN, type Server, startServer } from "../sql-conformance/colonnade/server.ts";
import { connect, type Engine } from "./engines.ts";

const TIER_MAIN = fileURLToPath(new URL("../cloud/local/main.ts", import.meta.url));
const SECRET = { COLONNADE_CLOUD_TOKEN: "the token of the benchmark" };
const MS_PER_CLOCK_TICK = 10;

export interface CloudEngine extends Engine {
  /** What workerd has used so far, its simulation of R2 included. Linux only. */
  cpuMs(): number;
}

async function engineOf(server: Server): Promise<Engine> {
  const client = await connect(server.port);
  return {
    query: async (text) => (await client.query({ text, rowMode: "array" })).rows,
    close: () => client.end().then(async () => void (await server.stop())),
  };
}

export async function openOneThread(folder: string): Promise<Engine> {
  return engineOf(await startServer(["serve", folder, "--threads", "1"]));
}

function childrenCpuMs(pid: number | undefined): number {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").trim().split(" ");
  const ticks = children.flatMap((child) => readFileSync(`/proc/${child}/stat`, "utf8").split(" ").slice(13, 15));
  return ticks.reduce((sum, count) => sum + Number(count), 0) * MS_PER_CLOCK_TICK;
}

export async function openCloud(...folders: string[]): Promise<CloudEngine> {
  const scratch = mkdtempSync(join(tmpdir(), "colonnade-cloud-"));
  const env = cleanEnvironment(SECRET);
  const args = ["--import", "tsx", TIER_MAIN, "--port", "0", "--persist-to", join(scratch, "state")];
  const tier = spawn(process.execPath, args, { env, stdio: ["ignore", "pipe", "inherit"] });
  const closed = once(tier, "close");
  const stopTier = async (): Promise<void> => {
    tier.kill();
    await closed;
    rmSync(scratch, { recursive: true });
  };
  try {
    const [ready] = await Promise.race([once(tier.stdout, "data"), closed]);
    const url = /http\S+/.exec(String(ready))?.[0];
    if (url === undefined) throw new Error("the cloud tier did not start");
    for (const folder of folders) {
      await promisify(execFile)(process.execPath, [MAIN, "cloud", "push", folder, "--cloud", url], { env });
    }
    const empty = join(scratch, "empty");
    mkdirSync(empty);
    const engine = await engineOf(
      await startServer(["serve", empty, "--threads", "1", "--cloud", url], { env: SECRET }),
    );
    return { ...engine, cpuMs: () => childrenCpuMs(tier.pid), close: () => engine.close().finally(stopTier) };
  } catch (error) {
    await stopTier();
    throw error;
  }
}
