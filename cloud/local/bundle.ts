import { execFile } from "node:child_process";
import { mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const CONFIG = fileURLToPath(new URL("../wrangler.json", import.meta.url));

/** Left to itself, wrangler looks for a newer release and reports its use and its errors. */
const OFFLINE = { WRANGLER_HIDE_BANNER: "true", WRANGLER_SEND_METRICS: "false", WRANGLER_SEND_ERROR_REPORTS: "false" };

export interface Module {
  readonly type: "ESModule" | "CompiledWasm";
  readonly path: string;
  readonly contents: Uint8Array<ArrayBuffer>;
}

/** What `wrangler deploy` would upload, the script first. `entry` takes the place of the configured one. */
export async function bundle(entry?: string): Promise<Module[]> {
  const folder = await mkdtemp(join(tmpdir(), "colonnade-cloud-"));
  try {
    const wrangler = createRequire(import.meta.url).resolve("wrangler");
    const flags = ["--dry-run", "--config", CONFIG, "--outdir", folder];
    await promisify(execFile)(process.execPath, [wrangler, "deploy", ...(entry ? [entry] : []), ...flags], {
      env: { ...process.env, ...OFFLINE, WRANGLER_LOG_PATH: folder },
    });
    const names = await readdir(folder);
    const read = (type: Module["type"], extension: string): Promise<Module>[] =>
      names
        .filter((name) => name.endsWith(extension))
        .map(async (path) => ({ type, path, contents: new Uint8Array(await readFile(join(folder, path))) }));
    return await Promise.all([...read("ESModule", ".js"), ...read("CompiledWasm", ".wasm")]);
  } finally {
    await rm(folder, { recursive: true });
  }
}
