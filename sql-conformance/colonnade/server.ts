// Runs the built product through its command line.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";

export const MAIN = fileURLToPath(new URL("../../dist/server/main.js", import.meta.url));

/** With FORCE_SPILL set, any suite runs with every operator spilling from its first batch. */
const SPILLING: Record<string, string> = process.env.FORCE_SPILL ? { COLONNADE_WORK_MEMORY: "0" } : {};

export interface Server {
  readonly host: string;
  readonly port: number;
  readonly pid: number;
  /** All that it has printed so far. */
  readonly output: { stdout: string; stderr: string };
  /** Asks it to shut down, and resolves to its exit code. */
  stop(): Promise<number | null>;
}

export interface ServerOptions {
  /** The program and its first arguments, if not those of this checkout. */
  readonly command?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
}

/** This process's variables, without those that would change what the product does. */
export function cleanEnvironment(more: ServerOptions["env"] = {}): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(([name]) => !/^(COLONNADE_|PG)/.test(name));
  return { ...Object.fromEntries(kept), ...more };
}

/** Starts, say, `["serve", folder]` on a free loopback port, and resolves once it accepts connections. */
export function startServer(args: readonly string[], options: ServerOptions = {}): Promise<Server> {
  const [program, ...first] = options.command ?? [process.execPath, MAIN];
  const env = cleanEnvironment({ COLONNADE_PORT: "0", ...SPILLING, ...options.env });
  const child = spawn(program, [...first, ...args], { env, stdio: ["ignore", "pipe", "pipe"] });
  const closed = once(child, "close");
  const output = { stdout: "", stderr: "" };
  const stop = async (): Promise<number | null> => {
    child.kill();
    return (await closed)[0];
  };
  return new Promise((resolve, reject) => {
    child.stderr.setEncoding("utf8").on("data", (text) => {
      output.stderr += text;
    });
    child.stdout.setEncoding("utf8").on("data", (text) => {
      output.stdout += text;
      const [, host, port] = /ready on (\S+):(\d+)\n/.exec(output.stdout) ?? [];
      if (port !== undefined) resolve({ host, port: Number(port), pid: Number(child.pid), output, stop });
    });
    closed.then(([code]) => reject(new Error(`the server exited with code ${code}: ${output.stderr}`)), reject);
  });
}
