import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Miniflare } from "miniflare";
import { afterAll, afterEach, beforeAll } from "vitest";
import { type TestServer, useServerWith } from "../../server/testing/server.ts";
import { cleanEnvironment, MAIN } from "../../sql-conformance/colonnade/server.ts";
import { bundle, type Module } from "../local/bundle.ts";
import { startTier, type TierOptions } from "../local/tier.ts";
import type { Fault, Observed } from "./fault.ts";

export const TOKEN = "the token of the tests";

export interface Outcome {
  readonly status: number;
  readonly stdout: string;
  readonly stderr: string;
}

let bundled: Promise<Module[]> | undefined;

/** The tier in real workerd, with bindings that a test can make fail. */
export class TestTier {
  url = "";
  private readonly folder = mkdtempSync(join(tmpdir(), "colonnade-tier-"));
  private running: Miniflare | undefined;

  /** Starts it, or starts it anew on the same port with all that it had stored. */
  async start(options: TierOptions = {}): Promise<void> {
    await this.stop();
    bundled ??= bundle(fileURLToPath(new URL("worker.ts", import.meta.url)));
    const port = this.url === "" ? 0 : Number(new URL(this.url).port);
    const limits = { retryDelayMs: 2, ...options.limits };
    this.running = await startTier(await bundled, { token: TOKEN, port, persistTo: this.folder, ...options, limits });
    this.url = (await this.running.ready).origin;
  }

  async stop(): Promise<void> {
    await this.running?.dispose();
    this.running = undefined;
  }

  async remove(): Promise<void> {
    await this.stop();
    rmSync(this.folder, { recursive: true });
  }

  /** A request that bears the token. */
  fetch(path: string, init: RequestInit = {}): Promise<Response> {
    return fetch(this.url + path, { ...init, headers: { authorization: `Bearer ${TOKEN}`, ...init.headers } });
  }

  post(path: string, body: unknown, headers?: Record<string, string>): Promise<Response> {
    return this.fetch(path, { method: "POST", body: JSON.stringify(body), headers });
  }

  /** Runs the built product against the tier, as in `run("cloud", "push", folder)`. */
  run(...args: string[]): Promise<Outcome> {
    const env = cleanEnvironment({ COLONNADE_CLOUD: this.url, COLONNADE_CLOUD_TOKEN: TOKEN, COLONNADE_THREADS: "1" });
    return new Promise((resolve) => {
      execFile(process.execPath, [MAIN, ...args], { env }, (error, stdout, stderr) =>
        resolve({ status: Number(error?.code ?? 0), stdout, stderr }),
      );
    });
  }

  /** Resolves to what it printed, and rejects if it failed. */
  async push(folder: string, ...flags: string[]): Promise<string> {
    const { status, stdout, stderr } = await this.run("cloud", "push", folder, ...flags);
    if (status !== 0) throw new Error(`the push failed: ${stderr}`);
    return stdout;
  }

  /** Replaces the faults, and starts the observations anew. */
  async inject(faults: readonly Fault[], seed = 1): Promise<void> {
    if (this.running !== undefined) await (await this.post("/testing/faults", { faults, seed })).json();
  }

  async observed(): Promise<Observed> {
    return (await this.fetch("/testing/observed")).json();
  }

  /** Aborts an object, which loses all but its storage. */
  async restartObject(binding: string, name: string): Promise<void> {
    await (await this.post("/testing/restart", { binding, name })).json();
  }

  /** A bucket, free of faults. */
  bucket(binding = "DATA_BUCKET"): ReturnType<Miniflare["getR2Bucket"]> {
    return (this.running as Miniflare).getR2Bucket(binding);
  }

  /** The first thousand keys under `prefix`. */
  async keys(prefix = "", binding?: string): Promise<string[]> {
    return (await (await this.bucket(binding)).list({ prefix })).objects.map(({ key }) => key);
  }
}

/** A tier that runs for as long as the tests of the calling file do. Faults end with each test. */
export function useTier(options?: TierOptions): TestTier {
  const tier = new TestTier();
  beforeAll(() => tier.start(options));
  afterEach(() => tier.inject([]));
  afterAll(() => tier.remove());
  return tier;
}

/** The built product, serving an empty folder with the tier's tables. */
export function useCloudServer(tier: TestTier, ...flags: string[]): TestServer {
  const env: Record<string, string> = { COLONNADE_CLOUD_TOKEN: TOKEN };
  beforeAll(() => {
    env.COLONNADE_CLOUD = tier.url;
  });
  return useServerWith(env, ...flags);
}
