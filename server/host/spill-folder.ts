// The folder on disk in which one process spills. It is made at the first spill, and goes with the process.
import { createHash, randomBytes } from "node:crypto";
import fs from "node:fs";
import { hostname } from "node:os";
import { join, resolve } from "node:path";

/** Process ids mean something only on their own machine, and the parent folder may be shared with others. */
const PREFIX = `colonnade-spill-${createHash("sha256").update(hostname()).digest("hex").slice(0, 8)}-`;

/** Those of this process. */
const inUse = new Set<string>();

export function removeFolder(path: string): void {
  try {
    fs.rmSync(path, { recursive: true, force: true, maxRetries: 2 });
  } catch {
    // What is left goes at the next start.
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

/** Whether it is a real folder of this user's, rather than one that somebody else put in its place. */
export function isOwnFolder(path: string): boolean {
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  return stats?.isDirectory() === true && stats.uid === (process.getuid?.() ?? stats.uid);
}

function namesIn(parent: string): string[] {
  try {
    return fs.readdirSync(parent);
  } catch {
    // A server that never spills needs no such folder. One that does will say what is wrong with it.
    return [];
  }
}

/** Removes what killed processes left. In a container, each start may have the process id of the one before. */
function sweep(parent: string): void {
  for (const name of namesIn(parent).filter((each) => each.startsWith(PREFIX))) {
    const path = join(parent, name);
    const pid = Number(/^([1-9]\d*)-[0-9a-f]+$/.exec(name.slice(PREFIX.length))?.[1]);
    const abandoned = pid === process.pid ? !inUse.has(path) : pid > 0 && !isRunning(pid);
    if (abandoned && isOwnFolder(path)) removeFolder(path);
  }
}

export interface SpillFolder {
  readonly path: string;
  remove(): void;
}

export function reserveSpillFolder(parent: string): SpillFolder {
  sweep(resolve(parent));
  const path = resolve(parent, `${PREFIX}${process.pid}-${randomBytes(8).toString("hex")}`);
  const remove = (): void => {
    process.off("exit", remove);
    inUse.delete(path);
    removeFolder(path);
  };
  inUse.add(path);
  process.on("exit", remove);
  return { path, remove };
}
