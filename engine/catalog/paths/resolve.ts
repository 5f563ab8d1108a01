// From a path in SQL to a place and the names below it. Links are the stores' to check.
import { SqlError, SqlState } from "../../errors.ts";

/** The served folder or a mount. */
export interface PathRoot {
  /** A mount's name, with which a relative path into it starts. */
  readonly name?: string;
  /** The start of its keys. */
  readonly root: string;
  /** The absolute paths of its folder. None if it is remote. */
  readonly folders: readonly string[];
}

export interface ResolvedPath {
  readonly place: PathRoot;
  /** None is empty or starts with a dot. */
  readonly parts: readonly string[];
}

function refused(path: string, why: string, hint?: string): SqlError {
  return new SqlError(SqlState.insufficientPrivilege, `path "${path}" ${why}`, { hint });
}

function outside(path: string): SqlError {
  return refused(path, "leads outside the served folder", "Give a path in the served folder or in a mount.");
}

/** Undefined if it climbs above its start. A backslash separates too, as it would on Windows. */
function partsOf(path: string): string[] | undefined {
  const parts: string[] = [];
  for (const part of path.split(/[/\\]/)) {
    if (part === ".." && parts.pop() === undefined) return undefined;
    if (!["", ".", ".."].includes(part)) parts.push(part);
  }
  return parts;
}

function belowFolder(parts: readonly string[], places: readonly PathRoot[]): ResolvedPath | undefined {
  for (const place of places) {
    const starts = place.folders.map((folder) => partsOf(folder) ?? []);
    const start = starts.find((each) => each.every((part, at) => part === parts[at]));
    if (start !== undefined) return { place, parts: parts.slice(start.length) };
  }
  return undefined;
}

function belowName(parts: readonly string[], [served, ...mounts]: readonly PathRoot[]): ResolvedPath {
  const mount = mounts.find(({ name }) => name === parts[0]);
  return mount ? { place: mount, parts: parts.slice(1) } : { place: served, parts };
}

/** The served folder is the first of `places`. */
export function resolvePath(path: string, places: readonly PathRoot[]): ResolvedPath {
  if (path === "") throw new SqlError(SqlState.invalidName, "a path cannot be empty");
  if (/^[a-z][a-z0-9+.-]+:\/\//i.test(path)) {
    throw refused(path, "is a URL", "Start the server with --mount NAME=URL, and begin the path with NAME/.");
  }
  const parts = partsOf(path);
  const resolved = parts && (/^([a-z]:)?[/\\]/i.test(path) ? belowFolder : belowName)(parts, places);
  if (resolved === undefined) throw outside(path);
  if (resolved.parts.some((part) => part.startsWith("."))) throw refused(path, "names a hidden file or folder");
  return resolved;
}
