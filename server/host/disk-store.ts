import { randomUUID } from "node:crypto";
import fs from "node:fs";
import { link, mkdir, open, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve, sep } from "node:path";
import { getSystemErrorMap, promisify } from "node:util";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { FOLDER_SETTLING_MS, FOLDERS_REMEMBERED_MAX } from "../../engine/limits.ts";
import {
  isWrittenOnce,
  type Listing,
  type ObjectInfo,
  type ObjectStore,
  objectChanged,
  readPastEnd,
} from "../../engine/storage/object-store.ts";

const readAt = promisify(fs.read);

type Contents = Uint8Array | AsyncIterable<Uint8Array>;

export const SECRET_MODES = { folder: 0o700, file: 0o600 };

/**
 * The files under a folder. Links are followed as long as they end inside it. One that does not is still listed,
 * and fails when it is read, so that a table never silently lacks a file.
 *
 * Metadata calls are synchronous: every statement lists, and they take less time than a trip to the I/O pool does.
 */
export class DiskStore implements ObjectStore {
  private readonly root: string;
  private readonly excluded: string | undefined;
  private readonly remembered = new Map<string, { readonly version: string; readonly names: readonly string[] }>();
  private readonly modes: { readonly folder?: number; readonly file?: number };

  /**
   * The folder need not exist yet, and may itself be a link. What a `secret` one makes, only its owner can read.
   * No key reaches the folder `excluded`, by any link.
   */
  constructor(root: string, { secret = false, excluded }: { secret?: boolean; excluded?: string } = {}) {
    this.excluded = excluded && followLinks(resolve(excluded));
    this.root = resolve(root);
    this.modes = secret ? SECRET_MODES : {};
  }

  async read(object: ObjectInfo, offset: number, into: Uint8Array): Promise<void> {
    let file: number | undefined;
    try {
      // Without O_NONBLOCK, a pipe that took the file's place would hang the thread.
      file = fs.openSync(this.locate(object.key), fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
      const complete = offset >= 0 && (await fill(file, offset, into));
      // Checked afterwards, to catch a write during the read too.
      const changed =
        !isWrittenOnce(object.version) && versionOf(fs.fstatSync(file, { bigint: true })) !== object.version;
      if (changed) throw objectChanged(object.key);
      if (!complete) throw readPastEnd(object.key);
    } catch (error) {
      throw failure("read file", object.key, error);
    } finally {
      if (file !== undefined) fs.closeSync(file);
    }
  }

  async list(prefix: string, wanted: (name: string) => boolean = () => true, start = ""): Promise<Listing> {
    const objects: ObjectInfo[] = [];
    const folders: string[] = [];
    try {
      const folder = this.locate(prefix) + sep;
      for (const name of startingWith(start, this.namesIn(folder)).filter(wanted)) {
        const stats = folder + name === this.excluded ? undefined : describe(folder + name);
        if (stats?.isDirectory()) folders.push(`${prefix}${name}/`);
        else if (stats?.isFile() || stats?.isSymbolicLink()) {
          objects.push({ key: prefix + name, size: Number(stats.size), version: versionOf(stats) });
        }
      }
    } catch (error) {
      if (!isMissing(error)) throw failure("list folder", prefix || ".", error);
    }
    return { objects, folders: folders.sort() };
  }

  async folderVersion(prefix: string): Promise<string | undefined> {
    try {
      return settledVersion(this.locate(prefix));
    } catch {
      // Listing it will say what is wrong.
      return undefined;
    }
  }

  create(key: string, contents: Uint8Array): Promise<boolean> {
    return this.write(key, contents, false);
  }

  async write(key: string, contents: Contents, overwrite: boolean): Promise<boolean> {
    try {
      const path = this.locateEntry(key);
      await makeFolder(dirname(path), this.modes.folder);
      return await publish(path, contents, this.modes.file, overwrite);
    } catch (error) {
      // What makes the pieces has failures of its own.
      throw codeOf(error) === undefined ? error : failure("create file", key, error);
    }
  }

  async delete(key: string): Promise<void> {
    try {
      await rm(this.locateEntry(key), { force: true });
    } catch (error) {
      throw failure("remove file", key, error);
    }
  }

  /** Sorted. */
  private namesIn(folder: string): readonly string[] {
    const version = settledVersion(folder);
    const known = this.remembered.get(folder);
    if (known !== undefined && known.version === version) return known.names;
    const names = fs.readdirSync(folder).sort();
    if (this.remembered.size >= FOLDERS_REMEMBERED_MAX) this.remembered.clear();
    if (version !== undefined) this.remembered.set(folder, { version, names });
    return names;
  }

  /** The key's path with every link followed, which must be inside the root. */
  private locate(key: string): string {
    const root = followLinks(this.root);
    const path = key === "" ? root : followLinks(join(root, key));
    if (!isWithin(path, root)) throw outsideRoot(key);
    return this.unlessExcluded(path, key, root);
  }

  /** A root that lies below the excluded folder was chosen by whoever started the server. */
  private unlessExcluded(path: string, key: string, root: string): string {
    const { excluded } = this;
    if (excluded === undefined || !isWithin(path, excluded) || isWithin(dirname(root), excluded)) return path;
    throw new SqlError(SqlState.insufficientPrivilege, `path "${key}" leads into the server's own store`);
  }

  /** Like `locate`, but a link in the last place stands for itself. */
  private locateEntry(key: string): string {
    if (["", ".", ".."].includes(basename(key))) throw outsideRoot(key);
    return this.unlessExcluded(join(this.locate(dirname(key)), basename(key)), key, followLinks(this.root));
  }
}

function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(join(folder, sep));
}

function outsideRoot(key: string): SqlError {
  return new SqlError(SqlState.insufficientPrivilege, `path "${key}" leads outside the served folder`, {
    hint: "Move or copy the data into the folder, or serve a folder that holds it.",
  });
}

/** The real path of as much of `path` as exists, followed by the rest. */
export function followLinks(path: string): string {
  try {
    return fs.realpathSync.native(path);
  } catch (error) {
    if (!isMissing(error) || dirname(path) === path) throw error;
    return join(followLinks(dirname(path)), basename(path));
  }
}

/** What is at `path`; the link itself if it is broken; undefined if it has just been removed. */
function describe(path: string): fs.BigIntStats | undefined {
  try {
    return fs.statSync(path, { bigint: true });
  } catch {
    return fs.lstatSync(path, { bigint: true, throwIfNoEntry: false });
  }
}

/** The change time catches a rewrite that puts the size and the modification time back, as `cp -p` does. */
function versionOf({ ino, size, mtimeNs, ctimeNs }: fs.BigIntStats): string {
  return `${ino}-${size}-${mtimeNs}-${ctimeNs}`;
}

function startingWith(start: string, sorted: readonly string[]): readonly string[] {
  let [first, end] = [0, sorted.length];
  while (first < end) {
    const middle = (first + end) >> 1;
    if (sorted[middle] < start) first = middle + 1;
    else end = middle;
  }
  while (sorted[end]?.startsWith(start)) end++;
  return sorted.slice(first, end);
}

/** Undefined while the folder could still change without its time doing so. */
function settledVersion(folder: string): string | undefined {
  const stats = fs.statSync(folder, { bigint: true });
  const settling = FOLDER_SETTLING_MS[stats.ctimeNs % 10_000_000n === 0n ? "coarse" : "fine"];
  return Date.now() - Number(stats.ctimeMs) > settling ? versionOf(stats) : undefined;
}

/** False if the file ends first. */
async function fill(file: number, offset: number, into: Uint8Array): Promise<boolean> {
  for (let done = 0; done < into.length; ) {
    const { bytesRead } = await readAt(file, into, done, into.length - done, offset + done);
    if (bytesRead === 0) return false;
    done += bytesRead;
  }
  return true;
}

export async function makeFolder(path: string, mode: number | undefined): Promise<void> {
  const first = await mkdir(path, { recursive: true, mode });
  if (first === undefined) return;
  for (let made = path; made.length >= first.length; made = dirname(made)) await syncFolder(dirname(made));
}

/** Whether `publish` gives such a name to a file that is not yet whole. */
export function isDraftName(name: string): boolean {
  return /^\.[0-9a-f-]{36}\.tmp$/.test(name);
}

/** Writes under a hidden name and then links it, which unlike a rename fails if `path` exists. */
async function publish(
  path: string,
  contents: Contents,
  mode: number | undefined,
  overwrite: boolean,
): Promise<boolean> {
  const draft = join(dirname(path), `.${randomUUID()}.tmp`);
  try {
    await writeFile(draft, contents, { flag: "wx", flush: true, mode });
    await (overwrite ? rename : link)(draft, path);
  } catch (error) {
    if (codeOf(error) === "EEXIST") return false;
    throw error;
  } finally {
    await rm(draft, { force: true });
  }
  await syncFolder(dirname(path));
  return true;
}

/** Makes a new name last through a power cut. Windows cannot open a folder. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  const folder = await open(path);
  await folder.sync().finally(() => folder.close());
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

function isMissing(error: unknown): boolean {
  return codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR";
}

/** Names the key, where Node's own message would show the server's paths. */
export function failure(action: string, key: string, error: unknown): SqlError {
  if (error instanceof SqlError) return error;
  const { errno = 0, code } = error as NodeJS.ErrnoException;
  const message = `could not ${action} "${key}": ${getSystemErrorMap().get(errno)?.[1] ?? code}`;
  if (isMissing(error)) return new SqlError(SqlState.undefinedFile, message);
  if (code === "ENOSPC" || code === "EDQUOT" || code === "EFBIG") return new SqlError(SqlState.diskFull, message);
  const denied = code === "EACCES" || code === "EPERM";
  return new SqlError(denied ? SqlState.insufficientPrivilege : SqlState.ioError, message);
}
