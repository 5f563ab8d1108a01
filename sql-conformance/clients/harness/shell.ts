import { spawn } from "node:child_process";
import { once } from "node:events";
import { cleanEnvironment } from "../../colonnade/server.ts";

export interface ShellOptions {
  readonly folder: string;
  readonly timeoutMs: number;
  readonly env?: Readonly<Record<string, string>>;
}

export interface Finished {
  readonly stdout: string;
  /** Absent if it exited with 0. */
  readonly failure?: string;
}

/** The process groups of the commands that are running. */
const groups = new Set<number>();

export function stopCommands(): void {
  for (const group of groups) process.kill(-group, "SIGKILL");
  groups.clear();
}

export async function shell(command: string, { folder, timeoutMs, env }: ShellOptions): Promise<Finished> {
  const child = spawn("bash", ["-euo", "pipefail", "-c", command], {
    cwd: folder,
    env: cleanEnvironment({ LC_ALL: "C.UTF-8", TZ: "UTC", ...env }),
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
  });
  const group = Number(child.pid);
  groups.add(group);
  const timer = setTimeout(() => process.kill(-group, "SIGKILL"), timeoutMs);
  const [stdout, stderr, [code]] = await Promise.all([
    child.stdout.setEncoding("utf8").toArray(),
    child.stderr.setEncoding("utf8").toArray(),
    once(child, "close"),
  ]);
  clearTimeout(timer);
  groups.delete(group);
  const ending = code === null ? `was stopped, at most ${timeoutMs / 1000} s after it began` : `exited with ${code}`;
  return { stdout: stdout.join(""), failure: code === 0 ? undefined : `${ending}\n${stderr.join("")}` };
}
