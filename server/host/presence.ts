// Which processes are using a store. Each keeps an empty file there, whose name says who it is.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { PRESENCE_BEAT_MS, PRESENCE_SILENCE_MS } from "../../engine/limits.ts";

export type Role = "writer" | "reader";

export interface Presence {
  readonly path: string;
  readonly pid: number;
  /** Undefined where only its heartbeat can tell: on another machine, or in another container. */
  readonly isAlive: boolean | undefined;
}

/** The role, the folder's inode, the machine, the process id and when the process began. */
const NAME = /^(writer|reader)\.(\d+)\.([0-9a-f]+)\.(\d+)\.(\d+)\.lock$/;

function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** Equal for processes to which a process id means the same. */
function machine(): string {
  const boot = attempt(() => fs.readFileSync("/proc/sys/kernel/random/boot_id", "utf8"));
  const namespace = attempt(() => fs.readlinkSync("/proc/self/ns/pid"));
  return createHash("sha256").update(`${hostname()} ${boot} ${namespace}`).digest("hex").slice(0, 12);
}

/** Tells a process from a later one with its id. "0" without /proc; undefined for one that only awaits its parent. */
function startOf(pid: number): string | undefined {
  const stat = attempt(() => fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  const fields = stat?.slice(stat.lastIndexOf(")") + 2).split(" ");
  return fields?.[0] === "Z" ? undefined : (fields?.[19] ?? "0");
}

function isRunning(pid: number, start: string): boolean | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ESRCH") return false;
  }
  const found = startOf(pid);
  return found === "0" ? undefined : found === start;
}

/** A copy of the folder has another inode, so the files that were copied with it stand for nobody. */
function inodeOf(folder: string): string {
  return String(fs.statSync(folder, { bigint: true }).ino);
}

function ownName(folder: string, role: Role): string {
  return `${role}.${inodeOf(folder)}.${machine()}.${process.pid}.${startOf(process.pid)}.lock`;
}

/** Returns the function that withdraws it. */
export function announce(folder: string, role: Role): () => void {
  const path = join(folder, ownName(folder, role));
  fs.closeSync(fs.openSync(path, "w", 0o600));
  const beat = setInterval(() => attempt(() => fs.utimesSync(path, new Date(), new Date())), PRESENCE_BEAT_MS).unref();
  return () => {
    clearInterval(beat);
    attempt(() => fs.rmSync(path));
  };
}

function lastBeat({ path }: Presence): number {
  return fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

/** The other processes that may be alive. The files of the rest are removed. */
export function othersIn(folder: string, role: Role): Presence[] {
  const [own, inode, here] = [ownName(folder, role), inodeOf(folder), machine()];
  return fs.readdirSync(folder).flatMap((name) => {
    const [, itsRole, itsInode, itsMachine, pid, start] = NAME.exec(name) ?? [];
    if (itsRole !== role || name === own) return [];
    const isAlive = itsInode === inode && (itsMachine === here ? isRunning(Number(pid), start) : undefined);
    const presence = { path: join(folder, name), pid: Number(pid), isAlive };
    if (isAlive ?? Math.abs(Date.now() - lastBeat(presence)) < PRESENCE_SILENCE_MS) return [presence];
    attempt(() => fs.rmSync(presence.path));
    return [];
  });
}

/** Another writer, if there is one. It waits for a heartbeat where nothing else can tell. */
export async function otherWriter(folder: string): Promise<Presence | undefined> {
  for (;;) {
    const [other] = othersIn(folder, "writer");
    if (other === undefined || other.isAlive) return other;
    const before = lastBeat(other);
    await setTimeout(PRESENCE_BEAT_MS);
    if (lastBeat(other) > before) return other;
  }
}
